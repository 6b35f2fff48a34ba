//! Starts the user's program with the loader preloaded, and finds the simulation that it ran.

use std::ffi::OsString;
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use memchr::memmem;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level::signal_name;
use simbench_backends::profiling;
use simbench_kernel::{Error, Notes, Result, Scratch, cannot_write};

use super::recording::ProbeRecording;
use crate::base::entries_of;
use crate::base::events::Recording;
use crate::measure::process_tree::{ProcessTree, end_tidily_on_signals};

/// Tells [`place_probe`], in another process, where the headers are.
const PREFIX: &str = "SIMBENCH_PROBE_PREFIX";
/// The file in which [`place_probe`] leaves its error.
const PROBLEM: &str = "problem";
/// The time in which a program may end by itself on Ctrl-C.
const GRACE: Duration = Duration::from_millis(500);

pub struct Probing<'a> {
    /// The program and its arguments.
    pub command: &'a [OsString],
    pub prefix: Option<&'a Path>,
    pub stop_s: Option<f64>,
    /// Where the recording is kept meanwhile, since the temporary folder may be in memory.
    pub out: &'a Path,
}

pub struct Probed {
    recording: ProbeRecording,
    /// Why the program did not end well, if so.
    pub failure: Option<String>,
    _folder: Scratch,
}

impl Probed {
    pub fn recording(&self) -> &dyn Recording {
        &self.recording
    }
}

impl Probing<'_> {
    pub fn run(&self, notes: &mut Notes) -> Result<Probed> {
        self.check_not_static()?;
        let folder = Scratch::within(self.out)?;
        let failure = self.run_into(folder.path())?;
        end_tidily_on_signals();
        if let Ok(problem) = fs::read_to_string(folder.path().join(PROBLEM)) {
            return Err(Error::input(problem));
        }
        let mut recording = longest_recording(folder.path(), failure.as_deref(), notes)?;
        // A pipe or a script can hide the exit status of the process that simulates.
        let hidden = || recording.has_died.then(|| "the simulation's process crashed".into());
        let mut failure = failure.or_else(hidden);
        if let Some(facts) = &mut recording.description.program {
            // A program that checks its own results may well fail when it is stopped early.
            if facts.cut_short.is_some()
                && let Some(cause) = failure.take()
            {
                notes.add(format!("after --stop, {cause}"));
            }
            facts.cut_short = facts.cut_short.take().or(failure.clone());
        }
        Ok(Probed { recording, failure, _folder: folder })
    }

    fn check_not_static(&self) -> Result<()> {
        let program = Path::new(&self.command[0]);
        let Ok(bytes) = fs::read(program) else { return Ok(()) };
        let has = |text: &str| memmem::find(&bytes, text.as_bytes()).is_some();
        // The name of this type is in whichever file holds ns-3's core.
        if bytes.starts_with(b"\x7fELF") && has("N3ns320DefaultSimulatorImplE") && !has("libns3") {
            let message = format!("ns-3 is linked statically into {}", program.display());
            return Err(Error::input(format!("{message}, so the probe cannot get in"))
                .help("build it with shared libraries: ./ns3 configure --disable-static"));
        }
        Ok(())
    }

    /// Returns why the program did not end well, if so.
    fn run_into(&self, folder: &Path) -> Result<Option<String>> {
        let program = self.command[0].display();
        let cannot_run = |cause| Error::input(format!("cannot run {program}: {cause}"));
        let loader = Loader::new()?;
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]);
        command.env("LD_PRELOAD", loader.with_other_preloads());
        command.env("SIMBENCH_PROGRAM", std::env::current_exe().map_err(cannot_run)?);
        command.env("SIMBENCH_RECORDINGS", folder);
        if let Some(seconds) = self.stop_s {
            command.env("SIMBENCH_STOP_S", seconds.to_string());
        }
        if let Some(prefix) = self.prefix {
            let missing = |cause| Error::input(format!("--prefix {}: {cause}", prefix.display()));
            command.env(PREFIX, prefix.canonicalize().map_err(missing)?);
        }

        let is_interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, is_interrupted.clone()).map_err(cannot_run)?;
        }
        let mut child = command.spawn().map_err(cannot_run)?;
        let status = wait(&mut child, &is_interrupted).map_err(cannot_run)?;
        if is_interrupted.load(Ordering::Relaxed) {
            return Ok(Some("the program was interrupted".into()));
        }
        Ok(match (status.code(), status.signal().and_then(signal_name)) {
            (Some(0), _) => None,
            (Some(code), _) => Some(format!("the program failed with exit status {code}")),
            (None, signal) => {
                Some(format!("the program crashed with {}", signal.unwrap_or("a signal")))
            }
        })
    }
}

