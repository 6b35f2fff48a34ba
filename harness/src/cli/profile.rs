//! `simbench profile`.

use std::ffi::OsString;
use std::path::PathBuf;

use simbench_kernel::{Error, Kind, Notes, Param, Result, cannot_write};

use crate::analysis::{self, GivenOverheads};
use crate::base::events::Recording;
use crate::base::{Located, WORKERS, check_writable, console, shell_word};
use crate::measure::Probing;
use crate::render::{profile_for_terminal, write_profile};
use crate::store::{EventFile, write_events};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench profile -- ./my-simulation --its-flags
  simbench profile --stop 2s -- ./ns3 run dctcp-example
  simbench profile --events events.csv")]
pub struct Arguments {
    /// The folder for profile.json, profile.html and the partitions
    #[arg(long, value_name = "DIR", default_value = "profile")]
    out: PathBuf,
    /// The worker counts to forecast
    #[arg(long, value_name = "N,N", value_delimiter = ',', default_value = "2,4,8,16,32,64")]
    workers: Vec<String>,
    /// Read the events of any simulator from this CSV file, and run nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["command", "stop", "prefix", "keep"])]
    events: Option<PathBuf>,
    /// End the simulation at this simulated time
    #[arg(long, value_name = "TIME")]
    stop: Option<String>,
    /// The folder that has ns-3's include/ns3 [default: near the libraries that the program loads]
    #[arg(long, value_name = "DIR")]
    prefix: Option<PathBuf>,
    /// Keep the recording as a file for --events
    #[arg(long, value_name = "FILE")]
    keep: Option<PathBuf>,
    /// What a packet between two ranks costs them together [default: from ns-3's measured speed, or 2us]
    #[arg(long, value_name = "TIME")]
    packet_cost: Option<String>,
    /// The time that a message takes between two workers [default: 1us]
    #[arg(long, value_name = "TIME")]
    latency: Option<String>,
    /// An ns-3 program or a script that starts one, with its arguments
    #[arg(last = true, value_name = "PROGRAM", required_unless_present = "events")]
    command: Vec<OsString>,
}

/// What is asked about any recording.
struct Question {
    workers: Vec<u64>,
    overheads: GivenOverheads,
}

pub fn profile(arguments: &Arguments) -> Result<()> {
    let question = arguments.question()?;
    let mut notes = Notes::default();
    let Some(path) = &arguments.events else { return profile_program(arguments, &question) };
    let file = EventFile::open(path, &mut notes);
    console::tell_notes(&notes);
    let file = file?;
    arguments.make_folder()?;
    console::print(report(arguments, &question, &path.display().to_string(), &file)?)
}

fn profile_program(arguments: &Arguments, question: &Question) -> Result<()> {
    let probing = Probing {
        command: &arguments.command,
        prefix: arguments.prefix.as_deref(),
        stop_s: seconds("stop", arguments.stop.as_deref())?,
        out: &arguments.out,
    };
    arguments.make_folder()?;
    if let Some(path) = &arguments.keep {
        check_writable(path)?;
    }
    let mut notes = Notes::default();
    let probed = probing.run(&mut notes)?;
    console::tell_notes(&notes);
    if let Some(path) = &arguments.keep {
        write_events(path, probed.recording())?;
    }
    let words: Vec<_> =
        arguments.command.iter().map(|word| shell_word(&word.to_string_lossy())).collect();
    // Standard output is the program's own.
    console::tell(format!(
        "\n{}",
        report(arguments, question, &words.join(" "), probed.recording())?
    ));
    match probed.failure {
        Some(failure) => Err(Error::failure(failure)),
        None => Ok(()),
    }
}

/// Writes the files, and returns the text for the terminal.
fn report(
    arguments: &Arguments,
    question: &Question,
    subject: &str,
    recording: &dyn Recording,
) -> Result<String> {
    let profile = analysis::profile(recording, &question.workers, question.overheads)?;
    write_profile(&arguments.out, subject, &profile, &recording.description().nodes)?;
    let page = arguments.out.join("profile.html");
    Ok(format!("{}\n\nThe figures are in {}.", profile_for_terminal(&profile), page.display()))
}

impl Arguments {
    fn question(&self) -> Result<Question> {
        let count = |text: &String| Located::from(&**text).whole(&WORKERS);
        let mut workers: Vec<u64> = self.workers.iter().map(count).collect::<Result<_>>()?;
        workers.sort_unstable();
        workers.dedup();
        let overheads = GivenOverheads {
            packet_s: seconds("packet-cost", self.packet_cost.as_deref())?,
            latency_s: seconds("latency", self.latency.as_deref())?,
        };
        Ok(Question { workers, overheads })
    }

    fn make_folder(&self) -> Result<()> {
        std::fs::create_dir_all(&self.out).map_err(cannot_write(&self.out))?;
        check_writable(&self.out.join("profile.json"))
    }
}

fn seconds(flag: &'static str, text: Option<&str>) -> Result<Option<f64>> {
    let Some(text) = text else { return Ok(None) };
    let picoseconds = Located::from(text).real(&Param::new(flag, Kind::Time, ""))?;
    Ok(Some(picoseconds / 1e12))
}
