//! Puts the font into a figure's file, so that it looks the same on a machine without fonts.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;

use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::{tiny_skia, usvg};
use ttf_parser::{Face, GlyphId, RawFace, Tag};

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
        if let Some(GlyphId(old)) = whole.glyph_index(character) {
            let code = u32::from(character);
            groups.push([code, code, glyphs.remap(old).into()]);
        }
    }
    let map = character_map(&groups);
    let outlines = subsetter::subset(dejavu::sans::regular(), 0, &glyphs).ok()?;
    let outlines = RawFace::parse(&outlines, 0).ok()?;
    let metrics = Tag::from_bytes(b"OS/2");
    let mut tables = BTreeMap::from([
        (Tag::from_bytes(b"cmap"), &map[..]),
        (metrics, whole.raw_face().table(metrics)?),
    ]);
    for record in outlines.table_records {
        tables.insert(record.tag, outlines.table(record.tag)?);
    }
    Some(font_file(&tables))
}

/// A `cmap` with one map. A group is its first character, its last, and the glyph of the first.
fn character_map(groups: &[[u32; 3]]) -> Vec<u8> {
    const WINDOWS: u32 = 3;
    const ALL_UNICODE: u32 = 10;
    const BY_GROUPS: u32 = 12;
    let count = groups.len() as u32;
    // The version and the number of maps, whom the map is for, and where it starts.
    let header = [halves(0, 1), halves(WINDOWS, ALL_UNICODE), 12];
    // The format, the length, the language and the number of groups.
    let map = [halves(BY_GROUPS, 0), 16 + 12 * count, 0, count];
    [&header, &map[..], groups.as_flattened()]
        .concat()
        .into_iter()
        .flat_map(u32::to_be_bytes)
        .collect()
}

/// OpenType's directory, and then the tables, each padded to whole words.
fn font_file(tables: &BTreeMap<Tag, &[u8]>) -> Vec<u8> {
    const RECORD_BYTES: u32 = 16;
    let count = tables.len() as u32;
    // The version, and then figures that a binary search of the records would start from.
    let search_range = RECORD_BYTES << count.ilog2();
    let range_shift = RECORD_BYTES * count - search_range;
    let mut directory =
        vec![halves(1, 0), halves(count, search_range), halves(count.ilog2(), range_shift)];
    let directory_bytes = 12 + RECORD_BYTES * count;
    let mut body = Vec::new();
    for (&Tag(tag), data) in tables {
        let start = body.len();
        body.extend(*data);
        body.resize(body.len().next_multiple_of(4), 0);
        let (words, _) = body[start..].as_chunks();
        let checksum = words.iter().copied().map(u32::from_be_bytes).fold(0, u32::wrapping_add);
        directory.extend([tag, checksum, directory_bytes + start as u32, data.len() as u32]);
    }
    directory.into_iter().flat_map(u32::to_be_bytes).chain(body).collect()
}

/// Two fields of 16 bits, as one word.
fn halves(first: u32, second: u32) -> u32 {
    first << 16 | second
}
