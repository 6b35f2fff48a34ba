//! Starting and ending real ranks. The other tests compare their answers.

use crate::support::*;

const EXPERIMENT: &str = r#"[[experiment]]
    name = "x"
    model = "grid"
    backends = "mpi"
    workers = 2
    repeats = 1
"#;

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_skips_it_and_says_how_to_get_it() {
    skip("real MPI ranks need --features mpi");
    let folder = Folder::with(&[("e.toml", EXPERIMENT)]);
    let (_, said) = folder.expect(0, "sweep e.toml");
    assert_eq!(said.matches("`--features mpi`").count(), 1);
    assert_eq!(folder.csv("results/x/runs.csv")[1]["status"], "skipped");
    assert_says(&folder.expect(2, "run grid --backend mpi").1, &["--features mpi"]);
}

#[cfg(all(feature = "mpi", target_os = "linux"))]
mod with_ranks {
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Stdio};
    use std::time::Duration;

    use nix::sys::signal::{Signal, kill, killpg};
    use nix::unistd::Pid;

    use super::*;

    /// Would run for days.
    const ENDLESS: &str = "run grid -p duration=1000000s --backend mpi --workers 3";

    /// The ranks that are running in the test's own folder.
    fn ranks(folder: &Folder) -> Vec<Pid> {
        let here = folder.path("").canonicalize().unwrap();
        let rank = |entry: std::fs::DirEntry| {
            let words = std::fs::read_to_string(entry.path().join("cmdline")).ok()?;
            let ours = std::fs::read_link(entry.path().join("cwd")).ok()? == here;
            let is_rank = words.split('\0').nth(2) == Some("--rank");
            (ours && is_rank).then_some(Pid::from_raw(entry.file_name().to_str()?.parse().ok()?))
        };
        std::fs::read_dir("/proc").unwrap().flatten().filter_map(rank).collect()
    }

    fn wait_for_ranks(folder: &Folder, count: usize) {
        let is_so = |_| {
            std::thread::sleep(Duration::from_millis(20));
            ranks(folder).len() == count
        };
        if !(0..2000).any(is_so) {
            let left = ranks(folder);
            for &rank in &left {
                _ = kill(rank, Signal::SIGKILL);
            }
            panic!("{} ranks are running, not {count}", left.len());
        }
    }

    fn start(folder: &Folder) -> Child {
        let child =
            folder.command(ENDLESS).process_group(0).stderr(Stdio::piped()).spawn().unwrap();
        wait_for_ranks(folder, 3);
        child
    }

    #[test]
    fn a_killed_rank_ends_the_run_with_the_cause() {
        let folder = Folder::new();
        let child = start(&folder);
        kill(ranks(&folder)[2], Signal::SIGKILL).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_says(&String::from_utf8_lossy(&output.stderr), &["rank", "signal 9"]);
        wait_for_ranks(&folder, 0);
    }

    #[test]
    fn a_launcher_that_hangs_after_its_ranks_is_ended() {
        let hangs = "echo 'process rank 1 exited on signal 9' >&2; exec sleep 100000";
        let folder = Folder::with(&[("hangs.sh", hangs)]);
        let mut command = folder.command("run grid --backend mpi -o");
        assert_says(&expect(1, command.arg("launcher=sh hangs.sh")).1, &["rank 1", "signal 9"]);
    }

    #[test]
    fn no_rank_outlives_ctrl_c_or_a_killed_harness() {
        for ctrl_c in [true, false] {
            let folder = Folder::new();
            let mut child = start(&folder);
            if ctrl_c {
                killpg(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap()
            } else {
                child.kill().unwrap()
            }
            child.wait().unwrap();
            wait_for_ranks(&folder, 0);
        }
    }

    #[test]
    fn no_rank_outlives_a_time_out() {
        let text = EXPERIMENT.to_string() + "timeout = \"2s\"\nparams.duration = \"1000000s\"";
        let folder = Folder::with(&[("e.toml", &text)]);
        folder.expect(1, "sweep e.toml");
        assert_eq!(folder.csv("results/x/runs.csv")[1]["status"], "timeout");
        wait_for_ranks(&folder, 0);
    }

    #[test]
    fn a_rank_that_cannot_read_the_file_or_reads_another_says_so() {
        // As on a host that has its own disk.
        let elsewhere = r#"[ "$OMPI_COMM_WORLD_RANK" = 1 ] && cd other; exec "$@""#;
        let folder = Folder::with(&[("net.txt", "1 2\n"), ("move.sh", elsewhere), ("other/x", "")]);
        let mut command = folder.command("run file -p path=net.txt --backend mpi --workers 2 -o");
        command.arg("launcher=mpirun -n {workers} sh move.sh");
        assert_says(&expect(2, &mut command).1, &["rank 1: cannot read net.txt"]);
        folder.write("other/net.txt", "1 2\n2 3\n");
        assert_says(&expect(2, &mut command).1, &["ranks 0 and 1 have read different networks"]);
        wait_for_ranks(&folder, 0);
    }

    #[test]
    fn a_launcher_that_cannot_work_is_named() {
        for (launcher, status, expected) in [
            ("no-such-launcher", 2, "cannot run no-such-launcher"),
            ("mpirun -n 1", 2, "started 1 ranks, not 2"),
            ("false", 1, "false ended without a result"),
        ] {
            let folder = Folder::new();
            let mut command = folder.command("run grid --backend mpi --workers 2 -o");
            assert_says(
                &expect(status, command.arg(format!("launcher={launcher}"))).1,
                &[expected],
            );
        }
    }

    #[test]
    fn the_users_binding_and_tags_are_kept_and_a_failure_is_told_briefly() {
        let folder = Folder::with(&[(
            "loud.sh",
            "yes 'a long line' | head -c 200000 | tr -d '\\n'; exit 3",
        )]);
        let run = |status, launcher: &str| {
            let mut command = folder.command("run torus -p duration=1ms --backend mpi --json -o");
            expect(status, command.arg(format!("launcher={launcher}")).env("PMI_RANK", "0"))
        };
        let tagged: serde_json::Value = serde_json::from_str(
            &run(0, "mpirun -n 1 --map-by hwthread --bind-to hwthread --tag-output").0,
        )
        .unwrap();
        assert_eq!(answer(&tagged), answer(&folder.run("torus -p duration=1ms")));
        assert!(
            tagged["placement"]
                .as_str()
                .unwrap()
                .rsplit(' ')
                .next()
                .unwrap()
                .parse::<u32>()
                .is_ok()
        );
        let said = run(1, "sh loud.sh").1;
        assert!(said.len() < 500 && said.contains("help: "), "{said}");
    }

    #[test]
    fn a_sweep_uses_a_host_file_and_marks_more_ranks_than_cores() {
        let many = simbench::kernel::cores() + 1;
        let text = EXPERIMENT.replace("workers = 2", &format!("workers = [1, {many}]"))
            + "options.mpi.hostfile = \"my hosts\"";
        let folder = Folder::with(&[("in/e.toml", &text), ("in/my hosts", "localhost slots=1\n")]);
        folder.expect(0, "sweep in/e.toml");
        let runs = folder.csv("results/x/runs.csv");
        assert_eq!([&runs[1]["oversubscribed"], &runs[2]["oversubscribed"]], ["false", "true"]);
    }

    #[test]
    fn a_rank_holds_only_its_share_of_the_packets() {
        let model = "watts-strogatz -p n=20000 -p duration=20ms --backend mpi --workers";
        let [one, four] = [1, 4].map(|ranks| Folder::new().run(&format!("{model} {ranks}")));
        assert_eq!(answer(&one), answer(&four));
        assert!(number(&four, "peak_rss_bytes") < 0.6 * number(&one, "peak_rss_bytes"));
    }
}