fn wait(child: &mut Child, is_interrupted: &AtomicBool) -> std::io::Result<ExitStatus> {
    let mut interrupted_at = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        let has_signal = is_interrupted.load(Ordering::Relaxed);
        if has_signal && interrupted_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            ProcessTree::of(child.id()).end();
            return child.wait();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The library to preload.
struct Loader {
    path: PathBuf,
    file: File,
}

impl Loader {
    fn new() -> Result<Self> {
        let path = profiling::loader()?;
        let unreadable = |cause| Error::failure(format!("cannot read {}: {cause}", path.display()));
        Ok(Self { file: File::open(&path).map_err(unreadable)?, path })
    }

    fn with_other_preloads(&self) -> OsString {
        let mut list = std::env::var_os("LD_PRELOAD").unwrap_or_default();
        list.push(" ");
        // Spaces and colons part the list, and cannot be escaped.
        if self.path.to_string_lossy().contains([' ', ':']) {
            list.push(format!("/proc/{}/fd/{}", std::process::id(), self.file.as_raw_fd()));
        } else {
            list.push(&self.path);
        }
        list
    }
}

/// A script may start many processes that have ns-3.
fn longest_recording(
    folder: &Path,
    failure: Option<&str>,
    notes: &mut Notes,
) -> Result<ProbeRecording> {
    let mut all = Vec::new();
    for entry in entries_of(folder) {
        if entry.file_name().to_string_lossy().starts_with("events-") {
            all.push(ProbeRecording::open(&entry.path())?);
        }
    }
    if let count @ 2.. = all.iter().filter(|recording| recording.events > 0).count() {
        notes.add(format!(
            "{count} processes ran a simulation; this is of the one with most events"
        ));
    }
    match all.into_iter().max_by_key(|recording| recording.events) {
        Some(recording) if recording.events > 0 => Ok(recording),
        other => Err(no_simulation(other, failure)),
    }
}

fn no_simulation(recording: Option<ProbeRecording>, failure: Option<&str>) -> Error {
    let seen = |cause: &str| Error::failure(format!("no simulation was seen: {cause}"));
    let chosen = recording.as_ref().and_then(|recording| recording.simulator_type.as_deref());
    if let Some(own) = chosen.filter(|&chosen| chosen != "simbench::Probe") {
        return seen(&format!("the program chooses {own} as its simulator, in place of the probe"))
            .help("run it without MPI or threads, and leave SimulatorImplementationType unset");
    }
    match (failure, recording) {
        (Some(failure), _) => seen(&format!("{failure} before it ran an event")),
        (None, Some(_)) => seen("the program has ns-3, but ran no event"),
        (None, None) => seen("no process loaded the shared libraries of ns-3").help(
            "a program escapes the probe if it is linked statically, or started without LD_PRELOAD; \
             other simulators use --events",
        ),
    }
}

/// What the loader asks for, in a process that has loaded ns-3's `core` library.
pub fn place_probe(core: &Path, folder: &Path, place: &Path) -> Result<()> {
    let prefix = std::env::var_os(PREFIX).map(PathBuf::from);
    match profiling::probe(core, prefix.as_deref()) {
        Ok(probe) => {
            // A process that replaces itself by another program asks twice.
            _ = fs::remove_file(place);
            std::os::unix::fs::symlink(probe, place).map_err(cannot_write(place))
        }
        Err(error) => {
            fs::write(folder.join(PROBLEM), error.to_string()).map_err(cannot_write(folder))
        }
    }
}
