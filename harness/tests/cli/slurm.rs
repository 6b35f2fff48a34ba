//! Under a real Slurm, and with MPICH. `scripts/test-slow` runs these.

use std::path::Path;
use std::process::Command;

use crate::manual::checkout;
use crate::support::*;

/// Runs `script` where `simbench` is `program`, and returns what it prints.
fn under_slurm(folder: &Folder, program: &str, script: &str) -> String {
    let path = format!(
        "{}:{}",
        Path::new(program).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = Command::new(checkout().join("scripts/with-slurm"));
    let script = format!("trap 'cat slurm-*.out >&2 || true' EXIT; {script}");
    command.args(["timeout", "600", "bash", "-ec", &script]).env("PATH", path);
    expect(0, command.current_dir(folder.path(""))).0
}

fn mpich() -> String {
    std::env::var("SIMBENCH_MPICH").expect("SIMBENCH_MPICH, as scripts/test-slow sets it")
}

#[test]
#[ignore = "starts Slurm"]
fn the_manuals_jobs_run_as_written() {
    let (folder, page) =
        (Folder::new(), std::fs::read_to_string(checkout().join("docs/clusters.md")).unwrap());
    under_slurm(
        &folder,
        SIMBENCH,
        &page.split("```").filter_map(|part| part.strip_prefix("bash\n")).collect::<String>(),
    );
    for out in ["study", "parts"] {
        let [strong, weak] =
            ["strong", "weak"].map(|name| folder.csv(&format!("{out}/results/{name}/summary.csv")));
        assert_eq!((strong.len(), weak.len()), (5, 4));
        assert!(
            strong
                .iter()
                .chain(&weak)
                .all(|row| row["status"] == "ok" && row["checked"] == "digest")
        );
        assert_says(&strong[4]["placement"], &["localhost: ", " x2"]);
    }
    // Its own two ranks would count as two busy cores.
    let runs = folder.csv("study/results/strong/runs.csv");
    let loads = runs
        .iter()
        .filter(|run| run["workers"] == "2")
        .filter_map(|run| run["other_load"].parse::<f64>().ok());
    assert!(loads.reduce(f64::min).unwrap() < 0.4);
}

#[test]
#[ignore = "starts Slurm"]
fn both_libraries_launch_in_a_job_and_in_a_step() {
    let (folder, model) = (Folder::new(), "torus -p duration=1ms");
    let run = format!("simbench run {model} --json --backend mpi --workers");
    let script = format!(
        "salloc -Q -n 2 {run} 2; salloc -Q -n 2 {run} 1 -o threads=2; salloc -Q -n 2 {run} 3; srun --mpi=pmi2 -c 2 {run} 2
         salloc -Q -n 2 {run} 2 -o 'launcher=srun --label -n {{workers}} -c {{threads}}'"
    );
    for program in [SIMBENCH, &mpich()] {
        let printed = under_slurm(&folder, program, &script);
        assert_eq!(
            printed.matches(folder.run(model)["digest"].as_str().unwrap()).count(),
            5,
            "{printed}"
        );
    }
    let said = under_slurm(
        &folder,
        SIMBENCH,
        &format!("! salloc -Q -n 2 {run} 2 -o 'launcher=srun --mpi=none -n 2' 2>&1"),
    );
    assert!(said.len() < 1200 && said.contains("help: "), "{said}");
}

#[test]
#[ignore = "needs a build with MPICH"]
fn mpich_gives_the_same_answers() {
    let folder = Folder::new();
    for model in ["watts-strogatz -p n=300", "fat-tree -p duration=1ms"] {
        for options in ["", "-o sync=null-message -o partition=block", "-o threads=2"] {
            let arguments = format!("run {model} --json --backend mpi --workers 3 {options}");
            let printed = expect(0, Command::new(mpich()).args(arguments.split_whitespace())).0;
            assert_eq!(
                answer(&serde_json::from_str(&printed).unwrap()),
                answer(&folder.run(model))
            );
        }
    }
    assert_says(&expect(0, Command::new(mpich()).arg("build")).0, &["MPICH"]);
}
