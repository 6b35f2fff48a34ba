//! The speed map, and scenarios off it.

/// Twelve unlike scenarios. `FILES` is the folder of public topologies under `SIMBENCH_CORPUS`.
const MAP: [&str; 12] = [
    "watts-strogatz n=10000 duration=40ms",
    "watts-strogatz n=10000 delay=100us duration=15ms",
    "watts-strogatz n=1000 delay=1us duration=100ms",
    "watts-strogatz n=10000 delay=exponential(5ms) duration=20ms",
    "grid side=30 duration=300ms",
    "torus side=24 duration=40ms",
    "fat-tree k=8 transport=dctcp duration=4ms",
    "fat-tree k=8 transport=dctcp delay=uniform(100ns,5us) duration=4ms",
    "fat-tree k=16 transport=dctcp sizes=grpc delay=500ns duration=200us",
    "tiers wan_nodes=30 mans=20 man_nodes=10 lans_per_man=10 lan_nodes=10 interval=100ms",
    "file path=FILES/Kdl.gml duration=100ms",
    "file path=FILES/Geant2012.gml bandwidth=10Gbps workload=flows duration=400ms",
];

/// Small RPCs, mixed delays, and nodes of high degree.
const OFF_THE_MAP: [&str; 4] = [
    "spine-leaf spines=16 leaves=32 hosts_per_leaf=16 sizes=grpc transport=dctcp duration=200us",
    "bcube n=8 levels=3 sizes=grpc delay=uniform(500ns,4us) duration=2ms",
    "file path=FILES/snap_as20graph.txt delay=exponential(2ms) duration=20ms",
    "fat-tree k=12 transport=dctcp incast=0.2 delay=uniform(200ns,3us) duration=2ms",
];

pub fn map() -> Vec<String> {
    with_flags(&MAP)
}

pub fn off_the_map() -> Vec<String> {
    with_flags(&OFF_THE_MAP)
}

/// Each as a model with its flags.
fn with_flags(scenarios: &[&str]) -> Vec<String> {
    let corpus = std::env::var("SIMBENCH_CORPUS");
    let mut models = Vec::new();
    for scenario in scenarios {
        let model = scenario.replace(' ', " -p ");
        match &corpus {
            Ok(corpus) => models.push(model.replace("FILES", &format!("{corpus}/topologies"))),
            Err(_) if model.contains("FILES") => {
                println!("\nskipped without SIMBENCH_CORPUS: {model}");
            }
            Err(_) => models.push(model),
        }
    }
    models
}
