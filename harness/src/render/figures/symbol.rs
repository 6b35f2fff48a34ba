//! An element for plotters that stands at one point: a marker among the data, or a sample in a legend.

use std::iter::{Once, once};

use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters_backend::{BackendCoord, DrawingErrorKind};

use super::look::Look;
use super::style::{GREY, points};

/// How far a sample of a line reaches to each side.
pub const HALF_SAMPLE: i32 = points(10);

#[derive(Clone, Copy)]
pub enum Shape {
    Marker(Look),
    /// The mark of a point that had more threads than cores.
    Ring,
    Line(Look),
    LineWithMarker(Look),
    Box {
        fill: RGBAColor,
        stripes: usize,
    },
}

pub struct Symbol<C> {
    pub at: C,
    pub shape: Shape,
}

impl<'a, C> PointCollection<'a, C> for &'a Symbol<C> {
    type Point = &'a C;
    type IntoIter = Once<&'a C>;

    fn point_iter(self) -> Self::IntoIter {
        once(&self.at)
    }
}

type Drawn<B> = Result<(), DrawingErrorKind<<B as DrawingBackend>::ErrorType>>;

impl<C, B: DrawingBackend> Drawable<B> for Symbol<C> {
    fn draw<I: Iterator<Item = BackendCoord>>(
        &self,
        mut at: I,
        backend: &mut B,
        _: (u32, u32),
    ) -> Drawn<B> {
        let Some((x, y)) = at.next() else { return Ok(()) };
        match self.shape {
            Shape::Marker(look) => marker(backend, (x, y), look),
            Shape::Ring => {
                backend.draw_circle((x, y), points(4) as u32 + 2, &GREY.stroke_width(2), false)
            }
            Shape::Line(look) => line(backend, (x, y), look),
            Shape::LineWithMarker(look) => {
                line(backend, (x, y), look)?;
                marker(backend, (x, y), look)
            }
            Shape::Box { fill, stripes } => {
                let corners = [(x - points(2), y - points(3)), (x + HALF_SAMPLE, y + points(3))];
                bar(backend, corners, fill, stripes)
            }
        }
    }
}

/// A rectangle with an outline. Beyond three shades, bars are told apart by ever wider stripes.
pub struct Bar {
    pub corners: [(f64, f64); 2],
    pub fill: RGBColor,
    pub stripes: usize,
}

impl<'a> PointCollection<'a, (f64, f64)> for &'a Bar {
    type Point = &'a (f64, f64);
    type IntoIter = &'a [(f64, f64)];

    fn point_iter(self) -> Self::IntoIter {
        &self.corners
    }
}

impl<B: DrawingBackend> Drawable<B> for Bar {
    fn draw<I: Iterator<Item = BackendCoord>>(
        &self,
        mut at: I,
        backend: &mut B,
        _: (u32, u32),
    ) -> Drawn<B> {
        let (Some((x0, y0)), Some((x1, y1))) = (at.next(), at.next()) else { return Ok(()) };
        let corners = [(x0.min(x1), y0.min(y1)), (x0.max(x1), y0.max(y1))];
        bar(backend, corners, self.fill.into(), self.stripes)
    }
}

fn bar<B: DrawingBackend>(
    backend: &mut B,
    corners: [BackendCoord; 2],
    fill: RGBAColor,
    stripes: usize,
) -> Drawn<B> {
    let [(left, top), (right, bottom)] = corners;
    backend.draw_rect((left, top), (right, bottom), &fill, true)?;
    backend.draw_rect((left, top), (right, bottom), &BLACK.mix(fill.alpha()), false)?;
    if stripes > 0 {
        for x in (left..right).step_by(stripes * points(3) as usize) {
            backend.draw_line((x, top), (x, bottom), &BLACK.stroke_width(2))?;
        }
    }
    Ok(())
}

fn marker<B: DrawingBackend>(backend: &mut B, (x, y): BackendCoord, look: Look) -> Drawn<B> {
    let corners = |size| look.corners(size).into_iter().map(|(dx, dy)| (x + dx, y + dy));
    backend.fill_polygon(corners(1.0), &look.ink())?;
    if let Some(size) = look.hole() {
        backend.fill_polygon(corners(size), &WHITE)?;
    }
    Ok(())
}

fn line<B: DrawingBackend>(backend: &mut B, (x, y): BackendCoord, look: Look) -> Drawn<B> {
    let ends = [(x - HALF_SAMPLE, y), (x + HALF_SAMPLE, y)];
    match look.dashes() {
        Some((dash, gap)) => {
            let dashed = DashedPathElement::new(ends, dash, gap, look.stroke());
            dashed.draw(ends.into_iter(), backend, backend.get_size())
        }
        None => backend.draw_path(ends, &look.stroke()),
    }
}
