//! The colour, marker and dashes of a series. A backend has the same colour and marker in every figure.

use plotters::prelude::RGBColor;
use plotters::style::WHITE;

use super::style::{GREY, UNITS_PER_POINT, points};

/// The palette of Okabe and Ito without its faint yellow, and then some of Paul Tol's.
const COLOURS: [u32; 14] = [
    0x000000, 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x882255, 0x332288,
    0x999933, 0x117733, 0xaa4499, 0x44aa99, 0x661100,
];

/// The owners of the first colours. Any other backend gets one of the rest, by its name.
const BACKENDS: [&str; 11] = [
    "sequential",
    "threaded-lp",
    "run-ahead",
    "static-lp",
    "mpi",
    "elp",
    "time-warp",
    "ns3",
    "command",
    "ns2",
    "fpga",
];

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

#[derive(Clone, Copy)]
pub struct Look {
    pub colour: RGBColor,
    pub marker: (u32, f64),
    /// Tells one backend's series apart, by their dashes and the inside of their markers.
    pub variant: usize,
    pub is_hollow: bool,
}

impl Look {
    /// For a figure that shows no backends.
    pub fn plain(style: usize) -> Self {
        let [_, red, green, blue] = COLOURS[style % COLOURS.len()].to_be_bytes();
        Self {
            colour: RGBColor(red, green, blue),
            marker: MARKERS[style % MARKERS.len()],
            variant: 0,
            is_hollow: false,
        }
    }

    /// For what is no backend's, in a figure that shows some.
    pub fn neutral(variant: usize) -> Self {
        Self { colour: GREY, variant, ..Self::plain(1) }
    }

    pub fn of_backend(name: &str, variant: usize) -> Self {
        let spare = COLOURS.len() - BACKENDS.len();
        let drawn = crc32fast::hash(name.as_bytes()) as usize % (spare * MARKERS.len());
        let other =
            Self { marker: MARKERS[drawn / spare], ..Self::plain(BACKENDS.len() + drawn % spare) };
        Self {
            variant,
            ..BACKENDS.iter().position(|known| *known == name).map_or(other, Self::plain)
        }
    }

    /// The lengths of a dash and of a gap, unless the line is whole.
    pub fn dashes(self) -> Option<(i32, i32)> {
        match self.variant % 3 {
            _ if self.is_hollow => Some((points(3), points(2))),
            0 => None,
            1 => Some((points(7), points(2))),
            _ => Some((points(1), points(1) + 2)),
        }
    }

    /// The colour inside a marker, and its share of the marker's size.
    pub fn inside(self) -> Option<(RGBColor, f64)> {
        match self.variant % 4 {
            _ if self.is_hollow => Some((WHITE, 0.68)),
            0 => None,
            1 => Some((self.tint(0.55), 0.68)),
            2 => Some((WHITE, 0.3)),
            _ => Some((RGBColor(0xf0, 0xe4, 0x42), 0.6)),
        }
    }

    /// The colour, mixed with this share of white.
    pub fn tint(self, share: f64) -> RGBColor {
        let mix = |part: u8| (f64::from(part) + share * f64::from(255 - part)) as u8;
        RGBColor(mix(self.colour.0), mix(self.colour.1), mix(self.colour.2))
    }

    /// The corners of the marker around (0, 0).
    pub fn corners(self, size: f64) -> Vec<(i32, i32)> {
        let (corners, first) = self.marker;
        let radius = size * f64::from(UNITS_PER_POINT) * (1.9 + 4.0 / f64::from(corners));
        let corner = |corner: u32| {
            let angle = (first + f64::from(corner) / f64::from(corners)) * std::f64::consts::TAU;
            ((radius * angle.cos()).round() as i32, (radius * angle.sin()).round() as i32)
        };
        (0..corners).map(corner).collect()
    }
}
