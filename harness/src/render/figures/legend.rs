//! The legend. That of plotters can only stand inside one panel, where it hides data, and this one
//! serves all the panels.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks};
use super::marks::{bar, block, ideal_look, line_through, marker, ring};
use super::style::{self, Area, Drawn, LINE_HEIGHT, SMALL_TEXT, font, points, width};

const SAMPLE: i32 = points(20);

#[derive(Clone, Copy)]
enum Sample {
    Series(usize),
    Ideal,
    /// Between the two clocks of a forecast.
    Band,
    Oversubscribed,
}

/// Entries in columns of equal width, below the scale of colours if there is one.
pub struct Legend<'a> {
    figure: &'a Figure,
    entries: Vec<(Sample, String)>,
    entry_width: i32,
    across: i32,
    /// The room that it was given, or more if one entry needs more.
    pub width: i32,
}

impl<'a> Legend<'a> {
    pub fn new(figure: &'a Figure, room: i32) -> Self {
        let keys = figure.legend.iter().enumerate().filter(|(_, key)| !key.phrases.is_empty());
        let mut entries: Vec<_> =
            keys.map(|(style, key)| (Sample::Series(style), key.phrases.join(", "))).collect();
        if !figure.ideal.is_empty() {
            entries.push((Sample::Ideal, figure.ideal_label.clone()));
        }
        let all_series = || figure.panels.iter().flat_map(|panel| &panel.series);
        if all_series().any(|series| !series.counted.is_empty()) {
            entries.push((Sample::Band, "virtual cores, timed to counted".into()));
        }
        if all_series().any(|series| !series.oversubscribed.is_empty()) {
            entries.push((Sample::Oversubscribed, "oversubscribed".into()));
        }
        let widest = entries
            .iter()
            .map(|entry| width(&entry.1, &font(SMALL_TEXT)) + SAMPLE + points(10))
            .max();
        let entry_width = widest.unwrap_or(1).max(if matches!(figure.marks, Marks::Cells(_)) {
            points(140)
        } else {
            0
        });
        let across = (room / entry_width).min(entries.len() as i32).max(1);
        Self { figure, entries, entry_width, across, width: room.max(entry_width) }
    }

    fn scale_lines(&self) -> i32 {
        if matches!(self.figure.marks, Marks::Cells(_)) { 2 } else { 0 }
    }

    pub fn height(&self) -> i32 {
        points(5)
            + (self.scale_lines() + self.entries.len().div_ceil(self.across as usize) as i32)
                * LINE_HEIGHT
    }

    pub fn draw(&self, area: &Area) -> Drawn {
        if let Marks::Cells(scale) = &self.figure.marks {
            self.draw_scale(area, scale)?;
        }
        let left = (self.width - self.across * self.entry_width) / 2 + points(4);
        for (at, (sample, label)) in (0..).zip(&self.entries) {
            let x = left + at % self.across * self.entry_width;
            let y = points(9) + (self.scale_lines() + at / self.across) * LINE_HEIGHT;
            self.draw_sample(area, *sample, (x, y))?;
            write(area, label, HPos::Left, (x + SAMPLE + points(3), y))?;
        }
        Ok(())
    }

    fn draw_sample(&self, area: &Area, sample: Sample, (x, y): (i32, i32)) -> Drawn {
        let figure = self.figure;
        let line = vec![(x, y), (x + SAMPLE, y)];
        let middle = (x + SAMPLE / 2, y);
        let corners = [(x + points(8), y - points(3)), (x + SAMPLE, y + points(3))];
        match (sample, &figure.marks) {
            (Sample::Ideal, _) => line_through(area, line, ideal_look()),
            (Sample::Band, _) => area.draw(&Rectangle::new(corners, style::GREY.mix(0.3).filled())),
            (Sample::Oversubscribed, _) => ring(area, middle),
            (Sample::Series(style), Marks::Stacks) => block(area, corners, style::fill(style)),
            (Sample::Series(style), Marks::Bars) if !figure.x.is_log() => {
                bar(area, corners, figure.look(style, None))
            }
            (Sample::Series(style), _) => {
                if !figure.x.is_categorical && !figure.y.is_categorical {
                    line_through(area, line, figure.look(style, None))?;
                }
                marker(area, middle, figure.look(style, None))
            }
        }
    }

    fn draw_scale(&self, area: &Area, scale: &Axis) -> Drawn {
        const STEPS: i32 = 20;
        let middle = self.width / 2;
        let step = points(4);
        let y = points(9) + LINE_HEIGHT;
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
