use simbench_kernel::{
    Clock, Measure, Network, Notes, Outcome, Param, Params, Request, Result, Scenario,
    VirtualCores, common,
};

/// Reads `key=value` words.
fn params<'a>(declared: &[Param], words: impl Iterator<Item = &'a str>) -> Params {
    let parse = |word: &'a str| {
        let (key, text) = word.split_once('=').unwrap();
        let param = declared.iter().rfind(|param| param.is_called(key)).unwrap();
        (param.name(), param.parse(text).unwrap())
    };
    Params::new(declared, &words.map(parse).collect::<Vec<_>>()).unwrap()
}

/// From a model, a workload, and their parameters.
pub fn scenario(text: &str, seed: u64) -> Scenario {
    let mut words = text.split(' ');
    let model = words.next().unwrap();
    let workload = words.next().unwrap();
    let model = simbench_models::models().into_iter().find(|m| m.name() == model).unwrap();
    let workload = simbench_models::workloads().into_iter().find(|w| w.name() == workload).unwrap();
    let params = params(&[common::ALL, &model.params(), &workload.params()].concat(), words);
    let notes = &mut Notes::default();
    let network = Network::new(&*model, &params, seed, notes).unwrap();
    Scenario::new(network, &*workload, &params, notes).unwrap()
}

/// `engine` is a backend and its options. Without a clock, it runs on real cores.
pub fn run(
    scenario: &Scenario,
    engine: &str,
    workers: usize,
    clock: Option<Clock>,
) -> Result<Outcome> {
    let mut words = engine.split(' ');
    let name = words.next().unwrap();
    let backend = crate::backends().into_iter().find(|backend| backend.name() == name).unwrap();
    let mut request = Request::new(workers, params(&backend.options(), words));
    request.virtual_cores = clock.map(VirtualCores::new);
    match clock {
        Some(_) => backend.on_virtual_cores().unwrap().run(scenario, &request),
        None => backend.run(scenario, &request),
    }
}

pub fn measure(outcome: &Outcome, name: &str) -> Measure {
    outcome.measures().find(|(known, _)| *known == name).unwrap().1.clone()
}
