//! The outside engines that a file gives names, as `[engine.NAME]`.

use simbench_kernel::{Backend, Metric, Result};

use super::axis::Values;
use super::definition::Settings;
use super::errors::Errors;
use super::shapes::Entries;
use crate::base::{Located, Registry, Setting, declaration, shell_word};

pub const PROGRAM: &str = "program";

pub struct NamedEngine {
    pub backend: &'static dyn Backend,
    pub options: Settings,
}

impl NamedEngine {
    /// An engine that has no options yet.
    pub fn new(registry: &Registry, name: &Located, metrics: &[Located]) -> Result<Self> {
        let is_allowed = |c: char| c.is_alphanumeric() || "-_.+".contains(c);
        if !name.text.starts_with(char::is_alphanumeric) || !name.text.chars().all(is_allowed) {
            let error = name.error("this cannot be an engine's name");
            return Err(error.help("start with a letter or digit, and add only those and -_.+"));
        }
        if registry.backend(&name.text).is_ok() {
            return Err(name.error("simbench has a backend of this name").help("choose another"));
        }
        // Backends and metrics are declared for as long as the program runs.
        let lasting = |text: &Located| &*text.text.clone().leak();
        let metrics = metrics.iter().map(|metric| Metric::new(lasting(metric), "The engine's own"));
        let backend = Box::leak(simbench_backends::named_engine(lasting(name), metrics.collect()));
        Ok(Self { backend, options: Settings::default() })
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.backend.name().eq_ignore_ascii_case(name.trim())
    }

    /// Its options, for a single run. Those that are `given` take the place of the file's.
    pub fn settings_with(&self, given: &[Setting]) -> Result<Vec<Setting>> {
        let mut settings = given.to_vec();
        for (key, values) in &self.options.0 {
            if given.iter().all(|setting| setting.key.text != key.text) {
                let help = format!("choose one with -o {}=VALUE", key.text);
                let value = values.one().map_err(|error| error.help(help))?;
                settings.push(Setting { key: key.clone(), value });
            }
        }
        Ok(settings)
    }
}

pub fn named_engines(
    all: &Entries<Settings>,
    registry: &Registry,
    errors: &mut Errors,
) -> Vec<NamedEngine> {
    let mut engines: Vec<NamedEngine> = Vec::new();
    for (name, keys) in &all.0 {
        if engines.iter().any(|earlier| earlier.is_called(&name.text)) {
            errors.add(name.error("two engines have this name"));
        }
        engines.extend(errors.keep(read(registry, name, keys)));
    }
    engines
}

fn read(registry: &Registry, name: &Located, keys: &Settings) -> Result<NamedEngine> {
    let metrics = keys.get("metrics").map(Values::plain).transpose()?.unwrap_or_default();
    let mut engine = NamedEngine::new(registry, name, &metrics)?;
    engine.options = with_inputs_joined(keys)?;
    engine.options.0.retain(|(key, _)| key.text != "metrics");
    let declared = engine.backend.options();
    for (key, _) in &engine.options.0 {
        declaration(&declared, key, "key of an engine")?;
    }
    Ok(engine)
}

/// Any other list among options is an axis, but the list of `inputs` is one value.
pub fn with_inputs_joined(options: &Settings) -> Result<Settings> {
    let mut options = options.clone();
    if let Some((_, inputs)) = options.0.iter_mut().find(|(key, _)| key.text == "inputs") {
        let words: Vec<String> =
            inputs.plain()?.iter().map(|input| shell_word(&input.text)).collect();
        let text = if words.is_empty() { "none".into() } else { words.join(" ") };
        *inputs = Values::of_text(inputs.place.with_text(text));
    }
    Ok(options)
}

/// The one engine that a gate compares, with the file that stands for its `program`.
#[derive(Clone)]
pub struct EngineBuild {
    pub name: String,
    pub program: String,
}
