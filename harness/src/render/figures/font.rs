//! Puts the font into a figure's file, so that it looks the same on a machine without fonts.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;

use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::{tiny_skia, usvg};
use ttf_parser::{Face, RawFace, Tag};

use crate::experiment::Format;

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
            let tree = tree()?;
            let scale = PNG_DPI / SVG_DPI;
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

/// The subsetter serves PDF, and leaves out two tables that a browser insists on: `cmap` and `OS/2`.
fn subset(characters: &BTreeSet<char>) -> Option<Vec<u8>> {
    let whole = Face::parse(dejavu::sans::regular(), 0).ok()?;
    let mut glyphs = subsetter::GlyphRemapper::new();
    let mut groups = Vec::new();
    // The quotes stand in the SVG as entities.
    for &character in characters.union(&['\'', '"'].into()) {
        let glyph = whole.glyph_index(character).map(|old| u32::from(glyphs.remap(old.0)));
        groups.extend(glyph.map(|glyph| [character.into(), character.into(), glyph]));
    }
    // One map, for Unicode (3, 10), in format 12.
    let count = groups.len() as u32;
    let map = [1, 3 << 16 | 10, 12, 12 << 16, 16 + 12 * count, 0, count]
        .into_iter()
        .chain(groups.concat());
    let map: Vec<u8> = map.flat_map(u32::to_be_bytes).collect();
    let outlines = subsetter::subset(dejavu::sans::regular(), 0, &glyphs).ok()?;
    let outlines = RawFace::parse(&outlines, 0).ok()?;
    let metrics = Tag::from_bytes(b"OS/2");
    let mut tables = BTreeMap::from([
        (Tag::from_bytes(b"cmap"), &map[..]),
        (metrics, whole.raw_face().table(metrics)?),
    ]);
    tables.extend(
        outlines.table_records.into_iter().filter_map(|t| Some((t.tag, outlines.table(t.tag)?))),
    );
    Some(font_file(&tables))
}

/// OpenType's directory, and then the tables, each padded to whole words.
fn font_file(tables: &BTreeMap<Tag, &[u8]>) -> Vec<u8> {
    let count = tables.len() as u32;
    let mut body = Vec::new();
    let range = 16 << count.ilog2();
    let mut directory =
        vec![1 << 16, count << 16 | range, count.ilog2() << 16 | (16 * count - range)];
    for (tag, data) in tables {
        let start = body.len();
        body.extend(*data);
        body.resize(body.len().next_multiple_of(4), 0);
        let sum = body[start..]
            .as_chunks()
            .0
            .iter()
            .fold(0_u32, |sum, word| sum.wrapping_add(u32::from_be_bytes(*word)));
        directory.extend([tag.0, sum, 12 + 16 * count + start as u32, data.len() as u32]);
    }
    directory.into_iter().flat_map(u32::to_be_bytes).chain(body).collect()
}
