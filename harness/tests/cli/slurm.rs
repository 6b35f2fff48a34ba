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
    let folder = Folder::new();
    let page = std::fs::read_to_string(checkout().join("docs/clusters.md")).unwrap();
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
}

/// The arguments and the environment that simbench gives srun, when `start` starts it on a node whose
/// two cores have two threads each.
fn launches(site_default: &str, start: &str) -> String {
    let folder = Folder::new();
    folder.script(
        "spy/srun",
        &format!(
            "echo \"$* bound:$SLURM_CPU_BIND\" >>{}\nexec /usr/bin/srun \"$@\"",
            folder.path("log").display()
        ),
    );
    folder.write(
        "e.toml",
        &experiment(
            "torus",
            "backends = 'mpi'\nworkers = 'cores'\nrepeats = 1\nparams.duration = '100us'",
        ),
    );
    folder.script("job", &format!("export PATH=$PWD/spy:$PATH\nexec {SIMBENCH} sweep e.toml"));
    let mut command = Command::new(checkout().join("scripts/with-slurm"));
    command.args(["timeout", "300", "bash", "-ec", &format!("{start} ./job")]);
    command.env("SLURM_TEST_NODE", "CPUs=4 Sockets=1 CoresPerSocket=2 ThreadsPerCore=2");
    expect(0, command.env("SLURM_TEST_MPI", site_default).current_dir(folder.path("")));
    folder.read("log").lines().last().unwrap().into()
}

#[test]
#[ignore = "starts Slurm"]
fn each_rank_gets_a_whole_core_and_the_sites_settings_hold() {
    let in_a_job = launches("none", "salloc -Q --exclusive");
    assert_says(&in_a_job, &["--mpi=pmix", "--ntasks=2 --cpus-per-task=2"]);
    let in_a_step = launches("pmix", "srun --exclusive -n 1 env SLURM_CPU_BIND=quiet,mask_cpu:0x1");
    assert!(!in_a_step.contains("--mpi") && in_a_step.ends_with("bound:"), "{in_a_step}");
}

#[test]
#[ignore = "starts Slurm"]
fn an_array_may_start_at_0_and_one_task_be_submitted_again() {
    let folder = Folder::new();
    folder.expect(0, "init --slurm");
    folder.write(
        "experiments.toml",
        &experiment("grid", "repeats = 1\nparams = { side = [2, 3, 4], duration = '1ms' }"),
    );
    let script = "sbatch --wait --array=0-2 job.sbatch; rm -r shards/2-of-3; sbatch --wait --array=1 job.sbatch; simbench merge .";
    under_slurm(&folder, SIMBENCH, script);
    assert_eq!(folder.column("results/x/summary.csv", "side"), ["2", "2", "3", "3", "4", "4"]);
}

#[test]
#[ignore = "starts Slurm"]
fn both_libraries_launch_in_a_job_and_in_a_step() {
    let folder = Folder::new();
    let model = "torus -p duration=1ms";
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
