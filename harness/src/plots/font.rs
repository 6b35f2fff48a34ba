//! Puts the font into a figure's file, so that it looks the same on a machine without fonts.

use std::collections::BTreeSet;
use std::error::Error;

use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::{tiny_skia, usvg};
use write_fonts::FontBuilder;
use write_fonts::read::{FontRef, TableProvider};
use write_fonts::tables::cmap::Cmap;
use write_fonts::types::{GlyphId, Tag};

use super::spec::Format;

/// SVG counts 96 pixels to the inch.
const SVG_DPI: f32 = 96.0;
const PNG_DPI: f32 = 300.0;

pub fn with_font(svg: &str, format: Format) -> Result<Vec<u8>, Box<dyn Error>> {
    let tree = || {
        let mut options = usvg::Options::default();
        options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(
            dejavu::sans::regular(),
        )));
        usvg::Tree::from_str(svg, &options)
    };
    Ok(match format {
        Format::Svg => {
            let style = format!(">\n<style>{}</style>", font_face(&svg.chars().collect()));
            svg.replacen('>', &style, 1).into()
        }
        Format::Png => {
            let (tree, scale) = (tree()?, PNG_DPI / SVG_DPI);
            let size = tree.size().to_int_size().scale_by(scale).ok_or("it has no size")?;
            let mut pixels =
                tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("it is too large")?;
            pixels.fill(tiny_skia::Color::WHITE);
            resvg::render(
                &tree,
                tiny_skia::Transform::from_scale(scale, scale),
                &mut pixels.as_mut(),
            );
            pixels.encode_png()?
        }
        Format::Pdf => {
            svg2pdf::to_pdf(&tree()?, Default::default(), svg2pdf::PageOptions { dpi: SVG_DPI })
                .map_err(|cause| cause.to_string())?
        }
    })
}

/// A CSS rule that holds the font's glyphs for these characters.
pub fn font_face(characters: &BTreeSet<char>) -> String {
    // Without the rule, a viewer falls back on its own fonts.
    subset(characters).map_or(String::new(), |font| {
        let data = BASE64_STANDARD.encode(font);
        format!(
            "@font-face {{ font-family: \"DejaVu Sans\"; src: url(data:font/ttf;base64,{data}); }}"
        )
    })
}

fn subset(characters: &BTreeSet<char>) -> Option<Vec<u8>> {
    let whole = FontRef::new(dejavu::sans::regular()).ok()?;
    let (map, mut glyphs) = (whole.cmap().ok()?, subsetter::GlyphRemapper::new());
    let renumber = |&character: &char| {
        let old = map.map_codepoint(character)?.to_u32().try_into().ok()?;
        Some((character, GlyphId::from(glyphs.remap(old))))
    };
    // These stand in the SVG as entities.
    let pairs: Vec<_> = characters.iter().chain(&['\'', '"']).filter_map(renumber).collect();
    let outlines = subsetter::subset(dejavu::sans::regular(), 0, &glyphs).ok()?;
    // The subsetter serves PDF, and leaves out two tables that a browser insists on.
    let (mut font, metrics) = (FontBuilder::new(), Tag::new(b"OS/2"));
    font.add_table(&Cmap::from_mappings(pairs).ok()?).ok()?;
    font.add_raw(metrics, whole.table_data(metrics)?.as_bytes());
    Some(font.copy_missing_tables(FontRef::new(&outlines).ok()?).build())
}
