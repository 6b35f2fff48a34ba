//! Fonts, colours and markers.

use std::sync::Once;

use plotters::prelude::{FontDesc, FontFamily, FontStyle, RGBColor};

/// Plotters draws on whole units, so there are several to a point.
pub const UNITS_PER_POINT: i32 = 4;

const FAMILY: &str = "DejaVu Sans, Verdana, Arial, sans-serif";

/// The palette of Okabe and Ito, without its yellow, which is too faint on white.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];

/// Regular polygons: corners, and the first corner's angle in turns. They tell the lines apart in
/// greyscale too.
const MARKERS: [(u32, f64); 5] = [(4, 0.125), (16, 0.0), (3, 0.75), (4, 0.0), (3, 0.25)];

pub const fn points(points: i32) -> i32 {
    points * UNITS_PER_POINT
}

/// Text is measured in a font that is part of the program, so the machine needs none.
pub fn font(size_in_points: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        // A failure here shows as an error when text is measured.
        _ = plotters::style::register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
    });
    // The SVG backend writes a size that is smaller by this factor.
    let size = size_in_points * f64::from(UNITS_PER_POINT) * 1.24;
    FontDesc::new(FontFamily::Name(FAMILY), size, FontStyle::Normal)
}

pub fn width(text: &str, font: &FontDesc) -> i32 {
    font.box_size(text).map_or(0, |(width, _)| width as i32)
}

pub fn colour(style: usize) -> RGBColor {
    COLOURS[style % COLOURS.len()]
}

/// The corners of a series' marker around (0, 0).
pub fn marker(style: usize) -> Vec<(i32, i32)> {
    let (corners, first) = MARKERS[style % MARKERS.len()];
    let radius = f64::from(UNITS_PER_POINT) * (1.9 + 4.0 / f64::from(corners));
    let corner = |corner: u32| {
        let angle = (first + f64::from(corner) / f64::from(corners)) * std::f64::consts::TAU;
        ((radius * angle.cos()).round() as i32, (radius * angle.sin()).round() as i32)
    };
    (0..corners).map(corner).collect()
}
