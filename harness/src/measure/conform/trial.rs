//! A small scenario in full, which can be written as files and made smaller.

use std::fmt::Write;
use std::path::Path;

use simbench_kernel::Result;

use crate::base::write_whole;

/// Times are picoseconds.
#[derive(Clone, Default)]
pub struct Trial {
    /// Two nodes, bits a second, and delay.
    pub links: Vec<[u64; 4]>,
    /// Time, source, destination and bytes.
    pub packets: Vec<[u64; 4]>,
    /// Time, link, and what happens.
    pub changes: Vec<(u64, usize, &'static str)>,
    /// In place of the packets: the parameters of a workload that draws its own.
    pub drawn: Option<&'static [(&'static str, &'static str)]>,
    pub buffer: Option<u64>,
    pub duration: u64,
}

impl Trial {
    /// Writes its files into `folder`, and returns the parameters of the model `file` that run it.
    pub fn write(&self, folder: &Path) -> Result<Vec<(&'static str, String)>> {
        let file = |name: &str, header: &str, rows: Vec<String>| {
            let path = folder.join(name);
            write_whole(&path, format!("{header}\n{}", rows.concat()))
                .map(|()| path.display().to_string())
        };
        let numbers = |rows: &[[u64; 4]]| {
            rows.iter().map(|[a, b, c, d]| format!("{a},{b},{c},{d}\n")).collect()
        };
        let mut params = vec![
            ("path", file("topology.csv", "a,b,bandwidth_bps,delay_ps", numbers(&self.links))?),
            ("duration", format!("{}ps", self.duration)),
        ];
        params.extend(self.buffer.map(|bytes| ("buffer", bytes.to_string())));
        if let Some(drawn) = self.drawn {
            params.extend(drawn.iter().map(|&(name, value)| (name, value.into())));
        } else {
            let packets =
                file("packets.csv", "time_ps,source,destination,bytes", numbers(&self.packets))?;
            params.extend([("workload", "replay".into()), ("packets", packets)]);
        }
        if !self.changes.is_empty() {
            let rows =
                self.changes.iter().map(|(time, link, what)| format!("{time},{link},{what}\n"));
            params.push(("changes", file("changes.csv", "time_ps,link,change", rows.collect())?));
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
        let count = |count: usize, what: &str| {
            format!("{count} {what}{}", if count == 1 { "" } else { "s" })
        };
        let mut text = count(self.links.len(), "link");
        if self.drawn.is_none() {
            _ = write!(text, " and {}", count(self.packets.len(), "packet"));
        }
        text
    }
}
