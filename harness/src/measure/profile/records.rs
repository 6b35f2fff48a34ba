//! Decodes the file that the probe writes. Its `recording.h` has the format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Result};

pub enum Record {
    Event { since_last: u64, node: Option<u32>, handler: u32, address: u64 },
    Cost { nanoseconds: u64 },
    Send { to: u32, delay: u64, address: u64 },
    Handler(Function),
    Library(PathBuf),
    Run { nanoseconds_before: u64, step_femtoseconds: u64, nodes: u32, restarts_time: bool },
    Channel { is_point_to_point: bool, delay: u64, type_name: String },
    Member(u32),
    Stopped,
    Exit { simulator_type: String },
    Returned,
}

/// What the probe could learn of the function that an event calls.
pub struct Function {
    pub offset: u64,
    pub file: String,
    pub symbol: String,
    pub event_type: String,
}

pub struct Records {
    file: BufReader<File>,
    last_address: u64,
}

impl Records {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(unreadable)?;
        Ok(Self { file: BufReader::with_capacity(1 << 16, file), last_address: 0 })
    }

    pub fn next(&mut self) -> Result<Option<Record>> {
        match self.record() {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
            other => other.map_err(unreadable),
        }
    }

    fn record(&mut self) -> io::Result<Option<Record>> {
        Ok(Some(match self.byte()? {
            0 => return Ok(None),
            1 => Record::Event {
                since_last: self.number()?,
                node: (self.number()? as u32).checked_sub(1),
                handler: self.number()? as u32,
                address: self.address()?,
            },
            2 => Record::Cost { nanoseconds: self.number()? },
            3 => Record::Send {
                to: self.number()? as u32,
                delay: self.number()?,
                address: self.address()?,
            },
            4 => Record::Handler(Function {
                offset: self.number()?,
                file: self.text()?,
                symbol: self.text()?,
                event_type: self.text()?,
            }),
            5 => Record::Library(self.text()?.into()),
            6 => Record::Run {
                nanoseconds_before: self.number()?,
                step_femtoseconds: self.number()?,
                nodes: self.number()? as u32,
                restarts_time: self.number()? != 0,
            },
            7 => Record::Channel {
                is_point_to_point: self.number()? != 0,
                delay: self.number()?,
                type_name: self.text()?,
            },
            8 => Record::Member(self.number()? as u32),
            9 => Record::Stopped,
            10 => Record::Exit { simulator_type: self.text()? },
            11 => Record::Returned,
            _ => return Err(io::ErrorKind::InvalidData.into()),
        }))
    }

    fn byte(&mut self) -> io::Result<u8> {
        let byte = *self.file.fill_buf()?.first().ok_or(io::ErrorKind::UnexpectedEof)?;
        self.file.consume(1);
        Ok(byte)
    }

    fn number(&mut self) -> io::Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(io::ErrorKind::InvalidData.into())
    }

    /// It is written as the distance from the last, with the sign in the lowest bit.
    fn address(&mut self) -> io::Result<u64> {
        let written = self.number()?;
        let distance = (written >> 1) ^ (written & 1).wrapping_neg();
        self.last_address = self.last_address.wrapping_add(distance);
        Ok(self.last_address)
    }

    fn text(&mut self) -> io::Result<String> {
        let length = self.number()?;
        let mut bytes = Vec::new();
        self.file.by_ref().take(length).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into())
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::failure(format!("cannot read the probe's recording: {cause}"))
}
