//! The one place where users' files become text.

use std::io;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Notes, Place, Result};

/// The largest file, after unpacking.
const MOST_BYTES: u64 = 2_000_000_000;

const LONGEST_LINE: usize = 10_000_000;
/// JSON, XML and GML are often written without breaks.
const LONGEST_LINE_OF_MARKUP: usize = 500_000_000;

/// How some files that are not text begin.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a ZIP archive or a spreadsheet"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet"),
    (b"BZh91AY", "packed with bzip2"),
    (b"\xfd7zXZ", "packed with xz"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd"),
    (b"%PDF", "a PDF"),
];

/// A text file, decoded, with `\n` as its only line end.
#[derive(Debug)]
pub struct TextFile {
    name: String,
    text: String,
}

impl TextFile {
    /// Reads a file in UTF-8 or UTF-16, or else, with a note, in Windows-1252. It may be
    /// gzipped.
    pub fn read(path: &Path, notes: &mut Notes) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = unpacked(path).map_err(|cause| {
            let error = Error::input(format!("cannot read {name}: {cause}"));
            if name.contains('\\') { error.help("part the folders with /") } else { error }
        })?;
        match String::from_utf8(bytes) {
            // The usual file needs no second copy.
            Ok(text)
                if !text.contains(['\r', '\0'])
                    && text.starts_with(|c: char| {
                        c == '#' || c.is_ascii_digit() || c.is_ascii_lowercase()
                    }) =>
            {
                Ok(Self { name, text })
            }
            Ok(text) => Self::decode(name, text.as_bytes(), notes),
            Err(other) => Self::decode(name, other.as_bytes(), notes),
        }
    }

    /// As [`read`](Self::read), for bytes that are already in memory.
    pub fn decode(name: String, bytes: &[u8], notes: &mut Notes) -> Result<Self> {
        let not_text = |what: &str| {
            Error::input(format!("{name} is {what}not a text file"))
                .help("unpack it, or save it as CSV or text")
        };
        if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
            return Err(not_text(&format!("{what}, and ")));
        }
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [1..=255, 0, _, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, 0, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let decoded = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let unmarked = mark == 0 && encoding == UTF_8;
        let guessed = decoded.is_none() && unmarked;
        let decoded = if guessed { Some(WINDOWS_1252.decode(bytes).0) } else { decoded };
        let text = decoded.ok_or_else(|| not_text(""))?;
        let mut text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.into_owned()
        };
        if text.contains('\0') {
            // Some C programs write a string's terminator with its line.
            text = text.replace("\0\n", "\n");
            if text.contains('\0') {
                return Err(not_text(""));
            }
        }
        if guessed {
            notes.add(format!("{name} is not UTF-8, and was read as Windows-1252"));
        }
        Ok(Self { name, text })
    }

    /// The file's path, as it is shown to the user.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Refuses a file that is too large for the reader of its `kind`.
    pub fn check_size(&self, most_bytes: usize, kind: &str) -> Result<()> {
        let size = self.text.len().div_ceil(1_000_000);
        let most = most_bytes.div_ceil(1_000_000);
        if self.text.len() <= most_bytes {
            Ok(())
        } else {
            Err(Error::input(format!(
                "{} has {size} MB; the limit for {kind} is {most} MB",
                self.name
            )))
        }
    }

    /// The place of a range of bytes of the text.
    pub fn place(&self, span: Range<usize>) -> Place {
        Place::new(self.name.clone(), &self.text, span)
    }

    /// The place of `part`, which must be a slice of [`text`](Self::text).
    pub fn place_of(&self, part: &str) -> Place {
        let start = (part.as_ptr().addr()).saturating_sub(self.text.as_ptr().addr());
        self.place(start..start + part.len())
    }
}

fn unpacked(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = std::fs::File::open(path)?;
    let length = file.metadata()?.len();
    if length > MOST_BYTES {
        return Err(too_large());
    }
    let mut start = Vec::new();
    Read::take(&mut file, 2).read_to_end(&mut start)?;
    if start != b"\x1f\x8b" {
        return read_all(start.chain(file), length, Content::Text);
    }
    let packed = read_all(start.chain(file), length, Content::Packed)?;
    let decoder = flate2::bufread::MultiGzDecoder::new(&packed[..]);
    read_all(decoder, length, Content::Text).map_err(|cause| match cause.kind() {
        io::ErrorKind::Other => cause,
        _ => io::Error::other(format!("its gzip data is damaged or cut short ({cause})")),
    })
}

fn too_large() -> io::Error {
    io::Error::other(format!("it is larger than the limit of {} GB", MOST_BYTES / 1_000_000_000))
}

#[derive(PartialEq)]
enum Content {
    Text,
    Packed,
}

/// Reads piece by piece, so that what is too large or has no lines is refused early.
fn read_all(mut source: impl Read, expected: u64, content: Content) -> io::Result<Vec<u8>> {
    const PIECE: usize = 1 << 20;
    let mut bytes = Vec::new();
    let mut line_start = 0;
    loop {
        let start = bytes.len();
        // Room for all of it, once it has shown that it has lines.
        let has_lines = start > LONGEST_LINE && line_start > 0;
        let room = if has_lines { (expected as usize).saturating_sub(start) } else { 0 };
        bytes
            .try_reserve(room + PIECE)
            .map_err(|_| io::Error::other("there is not enough memory for it"))?;
        if source.by_ref().take(PIECE as u64).read_to_end(&mut bytes)? == 0 {
            return Ok(bytes);
        }
        if bytes.len() as u64 > MOST_BYTES {
            return Err(too_large());
        }
        let piece = &bytes[start..];
        let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        if content == Content::Text {
            let line_end = start + piece.iter().position(is_end).unwrap_or(piece.len());
            check_line(&bytes, line_start..line_end)?;
        }
        if let Some(last_end) = piece.iter().rposition(is_end) {
            line_start = start + last_end + 1;
        }
    }
}

fn check_line(bytes: &[u8], line: Range<usize>) -> io::Result<()> {
    let opening: Vec<u8> = bytes.iter().copied().take(64).filter(u8::is_ascii_graphic).collect();
    let is_markup = [&b"{\""[..], b"<?xml", b"<graph", b"graph[", b"Creator"]
        .iter()
        .any(|start| opening.starts_with(start));
    let most = if is_markup { LONGEST_LINE_OF_MARKUP } else { LONGEST_LINE };
    if line.len() <= most {
        return Ok(());
    }
    let number = 1 + bytes[..line.start].iter().filter(|&&byte| byte == b'\n').count();
    Err(io::Error::other(format!(
        "its line {number} is longer than the limit of {} MB",
        most / 1_000_000
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> Result<(String, usize)> {
        let mut notes = Notes::default();
        let file = TextFile::decode("f".into(), bytes, &mut notes)?;
        Ok((file.text, notes.iter().count()))
    }

    #[test]
    fn encodings_and_line_ends_give_the_same_text() {
        let plain = Ok(("aµ\nb\n".to_string(), 0));
        assert_eq!(decode("\u{feff}aµ\r\nb\r".as_bytes()), plain);
        assert_eq!(decode(b"\xff\xfea\0\xb5\0\n\0b\0\n\0"), plain);
        assert_eq!(decode(b"\0a\0\xb5\0\n\0b\0\n"), plain);
        assert_eq!(decode(b"a\xb5\nb\n"), Ok(("aµ\nb\n".to_string(), 1)));
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(decode(b"PK\x03\x04").unwrap_err().to_string().contains("spreadsheet"));
        assert!(decode(b"\x1f\x8b\x08\0\0\0\0\0").unwrap_err().to_string().contains("not a text"));
    }
}
