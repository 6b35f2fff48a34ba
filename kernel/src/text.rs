//! The one place where users' files become text.

use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Notes, Place, Result};

/// A text file, decoded, with `\n` as its only line end.
#[derive(Debug)]
pub struct TextFile {
    name: String,
    text: String,
}

impl TextFile {
    /// Reads a file in UTF-8 or UTF-16, or else, with a note, in Windows-1252.
    pub fn read(path: &Path, notes: &mut Notes) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = std::fs::read(path)
            .map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
        Self::decode(name, &bytes, notes)
    }

    /// As [`read`](Self::read), for bytes that are already in memory.
    pub fn decode(name: String, bytes: &[u8], notes: &mut Notes) -> Result<Self> {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [1..=255, 0, _, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, 0, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let decoded = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let unmarked = mark == 0 && encoding == UTF_8;
        let guessed = decoded.is_none() && unmarked;
        let decoded = if guessed { Some(WINDOWS_1252.decode(bytes).0) } else { decoded };
        let Some(text) = decoded.filter(|text| !text.contains('\0')) else {
            return Err(Error::input(format!("{name} is not a text file"))
                .help("unpack it if it is compressed, or save it as UTF-8 text"));
        };
        if guessed {
            notes.add(format!("{name} is not UTF-8, and was read as Windows-1252"));
        }
        let text = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n"),
            false => text.into_owned(),
        };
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
    fn a_compressed_file_is_refused() {
        assert!(decode(b"\x1f\x8b\x08\0\0\0\0\0").unwrap_err().to_string().contains("not a text"));
    }
}
