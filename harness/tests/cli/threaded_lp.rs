use crate::support::*;

fn lps_and_rounds(delays: &[&str], options: &str) -> [u64; 2] {
    let folder = Folder::with(&[("net.csv", &ring(delays))]);
    let run =
        folder.run(&format!("file -p path=net.csv --backend threaded-lp --workers 2 {options}"));
    ["lps", "rounds"].map(|key| run[key].as_u64().unwrap())
}

#[test]
fn a_link_far_shorter_than_the_median_is_never_cut() {
    for options in ["", "-o partition=median", "-o lps=8"] {
        for short in ["0s", "1ns"] {
            let [lps, rounds] = lps_and_rounds(&[short, "1ms", "1ms", "1ms", "1ms"], options);
            assert!(lps == 4 && (95..=100).contains(&rounds), "{lps} LPs, {rounds} rounds");
        }
        assert_eq!(lps_and_rounds(&["0s"; 5], options), [1, 1]);
    }
}

#[test]
fn options_decide_the_number_of_lps() {
    let delays = ["1ms", "2ms", "3ms", "4ms", "5ms", "6ms"];
    for (options, lps) in [("partition=median", 3), ("partition=auto", 6), ("partition=single", 1)]
    {
        assert_eq!(lps_and_rounds(&delays, &format!("-o {options}"))[0], lps);
    }
    for lps in 1..=6 {
        assert_eq!(lps_and_rounds(&delays, &format!("-o lps={lps}"))[0], lps);
    }
}

#[test]
fn windows_skip_idle_time() {
    let run =
        Folder::new().run("grid -p side=2 -p interval=1s -p duration=10s --backend threaded-lp");
    assert_eq!(run["rounds"], 2 * 10);
}

#[test]
fn the_rounds_add_up_to_the_run() {
    let folder = Folder::new();
    let run = folder.run(
        "watts-strogatz -p n=200 -p delay=2ms --backend threaded-lp --workers 3 --rounds r.csv",
    );
    assert!(folder.read("r.csv").starts_with("round,time_ps,worker,events,p_s,s_s,m_s\n"));
    let rounds = folder.csv("r.csv");
    let sum = |column| rounds.iter().map(|row| cell(row, column)).sum::<f64>();
    assert_eq!(rounds.len() as f64, 3.0 * number(&run, "rounds"));
    assert_eq!(sum("events"), number(&run, "n_events"));
    assert_near(sum("p_s"), number(&run, "p_s"), 1e-6);
    // One worker has nothing to schedule.
    assert_near(number(&Folder::new().run("grid --backend threaded-lp"), "alpha"), 1.0, 1e-6);
}
