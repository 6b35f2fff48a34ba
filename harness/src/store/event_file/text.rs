//! The text of an event file, which is read several times and may be larger than memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result, TextFile};

/// A file above this size stays on the disk, if it is plain UTF-8.
const MOST_BYTES_HELD: u64 = 32 << 20;

pub enum Text {
    Held(TextFile),
    OnDisk(PathBuf),
}

impl Text {
    pub fn open(path: &Path, notes: &mut Notes) -> Result<Self> {
        let is_large = path.metadata().is_ok_and(|facts| facts.len() > MOST_BYTES_HELD);
        if is_large && starts_as_utf8(path) {
            return Ok(Self::OnDisk(path.into()));
        }
        TextFile::read(path, notes).map(Self::Held)
    }

    pub fn delimiter(&self) -> Result<u8> {
        let mut lines = BufReader::new(self.bytes()?).lines().map_while(Result::ok);
        let header = lines.find(|line| !line.trim().is_empty() && !line.starts_with('#'));
        let header = header.unwrap_or_default();
        let delimiter = [',', ';', '\t'].into_iter().find(|&mark| header.contains(mark));
        Ok(delimiter.unwrap_or(',') as u8)
    }

    /// The records from the start, with the header as the first.
    pub fn records(&self) -> Result<csv::Reader<Box<dyn Read + '_>>> {
        Ok(csv::ReaderBuilder::new()
            .delimiter(self.delimiter()?)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.bytes()?))
    }

    fn bytes(&self) -> Result<Box<dyn Read + '_>> {
        match self {
            Self::Held(file) => Ok(Box::new(file.text().as_bytes())),
            Self::OnDisk(path) => match File::open(path) {
                Ok(file) => Ok(Box::new(file)),
                Err(cause) => Err(Error::input(format!("cannot read {}: {cause}", path.display()))),
            },
        }
    }
}

fn starts_as_utf8(path: &Path) -> bool {
    let mut start = [0; 16];
    let is_read = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && !start.contains(&0) && str::from_utf8(&start).is_ok()
}
