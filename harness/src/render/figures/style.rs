//! Fonts and shared colours.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::{
    DrawingArea, DrawingAreaErrorKind, FontDesc, FontFamily, FontStyle, RGBColor, SVGBackend,
};

/// Plotters draws on whole units, so there are several to a point.
pub const UNITS_PER_POINT: i32 = 4;

pub const LINE_HEIGHT: i32 = points(11);
/// In points.
pub const TEXT: f64 = 8.0;
pub const SMALL_TEXT: f64 = 7.0;
pub const GREY: RGBColor = RGBColor(0x77, 0x77, 0x77);

const TYPEFACES: &str = "DejaVu Sans, Verdana, Arial, sans-serif";

/// For the parts of a stacked bar. Neighbours differ in lightness, and so in greyscale.
const FILLS: [RGBColor; 5] = [
    RGBColor(0x1f, 0x6f, 0xab),
    RGBColor(0xf7, 0xdc, 0x9c),
    RGBColor(0xe0, 0x80, 0x38),
    RGBColor(0xff, 0xff, 0xff),
    RGBColor(0x30, 0x70, 0x58),
];

pub const fn points(points: i32) -> i32 {
    points * UNITS_PER_POINT
}

/// Text is measured in a font that is part of the program, so the machine needs none.
pub fn font(size_in_points: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        // A failure here shows as an error when text is measured.
        _ = plotters::style::register_font(TYPEFACES, FontStyle::Normal, dejavu::sans::regular());
    });
    // The SVG backend writes a size that is smaller by this factor.
    let size = size_in_points * f64::from(UNITS_PER_POINT) * 1.24;
    FontDesc::new(FontFamily::Name(TYPEFACES), size, FontStyle::Normal)
}

pub fn width(text: &str, font: &FontDesc) -> i32 {
    font.box_size(text).map_or(0, |(width, _)| width as i32)
}

pub fn fill(style: usize) -> RGBColor {
    FILLS[style % FILLS.len()]
}

/// From light at 0 to dark at 1.
pub fn heat(share: f64) -> RGBColor {
    let mix = |light: f64, dark: f64| (light + share * (dark - light)) as u8;
    RGBColor(mix(240.0, 8.0), mix(246.0, 58.0), mix(232.0, 120.0))
}

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
