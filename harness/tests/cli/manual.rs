//! The manual and the shipped experiment files are true to the program.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::*;

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = read_dir(checkout().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

/// The manual's blocks of code in one language. The tutorials have tests of their own.
fn blocks(language: &str) -> Vec<String> {
    let of_page = |page: PathBuf| -> Vec<String> {
        let text = read_to_string(page).unwrap();
        let first_line = format!("{language}\n");
        text.split("```")
            .filter_map(|part| part.strip_prefix(&first_line))
            .map(Into::into)
            .collect()
    };
    let blocks: Vec<_> = files("docs", "md")
        .into_iter()
        .filter(|page| {
            !["own-simulator.md", "gate-ci.md", "paper-figure.md"]
                .iter()
                .any(|name| page.ends_with(name))
        })
        .flat_map(of_page)
        .collect();
    assert!(blocks.len() > 3, "the manual has lost its examples in {language}");
    blocks
}

/// Runs a line of the manual, and returns what it prints.
pub fn shell(folder: &Folder, line: &str) -> String {
    let mut shell = Command::new("bash");
    shell.args(["-c", &format!("PATH=$(dirname \"$0\"):$PATH; {line}"), SIMBENCH]);
    let usual = folder.command("");
    shell.envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))));
    expect(0, shell.current_dir(folder.path(""))).0
}

#[test]
fn the_reference_is_what_is_declared() {
    let saved = read_to_string(checkout().join("docs/reference.md")).unwrap();
    assert!(Folder::new().expect(0, "list --markdown").0 == saved, "run `just reference`");
}

#[test]
fn commands_run_as_written() {
    let needs = |line: &str| {
        let mut backends = ["mpi", "ns3", "ns2", "fpga"].into_iter();
        backends.find(|name| line.contains(" run ") && line.contains(&format!("--backend {name}")))
    };
    // The others build the program, or run whole sweeps.
    for block in blocks("sh").iter().filter(|block| block.starts_with("simbench ")) {
        let folder = Folder::new();
        for line in block.lines().filter(|line| needs(line).is_none_or(is_ready)) {
            shell(&folder, line);
        }
    }
}

#[test]
fn examples_are_sound_experiments() {
    for block in blocks("toml") {
        let folder = Folder::with(&[("e.toml", &block)]);
        folder.expect(0, "init --examples");
        folder.expect(0, "sweep e.toml --dry-run --no-memory-check");
    }
}

#[test]
fn the_papers_experiments_are_sound_with_each_preset() {
    let folder = Folder::new();
    for file in files("experiments", "toml") {
        let text = read_to_string(&file).unwrap();
        let mut presets = vec![String::new()];
        for name in ["large", "reference"] {
            if text.contains(&format!("preset.{name}")) {
                presets.push(format!("--preset {name}"));
            }
        }
        for preset in presets {
            let arguments = format!("sweep --dry-run --no-memory-check {preset}");
            assert_says(&expect(0, folder.command(&arguments).arg(&file)).0, &["runs to do"]);
        }
    }
}

#[test]
fn links_lead_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        kept.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for page in files("docs", "md").into_iter().chain(files("", "md")) {
        for rest in read_to_string(&page).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, part) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_part = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == part)
            };
            let is_sound = link.starts_with("https:")
                || target.exists()
                    && (part.is_empty() || read_to_string(target).is_ok_and(has_part));
            assert!(is_sound, "{}: {link}", page.display());
        }
    }
}
