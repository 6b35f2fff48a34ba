//! Draws the data of a panel.

use std::collections::HashMap;

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::figure::{Figure, Marks, Panel, Series};
use super::look::Look;
use super::style::{self, Area, Drawn, GREY, SMALL_TEXT, font, points, width};
use crate::base::{Estimate, significant};

type Plot<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>;
type Pixel = (i32, i32);

/// One end of an error bar.
#[derive(Clone, Copy)]
struct End {
    at: Pixel,
    is_inside: bool,
}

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
        line_through(&canvas.area, inside.map(|&(x, y)| canvas.at(x, y)).collect(), ideal_look())?;
    }
    if matches!(figure.marks, Marks::Lines) && !figure.x.is_categorical {
        for series in &panel.series {
            canvas.band(series)?;
        }
    }
    let mut stacked = HashMap::new();
    panel.series.iter().try_for_each(|series| match &figure.marks {
        Marks::Lines | Marks::Curves => canvas.line(series, panel),
        Marks::Bars => canvas.bars(series),
        Marks::Stacks => canvas.stack(series, &mut stacked),
        Marks::Cells(scale) => canvas.cells(series, scale),
    })
}

pub fn ideal_look() -> Look {
    let mut look = Look::neutral(0);
    look.is_hollow = true;
    look
}

pub fn line_through(area: &Area, path: Vec<Pixel>, look: Look) -> Drawn {
    match look.dashes() {
        _ if path.len() < 2 => Ok(()),
        Some((dash, gap)) => area.draw(&DashedPathElement::new(
            path,
            dash,
            gap,
            look.colour.stroke_width(4 - u32::from(look.is_hollow)),
        )),
        None => area.draw(&PathElement::new(path, look.colour.stroke_width(4))),
    }
}

pub fn marker(area: &Area, at: Pixel, look: Look) -> Drawn {
    let shape =
        |colour: RGBColor, size| EmptyElement::at(at) + Polygon::new(look.corners(size), colour);
    area.draw(&shape(look.colour, 1.0))?;
    if let Some((colour, size)) = look.inside() {
        area.draw(&shape(colour, size))?;
    }
    Ok(())
}

/// The mark of a point that had more threads than cores.
pub fn ring(area: &Area, at: Pixel) -> Drawn {
    area.draw(&Circle::new(at, points(4) + 2, GREY.stroke_width(2)))
}

/// A bar of one series. Beyond three shades, bars are also striped, ever more widely.
pub fn bar(area: &Area, corners: [Pixel; 2], look: Look) -> Drawn {
    block(area, corners, look.tint(0.2 + 0.35 * (look.variant % 3) as f64))?;
    if let round @ 1.. = look.variant / 3 {
        let [(left, top), (right, bottom)] = corners;
        for x in (left..right).step_by(round * points(3) as usize) {
            area.draw(&PathElement::new([(x, top), (x, bottom)], BLACK.stroke_width(2)))?;
        }
    }
    Ok(())
}

pub fn block(area: &Area, corners: [Pixel; 2], fill: RGBColor) -> Drawn {
    area.draw(&Rectangle::new(corners, fill.filled()))?;
    area.draw(&Rectangle::new(corners, BLACK.stroke_width(1)))
}

impl Canvas<'_, '_> {
    fn at(&self, x: f64, y: f64) -> Pixel {
        let pixel = self.plot.map_coordinate(&(x, y));
        let base = self.area.get_base_pixel();
        (pixel.0 - base.0, pixel.1 - base.1)
    }

    /// The pale area between a forecast by timed clocks and that by counted ones.
    fn band(&self, series: &Series) -> Drawn {
        if series.counted.is_empty() {
            return Ok(());
        }
        let colour = self.figure.look(series.style, None).colour;
        let corner = |(place, y): &(f64, Estimate)| self.at(*place, y.value);
        let counted: Vec<Pixel> = series.counted.iter().map(corner).collect();
        let outline = series.points.iter().rev().map(corner).chain(counted.iter().copied());
        self.area.draw(&Polygon::new(outline.collect::<Vec<_>>(), colour.mix(0.15)))?;
        self.area.draw(&DashedPathElement::new(counted, 2, points(1), colour.stroke_width(2)))
    }

    /// An end beyond the axis has no cap.
    fn error_bar(&self, ends: [End; 2], cap: Pixel, colour: RGBColor) -> Drawn {
        let stroke =
            |path: [Pixel; 2]| self.area.draw(&PathElement::new(path, colour.stroke_width(2)));
        let [low, high] = ends;
        for End { at: (x, y), is_inside } in ends {
            if is_inside && low.at != high.at {
                stroke([(x - cap.0, y - cap.1), (x + cap.0, y + cap.1)])?;
            }
        }
        stroke([low.at, high.at])
    }

    /// The middle of a series' share of a category.
    fn beside(&self, place: f64, style: usize, room: f64) -> f64 {
        place + room * ((style as f64 + 0.5) / self.figure.legend.len().max(1) as f64 - 0.5)
    }

