//! What a design costs on a chip, by Yosys and nextpnr, for the largest Lattice iCE40: the HX8K.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use simbench_kernel::{Error, Result, cannot_write};

use super::sources::{File, MODULES, write_all};
use crate::base::{process, tools};

const LOGIC_CELLS: f64 = 7680.0;
const BLOCK_RAMS: f64 = 32.0;
/// The share of the logic cells that can be filled before placing and routing fail.
const FILL: f64 = 0.85;

#[derive(Serialize, Deserialize)]
pub struct Cost {
    pub luts: u64,
    pub flip_flops: u64,
    pub block_rams: u64,
    /// Only if it was placed and routed.
    pub clock_hz: Option<f64>,
    pub seconds: f64,
}

impl Cost {
    /// How many devices it fills, in whatever it needs most of.
    pub fn devices(&self) -> f64 {
        (self.luts.max(self.flip_flops) as f64 / (FILL * LOGIC_CELLS))
            .max(self.block_rams as f64 / BLOCK_RAMS)
    }

    /// The result is cached, with the time that it took.
    pub fn of(files: &[File]) -> Result<Self> {
        let versions = ["yosys", "nextpnr-ice40"]
            .map(|tool| tools::find(tool).and_then(|path| tools::stamp(&path)).unwrap_or_default());
        let inputs: Vec<&str> =
            files.iter().map(|file| &file.text).chain(&versions).map(String::as_str).collect();
        let saved = tools::cached("synthesis", &inputs, |folder| {
            write_all(folder, files)?;
            let path = folder.join("cost.json");
            std::fs::write(&path, serde_json::json!(Self::measure(folder)?).to_string())
                .map_err(cannot_write(&path))?;
            Ok(path)
        })?;
        serde_json::from_value(json(&saved)?)
            .map_err(|cause| Error::failure(format!("{}: {cause}", saved.display())))
    }

    fn measure(folder: &Path) -> Result<Self> {
        let started = Instant::now();
        let script = format!(
            "read_verilog -sv -defer network.v {}; synth_ice40 -top chip -json chip.json; tee -q -o cells.json stat -json",
            MODULES.map(|(name, _)| name).join(" ")
        );
        process::output(Command::new("yosys").args(["-q", "-p", &script]).current_dir(folder))?;
        let statistics = json(&folder.join("cells.json"))?;
        let cells = statistics["design"]["num_cells_by_type"].as_object();
        let cells = cells.ok_or_else(|| Error::failure("Yosys has reported no cells"))?;
        let count = |kind| {
            cells
                .iter()
                .filter(|(name, _)| name.starts_with(kind))
                .filter_map(|(_, count)| count.as_u64())
                .sum()
        };
        let luts = count("SB_LUT4");
        let flip_flops = count("SB_DFF");
        let block_rams = count("SB_RAM");
        let mut cost = Self { luts, flip_flops, block_rams, clock_hz: None, seconds: 0.0 };

        let mut place = Command::new("nextpnr-ice40");
        place.args([
            "--hx8k",
            "--package",
            "ct256",
            "--json",
            "chip.json",
            "--report",
            "timing.json",
        ]);
        // Cells that share no logic cell can still make it too large, which is no error.
        if cost.devices() <= 1.0
            && process::output(place.args(["--timing-allow-fail", "-q"]).current_dir(folder))
                .is_ok()
        {
            let timing = json(&folder.join("timing.json"))?;
            let clocks = timing["fmax"].as_object().into_iter().flatten();
            cost.clock_hz = clocks
                .filter_map(|(_, clock)| Some(clock["achieved"].as_f64()? * 1e6))
                .reduce(f64::min);
        }
        Ok(Self { seconds: started.elapsed().as_secs_f64(), ..cost })
    }
}

fn json(path: &Path) -> Result<Value> {
    let text = std::fs::read(path).map_err(|cause| cause.to_string());
    let value =
        text.and_then(|text| serde_json::from_slice(&text).map_err(|cause| cause.to_string()));
    value.map_err(|cause| Error::failure(format!("cannot read {}: {cause}", path.display())))
}
