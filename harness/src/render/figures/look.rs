//! The colour, marker and dashes of a series. A backend has the same colour and marker in every figure.

use std::collections::BTreeSet;

use plotters::style::{BLACK, Color, RGBColor, ShapeStyle, WHITE};

use super::style::{GREY, UNITS_PER_POINT, points};

/// The palette of Okabe and Ito without its faint yellow, for figures that show no backends.
const COLOURS: [u32; 7] = [0x000000, 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9];

/// Those that are often compared, such as `ns3` with `mpi`, differ in both hue and lightness.
const BACKENDS: [(&str, u32); 11] = [
    ("sequential", 0x000000),
    ("threaded-lp", 0x0072b2),
    ("run-ahead", 0xd55e00),
    ("static-lp", 0x009e73),
    ("mpi", 0xcc79a7),
    ("elp", 0xe69f00),
    ("time-warp", 0x56b4e9),
    ("ns3", 0x4d6b00),
    ("command", 0x332288),
    ("ns2", 0x8c510a),
    ("fpga", 0x882255),
];

/// For users' own engines.
const GUESTS: [u32; 6] = [0x7b2cbf, 0xc1002b, 0x00666b, 0x9aa800, 0xf032e6, 0x6b7280];

/// Regular polygons: corners, and the first corner's angle in turns. They tell the lines apart in
/// greyscale too.
const MARKERS: [(u32, f64); 9] = [
    (4, 0.125),
    (16, 0.0),
    (3, 0.75),
    (4, 0.0),
    (3, 0.25),
    (3, 0.0),
    (3, 0.5),
    (5, 0.75),
    (6, 0.0),
];

/// Neighbours among the markers look alike, so a backend's next series takes one further on.
const VARIANT_STEP: usize = 4;

#[derive(Clone, Copy)]
pub struct Look {
    colour: RGBColor,
    /// Its place in [`MARKERS`].
    marker: usize,
    /// Tells one backend's series apart, by their shades and markers.
    variant: usize,
    /// It was not measured here. Only such a series has dashes.
    is_hollow: bool,
}

impl Look {
    /// For a figure that shows no backends.
    pub fn plain(style: usize) -> Self {
        Self::new(COLOURS[style % COLOURS.len()], style)
    }

    fn new(colour: u32, marker: usize) -> Self {
        let [_, red, green, blue] = colour.to_be_bytes();
        Self { colour: RGBColor(red, green, blue), marker, variant: 0, is_hollow: false }
    }

    /// For what is no backend's, in a figure that shows some.
    pub fn neutral(variant: usize) -> Self {
        Self { colour: GREY, variant, ..Self::plain(1) }
    }

    pub fn ideal() -> Self {
        Self::neutral(0).hollow()
    }

    pub fn hollow(self) -> Self {
        Self { is_hollow: true, ..self }
    }

    pub fn in_colour_of(self, other: Self) -> Self {
        Self { colour: other.colour, ..self }
    }

    /// `shown` has all the backends of the figure.
    pub fn of_backend(name: &str, shown: &BTreeSet<&str>, variant: usize) -> Self {
        let built_in = |name: &str| BACKENDS.iter().position(|&(known, _)| known == name);
        if let Some(place) = built_in(name) {
            let (_, colour) = BACKENDS[place];
            return Self { variant, ..Self::new(colour, place) };
        }
        // A guest's name picks its colour, unless an earlier guest of this figure has that one.
        let mut taken = Vec::new();
        for guest in shown.range(..=name).filter(|other| built_in(other).is_none()) {
            let wanted = crc32fast::hash(guest.as_bytes()) as usize % GUESTS.len();
            let mut choices = (0..GUESTS.len()).map(|step| (wanted + step) % GUESTS.len());
            taken.push(choices.find(|choice| !taken.contains(choice)).unwrap_or(taken.len()));
        }
        let choice = taken.last().copied().unwrap_or(0);
        Self { variant, ..Self::new(GUESTS[choice % GUESTS.len()], choice + 2) }
    }

    /// The colour of its line and markers, in one of three shades.
    pub fn ink(self) -> RGBColor {
        match self.variant % 3 {
            0 => self.colour,
            1 => mixed(self.colour, BLACK, 0.55),
            _ => mixed(self.colour, WHITE, 0.45),
        }
    }

    pub fn stroke(self) -> ShapeStyle {
        self.ink().stroke_width(if self.is_hollow { 3 } else { 4 })
    }

    /// The fill of its bars, in one of three shades.
    pub fn shade(self) -> RGBColor {
        mixed(self.colour, WHITE, 0.2 + 0.35 * (self.variant % 3) as f64)
    }

    /// The width of a stroke of its bars' hatching, which they get once the shades have run out.
    pub fn hatching(self) -> Option<usize> {
        let rounds_of_shades = self.variant / 3;
        (rounds_of_shades > 0).then_some(rounds_of_shades * points(3) as usize)
    }

    /// The lengths of a dash and of a gap, unless the line is whole.
    pub fn dashes(self) -> Option<(i32, i32)> {
        self.is_hollow.then_some(match self.variant % 3 {
            0 => (points(3), points(2)),
            1 => (points(6), points(3)),
            _ => (points(1), points(3)),
        })
    }

    /// The share of a marker's size that is white. A backend's further series borrow the shapes of
    /// other backends, and have a dot to differ from those in greyscale.
    pub fn hole(self) -> Option<f64> {
        if self.is_hollow {
            Some(0.68)
        } else if self.variant > 0 {
            Some(0.25)
        } else {
            None
        }
    }

    /// The corners of the marker around (0, 0).
    pub fn corners(self, size: f64) -> Vec<(i32, i32)> {
        let (corners, first) = MARKERS[(self.marker + VARIANT_STEP * self.variant) % MARKERS.len()];
        let radius = size * f64::from(UNITS_PER_POINT) * (1.9 + 4.0 / f64::from(corners));
        let corner = |corner: u32| {
            let angle = (first + f64::from(corner) / f64::from(corners)) * std::f64::consts::TAU;
            ((radius * angle.cos()).round() as i32, (radius * angle.sin()).round() as i32)
        };
        (0..corners).map(corner).collect()
    }
}

/// A colour with this `share` of the `other` in it.
fn mixed(colour: RGBColor, other: RGBColor, share: f64) -> RGBColor {
    let mix =
        |own: u8, other: u8| ((1.0 - share) * f64::from(own) + share * f64::from(other)) as u8;
    RGBColor(mix(colour.0, other.0), mix(colour.1, other.1), mix(colour.2, other.2))
}
