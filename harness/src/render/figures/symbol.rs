//! Markers, bars and samples of lines, each composed of plotters' elements.
//!
//! Each stands at a point of a chart or a legend, and has its size in pixels. Plotters writes
//! nothing for a transparent part.

use std::array;

use plotters::element::{ComposedElement, DashedPathElement};
use plotters::prelude::*;

use super::look::Look;
use super::style::{GREY, points};

/// The length of a legend's sample of a line.
pub const SAMPLE: i32 = points(20);

type Pixel = (i32, i32);

/// The shape, and its white middle.
type Marker<C, B> = ComposedElement<C, B, Polygon<Pixel>, Polygon<Pixel>>;

/// The fill, and then the outline and the hatching.
type Bar<C, B> = ComposedElement<
    C,
    B,
    Rectangle<Pixel>,
    ComposedElement<Pixel, B, Rectangle<Pixel>, PathElement<Pixel>>,
>;

pub fn marker<C, B: DrawingBackend>(at: C, look: Look) -> Marker<C, B> {
    let shape = Polygon::new(look.corners(1.0), look.ink());
    let hole = match look.hole() {
        Some(size) => Polygon::new(look.corners(size), WHITE),
        None => Polygon::new([], TRANSPARENT),
    };
    EmptyElement::at(at) + shape + hole
}

/// The mark of a point that had more threads than cores.
pub fn ring<C>(at: C) -> Circle<C, i32> {
    Circle::new(at, points(4) + 2, GREY.stroke_width(2))
}

/// A legend's sample of a line, which starts at `(x, y)`.
pub fn line((x, y): Pixel, look: Look) -> DashedPathElement<array::IntoIter<Pixel, 2>, i32> {
    let (dash, gap) = look.dashes().unwrap_or((SAMPLE, 0));
    DashedPathElement::new([(x, y), (x + SAMPLE, y)], dash, gap, look.stroke())
}

/// How a bar is filled. Beyond three shades, bars are told apart by ever wider hatching.
#[derive(Clone, Copy)]
pub struct Fill {
    colour: RGBAColor,
    /// The width of a stroke of the hatching, in pixels.
    hatching: Option<usize>,
}

impl Fill {
    pub fn plain(colour: impl Color) -> Self {
        Self { colour: colour.to_rgba(), hatching: None }
    }

    pub fn of(look: Look) -> Self {
        Self { hatching: look.hatching(), ..Self::plain(look.shade()) }
    }
}

pub fn bar<C, B: DrawingBackend>(top_left: C, (width, height): Pixel, fill: Fill) -> Bar<C, B> {
    let corners = [(0, 0), (width, height)];
    let hatching = match fill.hatching {
        Some(step) => {
            let zigzag: Vec<Pixel> =
                (0..=width).step_by(step).zip([0, height].into_iter().cycle()).collect();
            PathElement::new(zigzag, BLACK.stroke_width(2))
        }
        None => PathElement::new([], TRANSPARENT),
    };
    EmptyElement::at(top_left)
        + Rectangle::new(corners, fill.colour.filled())
        + Rectangle::new(corners, BLACK.mix(fill.colour.3))
        + hatching
}
