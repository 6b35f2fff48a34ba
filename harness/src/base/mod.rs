//! What every step uses: a case, a row, the registry and the machine.

pub mod case;
pub mod console;
mod costs;
mod csv_file;
mod estimate;
pub mod events;
mod files;
mod format;
mod interval;
mod machine;
pub mod memory;
#[cfg(test)]
#[path = "../../../models/src/formats/mutation.rs"]
pub mod mutation;
mod registry;
mod row;
mod scaling;
mod setting;

pub use case::{Case, Engine, SEED, WORKERS, WORKLOAD};
pub use costs::{COSTS, GivenCosts};
pub use csv_file::{CsvFile, as_written, csv_of_lines, csv_of_rows};
#[cfg(test)]
pub use estimate::mock_times;
pub use estimate::{ENOUGH_REPEATS, Estimate, median, outliers, student};
pub use files::{check_outputs, check_writable, entries_of, replace, this_program, write_whole};
pub use format::{
    TERMINAL_WIDTH, aligned, as_change, counted, one_line, percent, plain, shell_word, show_bytes,
    show_seconds, significant, typeset, wrapped,
};
pub use machine::Machine;
pub use memory::MemoryCheck;
pub use registry::{BASELINE, Registry};
pub use row::{Row, ends, group_by, number};
pub use scaling::{Gain, last_useful};
pub use setting::{Located, Setting, declaration};