    /// How far a point stands beside its place, so that it hides no other's error bar.
    fn dodge(panel: &Panel, style: usize, place: f64) -> i32 {
        let at_place = |series: &Series| {
            Some((series.style, series.points.iter().find(|point| point.0 == place)?.1.interval?))
        };
        let with_bars: Vec<_> = panel
            .series
            .iter()
            .filter_map(at_place)
            .filter(|(_, [low, high])| low < high)
            .collect();
        let count = with_bars.len() as i32;
        let own = with_bars.iter().position(|other| other.0 == style);
        own.map_or(0, |own| (2 * own as i32 + 1 - count) * points(3).min(points(18) / count) / 2)
    }

    fn line(
        &self,
        Series { style, points: data, oversubscribed, .. }: &Series,
        panel: &Panel,
    ) -> Drawn {
        let figure = self.figure;
        // Nothing lies between categories, so there is no line; the markers stand side by side.
        let at = |place: f64, value: f64| {
            if figure.x.is_categorical {
                self.at(self.beside(place, *style, 0.5), value)
            } else {
                (
                    self.at(place, value).0 + Self::dodge(panel, *style, place),
                    self.at(place, value).1,
                )
            }
        };
        let is_shown =
            |(place, y): &(f64, Estimate)| figure.x.contains(*place) && figure.y.contains(y.value);
        for stretch in data.split(|point| !is_shown(point)).filter(|_| !figure.x.is_categorical) {
            line_through(
                &self.area,
                stretch.iter().map(|(place, y)| at(*place, y.value)).collect(),
                figure.look(*style, None),
            )?;
        }
        let step =
            data.len().div_ceil(if matches!(figure.marks, Marks::Curves) { 6 } else { 30 }).max(1);
        for (number, &(place, y)) in data.iter().enumerate().filter(|(_, point)| is_shown(point)) {
            let look = figure.look(*style, Some(place));
            if let Some(ends) = y.interval {
                self.error_bar(
                    ends.map(|end| End { at: at(place, end), is_inside: figure.y.contains(end) }),
                    (points(1) + 1, 0),
                    look.colour,
                )?;
            }
            // Where not every point gets a marker, those of different series are staggered.
            if number % step == (3 + 7 * style) % step {
                marker(&self.area, at(place, y.value), look)?;
            }
            if oversubscribed.contains(&place) {
                ring(&self.area, at(place, y.value))?;
            }
        }
        Ok(())
    }

    /// A bar's length means nothing on a logarithmic axis, so there it is a point.
    fn bars(&self, Series { style, points: data, oversubscribed, .. }: &Series) -> Drawn {
        const ROOM: f64 = 0.76;
        let half = ROOM / 2.0 / self.figure.legend.len().max(1) as f64;
        for &(place, length) in data {
            let middle = self.beside(place, *style, ROOM);
            let look = self.figure.look(*style, Some(place));
            if !self.figure.x.is_log() {
                bar(
                    &self.area,
                    [self.at(0.0, middle - half), self.at(length.value, middle + half)],
                    look,
                )?;
            } else if self.figure.x.contains(length.value) {
                marker(&self.area, self.at(length.value, middle), look)?;
            }
            if let Some(ends) = length.interval {
                let ends = ends.map(|end| End {
                    at: self.at(end, middle),
                    is_inside: self.figure.x.contains(end),
                });
                self.error_bar(ends, (0, points(1)), BLACK)?;
            }
            if oversubscribed.contains(&place) {
                ring(&self.area, self.at(length.value, middle))?;
            }
        }
        Ok(())
    }

    fn stack(
        &self,
        Series { style, points: data, oversubscribed, .. }: &Series,
        stacked: &mut HashMap<u64, f64>,
    ) -> Drawn {
        for (place, length) in data {
            let end = stacked.entry(*place as u64).or_default();
            let start = std::mem::replace(end, *end + length.value);
            block(
                &self.area,
                [self.at(start, place - 0.35), self.at(*end, place + 0.35)],
                style::fill(*style),
            )?;
            if oversubscribed.contains(place) {
                ring(&self.area, self.at(*end, *place))?;
            }
        }
        Ok(())
    }

    fn cells(
        &self,
        Series { style, points: data, oversubscribed, .. }: &Series,
        scale: &Axis,
    ) -> Drawn {
        let row = *style as f64;
        for &(column, result) in data {
            let corners = [self.at(column - 0.5, row + 0.5), self.at(column + 0.5, row - 0.5)];
            let share = scale.fraction(result.value);
            self.area.draw(&Rectangle::new(corners, style::heat(share).filled()))?;
            if oversubscribed.contains(&column) {
                ring(&self.area, (corners[1].0 - points(5), corners[0].1 + points(5)))?;
            }
            let text = significant(result.value / scale.unit, 3);
            let ink = if share > 0.55 { WHITE } else { BLACK };
            if width(&text, &font(SMALL_TEXT)) + points(2) < corners[1].0 - corners[0].0 {
                let centred =
                    font(SMALL_TEXT).color(&ink).pos(Pos::new(HPos::Center, VPos::Center));
                self.area.draw_text(&text, &centred, self.at(column, row))?;
            }
        }
        Ok(())
    }
}
