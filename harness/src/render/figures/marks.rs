//! Draws the data of a panel.

use std::collections::HashMap;

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks, Panel, Series};
use super::style;
use super::style::{Area, Drawn, GREY, SMALL_TEXT, font, points, width};
use crate::base::significant;

type Plot<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>;
type Pixel = (i32, i32);

/// A panel, with the place on it of any pair of values.
struct Canvas<'a, 'b> {
    area: Area<'a>,
    plot: &'b Plot<'a>,
    figure: &'b Figure,
}

pub fn draw(plot: &Plot, figure: &Figure, panel: &Panel) -> Drawn {
    let canvas = Canvas { area: plot.strip_coord_spec(), plot, figure };
    for line in &figure.ideal {
        let inside = line.iter().filter(|point| figure.y.contains(point.1));
        line_through(&canvas.area, inside.map(|&(x, y)| canvas.at(x, y)).collect(), GREY, true)?;
    }
    let mut stacked = HashMap::new();
    panel.series.iter().try_for_each(|series| match &figure.marks {
        Marks::Lines | Marks::Curves => canvas.line(series),
        Marks::Bars => canvas.bars(series),
        Marks::Stacks => canvas.stack(series, &mut stacked),
        Marks::Cells(scale) => canvas.cells(series, scale),
    })
}

pub fn line_through(area: &Area, path: Vec<Pixel>, colour: RGBColor, is_dashed: bool) -> Drawn {
    match is_dashed {
        _ if path.len() < 2 => Ok(()),
        true => {
            area.draw(&DashedPathElement::new(path, points(3), points(2), colour.stroke_width(3)))
        }
        false => area.draw(&PathElement::new(path, colour.stroke_width(4))),
    }
}

pub fn marker(area: &Area, (x, y): Pixel, style: usize, is_hollow: bool) -> Drawn {
    let corners = |size: f64| -> Vec<Pixel> {
        style::marker(style, size).iter().map(|c| (x + c.0, y + c.1)).collect()
    };
    area.draw(&Polygon::new(corners(1.0), style::colour(style)))?;
    if is_hollow { area.draw(&Polygon::new(corners(0.6), WHITE)) } else { Ok(()) }
}

pub fn bar(area: &Area, corners: [Pixel; 2], style: usize) -> Drawn {
    area.draw(&Rectangle::new(corners, style::fill(style).filled()))?;
    // Beyond the last fill, bars are also striped, ever more widely.
    if let round @ 1.. = style / style::FILLS.len() {
        let [(left, top), (right, bottom)] = corners;
        for x in (left..right).step_by(round * points(3) as usize) {
            area.draw(&PathElement::new([(x, top), (x, bottom)], BLACK.stroke_width(2)))?;
        }
    }
    area.draw(&Rectangle::new(corners, BLACK.stroke_width(1)))
}

impl Canvas<'_, '_> {
    fn at(&self, x: f64, y: f64) -> Pixel {
        let (pixel, base) = (self.plot.map_coordinate(&(x, y)), self.area.get_base_pixel());
        (pixel.0 - base.0, pixel.1 - base.1)
    }

    /// An end beyond the axis has no cap.
    fn error_bar(&self, ends: [(Pixel, bool); 2], cap: Pixel, colour: RGBColor) -> Drawn {
        let stroke =
            |path: [Pixel; 2]| self.area.draw(&PathElement::new(path, colour.stroke_width(2)));
        for ((x, y), _) in ends.into_iter().filter(|end| end.1 && ends[0].0 != ends[1].0) {
            stroke([(x - cap.0, y - cap.1), (x + cap.0, y + cap.1)])?;
        }
        stroke(ends.map(|end| end.0))
    }

    /// The middle of a series' share of a category.
    fn beside(&self, place: f64, style: usize, room: f64) -> f64 {
        place + room * ((style as f64 + 0.5) / self.figure.legend.len().max(1) as f64 - 0.5)
    }

    fn line(&self, Series { style, points: data }: &Series) -> Drawn {
        let (figure, colour) = (self.figure, style::colour(self.figure.look(*style)));
        let is_dashed = figure.legend.get(*style).is_some_and(|key| key.is_dashed);
        // Nothing lies between categories, so there is no line; the markers stand side by side.
        let x =
            |place| if figure.x.is_categorical { self.beside(place, *style, 0.5) } else { place };
        let path: Vec<Pixel> = data.iter().map(|(place, y)| self.at(x(*place), y.value)).collect();
        if !figure.x.is_categorical {
            line_through(&self.area, path.clone(), colour, is_dashed)?;
        }
        for (place, ends) in data.iter().filter_map(|(place, y)| Some((x(*place), y.interval?))) {
            self.error_bar(
                ends.map(|end| (self.at(place, end), figure.y.contains(end))),
                (points(2), 0),
                colour,
            )?;
        }
        let step =
            path.len().div_ceil(if matches!(figure.marks, Marks::Curves) { 6 } else { 30 }).max(1);
        let marked = path.into_iter().skip((3 + 7 * style) % step).step_by(step);
        marked.into_iter().try_for_each(|at| marker(&self.area, at, figure.look(*style), is_dashed))
    }

    fn bars(&self, Series { style, points: data }: &Series) -> Drawn {
        const ROOM: f64 = 0.76;
        let half = ROOM / 2.0 / self.figure.legend.len().max(1) as f64;
        for (place, length) in data {
            let middle = self.beside(*place, *style, ROOM);
            bar(
                &self.area,
                [self.at(0.0, middle - half), self.at(length.value, middle + half)],
                *style,
            )?;
            if let Some(ends) = length.interval {
                let ends = ends.map(|end| (self.at(end, middle), self.figure.x.contains(end)));
                self.error_bar(ends, (0, points(1)), BLACK)?;
            }
        }
        Ok(())
    }

    fn stack(
        &self,
        Series { style, points: data }: &Series,
        stacked: &mut HashMap<u64, f64>,
    ) -> Drawn {
        for (place, length) in data {
            let end = stacked.entry(*place as u64).or_default();
            let start = std::mem::replace(end, *end + length.value);
            bar(&self.area, [self.at(start, place - 0.35), self.at(*end, place + 0.35)], *style)?;
        }
        Ok(())
    }

    fn cells(&self, Series { style, points: data }: &Series, scale: &Axis) -> Drawn {
        let row = *style as f64;
        for &(column, result) in data {
            let (corners, share) = (
                [self.at(column - 0.5, row + 0.5), self.at(column + 0.5, row - 0.5)],
                scale.fraction(result.value),
            );
            self.area.draw(&Rectangle::new(corners, style::heat(share).filled()))?;
            let (text, ink) = (
                significant(result.value / scale.unit, 3),
                if share > 0.55 { WHITE } else { BLACK },
            );
            if width(&text, &font(SMALL_TEXT)) + points(2) < corners[1].0 - corners[0].0 {
                let centred =
                    font(SMALL_TEXT).color(&ink).pos(Pos::new(HPos::Center, VPos::Center));
                self.area.draw_text(&text, &centred, self.at(column, row))?;
            }
        }
        Ok(())
    }
}
