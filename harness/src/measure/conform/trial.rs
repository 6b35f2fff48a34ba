//! A small scenario in full, which can be written as files and made smaller.

use std::path::Path;

use simbench_kernel::Result;

use crate::base::{Setting, counted, write_whole};

/// Times are picoseconds.
#[derive(Clone, Default)]
pub struct Trial {
    pub links: Vec<Link>,
    pub packets: Vec<Packet>,
    pub changes: Vec<Change>,
    /// In place of the packets: the parameters of a workload that draws its own.
    pub drawn: Option<&'static [(&'static str, &'static str)]>,
    pub buffer: Option<u64>,
    pub duration: u64,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub ends: [u64; 2],
    pub bps: u64,
    pub delay: u64,
}

#[derive(Clone, Copy)]
pub struct Packet {
    pub time: u64,
    pub from: u64,
    pub to: u64,
    pub bytes: u64,
}

#[derive(Clone, Copy)]
pub struct Change {
    pub time: u64,
    pub link: usize,
    /// As a file of changes has it.
    pub what: &'static str,
}

impl Trial {
    /// Writes its files into `folder`, and returns the parameters of the model `file` that run it.
    pub fn write(&self, folder: &Path) -> Result<Vec<Setting>> {
        let file = |name: &str, header: &str, rows: String| -> Result<String> {
            let path = folder.join(name);
            write_whole(&path, format!("{header}\n{rows}"))?;
            Ok(path.display().to_string())
        };
        let mut params = Vec::new();
        let mut set =
            |key: &str, value: &str| params.push(Setting { key: key.into(), value: value.into() });

        let row = |&Link { ends: [a, b], bps, delay }| format!("{a},{b},{bps},{delay}\n");
        let rows = self.links.iter().map(row).collect();
        set("path", &file("topology.csv", "a,b,bandwidth_bps,delay_ps", rows)?);
        set("duration", &format!("{}ps", self.duration));
        if let Some(bytes) = self.buffer {
            set("buffer", &bytes.to_string());
        }
        if let Some(drawn) = self.drawn {
            for (key, value) in drawn {
                set(key, value);
            }
        } else {
            let row = |&Packet { time, from, to, bytes }| format!("{time},{from},{to},{bytes}\n");
            let rows = self.packets.iter().map(row).collect();
            set("workload", "replay");
            set("packets", &file("packets.csv", "time_ps,source,destination,bytes", rows)?);
        }
        if !self.changes.is_empty() {
            let row = |&Change { time, link, what }| format!("{time},{link},{what}\n");
            let rows = self.changes.iter().map(row).collect();
            set("changes", &file("changes.csv", "time_ps,link,change", rows)?);
        }
        Ok(params)
    }

    /// The smallest trial that is found to fail as this one does. `fails` may say no to save time.
    pub fn shrink(mut self, fails: &mut dyn FnMut(&Self) -> bool) -> Self {
        while self.drawn.is_some() && self.duration > 1 {
            let shorter = Self { duration: self.duration / 2, ..self.clone() };
            if !fails(&shorter) {
                break;
            }
            self = shorter;
        }
        loop {
            let size = self.packets.len() + self.changes.len() + self.links.len();
            self.thin(|trial| &mut trial.packets, fails);
            self.thin(|trial| &mut trial.changes, fails);
            // Changes name their links by number.
            if self.changes.is_empty() {
                self.thin(|trial| &mut trial.links, fails);
            }
            if size == self.packets.len() + self.changes.len() + self.links.len() {
                return self;
            }
        }
    }

    /// Removes ever shorter stretches of a list, as in delta debugging.
    fn thin<T>(
        &mut self,
        list: fn(&mut Self) -> &mut Vec<T>,
        fails: &mut dyn FnMut(&Self) -> bool,
    ) {
        let mut stretch = list(self).len().div_ceil(2);
        while stretch > 0 {
            let mut start = 0;
            while start < list(self).len() {
                let mut smaller = self.clone();
                let end = (start + stretch).min(list(self).len());
                list(&mut smaller).drain(start..end);
                if fails(&smaller) { *self = smaller } else { start = end }
            }
            stretch /= 2;
        }
    }

    pub fn describe(&self) -> String {
        let links = counted(self.links.len(), "link");
        match self.drawn {
            Some(_) => links,
            None => format!("{links} and {}", counted(self.packets.len(), "packet")),
        }
    }
}
