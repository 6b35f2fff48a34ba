//! The legend, which stands above the panels and so never covers data.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks};
use super::marks::{bar, line_through, marker};
use super::style;
use super::style::{Area, Drawn, GREY, LINE_HEIGHT, SMALL_TEXT, font, points, width};

const SAMPLE: i32 = points(16);

/// Entries in columns of equal width, or a scale of colours.
pub struct Legend<'a> {
    figure: &'a Figure,
    labels: Vec<&'a str>,
    entry_width: i32,
    across: i32,
    /// The figure's, which grows if one entry needs more.
    pub width: i32,
}

impl<'a> Legend<'a> {
    pub fn new(figure: &'a Figure, room: i32) -> Self {
        let mut labels: Vec<&str> = figure.legend.iter().map(|key| &*key.label).collect();
        labels.extend((!figure.ideal.is_empty()).then_some(&*figure.ideal_label));
        let widest = labels.iter().map(|label| width(label, &font(SMALL_TEXT))).max().unwrap_or(0);
        let entry_width = widest + SAMPLE + points(10);
        let across = (room / entry_width).min(labels.len() as i32).max(1);
        Self { figure, labels, entry_width, across, width: room.max(entry_width) }
    }

    pub fn height(&self) -> i32 {
        let is_scale = matches!(self.figure.marks, Marks::Cells(_));
        let lines =
            if is_scale { 2 } else { self.labels.len().div_ceil(self.across as usize) as i32 };
        points(5) + lines * LINE_HEIGHT
    }

    pub fn draw(&self, area: &Area) -> Drawn {
        if let Marks::Cells(scale) = &self.figure.marks {
            return self.draw_scale(area, scale);
        }
        let left = (self.width - self.across * self.entry_width) / 2 + points(4);
        for (style, label) in self.labels.iter().enumerate() {
            let x = left + style as i32 % self.across * self.entry_width;
            let y = points(9) + style as i32 / self.across * LINE_HEIGHT;
            let line = vec![(x, y), (x + SAMPLE, y)];
            match (self.figure.legend.get(style), &self.figure.marks) {
                (None, _) => line_through(area, line, GREY, true)?,
                (_, Marks::Bars | Marks::Stacks) => {
                    bar(area, [(x + points(4), y - points(3)), (x + SAMPLE, y + points(3))], style)?
                }
                (Some(key), _) => {
                    if !self.figure.x.is_categorical {
                        line_through(
                            area,
                            line,
                            style::colour(self.figure.look(style)),
                            key.is_dashed,
                        )?;
                    }
                    marker(area, (x + SAMPLE / 2, y), self.figure.look(style), key.is_dashed)?;
                }
            }
            write(area, label, HPos::Left, (x + SAMPLE + points(3), y))?;
        }
        Ok(())
    }

    fn draw_scale(&self, area: &Area, scale: &Axis) -> Drawn {
        const STEPS: i32 = 20;
        let (middle, step, y) = (self.width / 2, points(4), points(9) + LINE_HEIGHT);
        write(area, &scale.label, HPos::Center, (middle, points(9)))?;
        let left = middle - STEPS * step / 2;
        for at in 0..STEPS {
            let corners =
                [(left + at * step, y - points(3)), (left + (at + 1) * step + 1, y + points(3))];
            area.draw(&Rectangle::new(
                corners,
                style::heat(f64::from(at) / f64::from(STEPS - 1)).filled(),
            ))?;
        }
        write(area, &scale.ticks[0].1, HPos::Right, (left - points(3), y))?;
        write(area, &scale.ticks[1].1, HPos::Left, (left + STEPS * step + points(3), y))
    }
}

fn write(area: &Area, text: &str, anchor: HPos, at: (i32, i32)) -> Drawn {
    area.draw_text(text, &TextStyle::from(font(SMALL_TEXT)).pos(Pos::new(anchor, VPos::Center)), at)
}
