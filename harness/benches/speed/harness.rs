//! The harness itself: its cost for each run, a large report, and a large file.

use crate::bench::Bench;
use crate::figures::Figures;
use crate::figures::Target::AtMost;

const MANY_RUNS: &str = "
[[experiment]]
name = 'many'
model = 'grid'
workers = [1, 2]
seeds = { from = 1, to = 4 }
params = { side = { from = 2, to = 11 }, duration = { from = '1us', to = '28us', step = '1us' } }
";

pub fn harness(bench: &Bench) {
    println!("\nthe harness");
    bench.write("many.toml", MANY_RUNS);
    let each_run = bench.seconds("sweep many.toml --fresh") / 10_080.0;
    Figures::one(1e3 * each_run).report("ms for each of 10,080 tiny runs", AtMost(20.0));
    Figures::one(bench.seconds("report .")).report("seconds to report them", AtMost(10.0));

    let growth = seconds_to_load(bench, 10_000_000) / seconds_to_load(bench, 1_000_000);
    Figures::one(growth).report("loading 10 million links / 1 million", AtMost(20.0));
}

fn seconds_to_load(bench: &Bench, links: u64) -> f64 {
    let link = |index| format!("{} {}\n", index / 2, simbench::kernel::hash([index]) % (links / 2));
    bench.write("links.txt", &(0..links).map(link).collect::<String>());
    bench.seconds("topology file -p path=links.txt")
}
