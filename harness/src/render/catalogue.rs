//! The models, workloads and backends of a program. Everything here comes from the declarations.

use serde::Serialize;
use simbench_kernel::{Error, Metric, Param, Params, Result, common};

use super::tables::{View, markdown};
use crate::base::{Registry, aligned, case, one_line};

const GROUPS: [&str; 3] = ["models", "workloads", "backends"];

#[derive(Serialize)]
struct Entry {
    #[serde(skip)]
    group: &'static str,
    name: &'static str,
    about: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    params: Option<Vec<Declared>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    options: Option<Vec<Declared>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    metrics: Option<Vec<Reported>>,
    /// Whether a backend can run on this machine, and if not, why.
    #[serde(skip_serializing_if = "Option::is_none")]
    ready: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct Declared {
    name: &'static str,
    aliases: Vec<&'static str>,
    default: Option<&'static str>,
    accepts: String,
    help: &'static str,
}

#[derive(Serialize)]
struct Reported {
    name: &'static str,
    help: &'static str,
}

fn declared(params: &[Param]) -> Option<Vec<Declared>> {
    let describe = |param: &Param| Declared {
        name: param.name(),
        aliases: param.names().skip(1).collect(),
        default: param.default_text(),
        accepts: if param.name() == case::WORKLOAD.name() {
            "a name from `simbench list workloads`".into()
        } else {
            param.accepts()
        },
        help: param.help(),
    };
    Some(params.iter().map(describe).collect())
}

fn reported(metrics: Vec<Metric>) -> Option<Vec<Reported>> {
    Some(metrics.iter().map(|metric| Reported { name: metric.name, help: metric.help }).collect())
}

fn entries(registry: &Registry) -> Result<Vec<Entry>> {
    let entry = |group, name, about| Entry {
        group,
        name,
        about,
        params: None,
        options: None,
        metrics: None,
        ready: None,
        reason: None,
    };
    let mut entries = Vec::new();
    for model in &registry.models {
        let params = declared(&case::parameters(&**model, registry.workload(model.workload())?));
        entries.push(Entry { params, ..entry("models", model.name(), model.about()) });
    }
    for workload in &registry.workloads {
        let params = declared(&workload.params());
        let metrics = reported(workload.metrics());
        entries.push(Entry {
            params,
            metrics,
            ..entry("workloads", workload.name(), workload.about())
        });
    }
    for backend in &registry.backends {
        let options = declared(&backend.options());
        let metrics = reported(backend.metrics());
        // With an option that must be given, there is nothing to check yet.
        let unready = Params::new(&backend.options(), &[])
            .ok()
            .and_then(|usual| backend.check_ready(&usual).err());
        entries.push(Entry {
            ready: Some(unready.is_none()),
            reason: unready.as_ref().map(one_line),
            options,
            metrics,
            ..entry("backends", backend.name(), backend.about())
        });
    }
    Ok(entries)
}

pub fn listing(registry: &Registry, name: Option<&str>, json: bool) -> Result<String> {
    let entries = entries(registry)?;
    let of = |group| entries.iter().filter(|entry| entry.group == group).collect::<Vec<_>>();
    let groups: Vec<&str> =
        GROUPS.into_iter().filter(|&group| name.is_none_or(|n| n == group)).collect();
    if !groups.is_empty() {
        let object = groups.iter().map(|&group| (group.to_string(), serde_json::json!(of(group))));
        let object = serde_json::Value::Object(object.collect());
        let overviews: Vec<String> =
            groups.iter().map(|&group| overview(group, &of(group))).collect();
        return Ok(if json {
            format!("{object:#}")
        } else {
            overviews.join("\n\n") + "\n\n`simbench list NAME` shows the parameters of one."
        });
    }
    let name = name.unwrap_or_default();
    let Some(entry) = entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)) else {
        return Err(Error::unknown("name", name, entries.iter().map(|e| e.name).chain(GROUPS)));
    };
    Ok(if json { format!("{:#}", serde_json::json!(entry)) } else { details(entry) })
}

fn overview(group: &str, entries: &[&Entry]) -> String {
    let line = |entry: &&Entry| {
        let mut cells = vec![format!("  {}", entry.name)];
        if let Some(is_ready) = entry.ready {
            cells.push(if is_ready { "ready" } else { "not ready" }.into());
        }
        cells.push(entry.about.into());
        cells
    };
    let table = aligned(&entries.iter().map(line).collect::<Vec<_>>(), |_| false);
    let reasons = entries
        .iter()
        .filter_map(|entry| Some(format!("\n  {}: {}", entry.name, entry.reason.as_ref()?)));
    format!("{group}\n{table}{}", reasons.collect::<String>())
}

fn details(entry: &Entry) -> String {
    let mut text = format!("{}: {}", entry.name, entry.about);
    if let Some(reason) = &entry.reason {
        text += &format!("\nNot ready: {reason}");
    }
    for (heading, params) in [("parameters (-p)", &entry.params), ("options (-o)", &entry.options)]
    {
        let Some(params) = params.as_ref().filter(|params| !params.is_empty()) else { continue };
        text += &format!("\n\n{heading}");
        for Declared { name, aliases, default, accepts, help } in params {
            let default = default.map_or(" (required)".into(), |default| format!(" = {default}"));
            let also = aliases.iter().map(|alias| format!("; also {alias}")).collect::<String>();
            text += &format!("\n  {name}{default}\n      {help}.\n      Takes {accepts}{also}.");
        }
    }
    if let Some(metrics) = entry.metrics.as_ref().filter(|metrics| !metrics.is_empty()) {
        let lines: Vec<_> =
            metrics.iter().map(|m| vec![format!("  {}", m.name), m.help.into()]).collect();
        text += &format!("\n\nreports\n{}", aligned(&lines, |_| false));
    }
    text
}

/// Everything that is declared, as a page of the manual. A model's table leaves out what is just as
/// in its workload's.
pub fn reference(registry: &Registry) -> Result<String> {
    let entries = entries(registry)?;
    let common = [common::ALL, &[simbench_models::CHANGES]].concat();
    let mut text = String::from(
        "# Reference\n\nThis page is the output of `simbench list --markdown`.\n\n## Every model\n",
    );
    text += &table(&declared(&common).unwrap_or_default(), &[]);
    for group in GROUPS {
        text += &format!("\n## {}{}\n", group[..1].to_uppercase(), &group[1..]);
        for Entry { name, about, params, options, metrics, .. } in
            entries.iter().filter(|entry| entry.group == group)
        {
            text += &format!("\n### {name}\n\n{}.\n", about.trim_end_matches('.'));
            let workload =
                registry.model(name).and_then(|model| registry.workload(model.workload()));
            let known =
                [&common[..], &workload.map_or(Vec::new(), |workload| workload.params())].concat();
            text += &table(params.as_ref().or(options.as_ref()).map_or(&[], Vec::as_slice), &known);
            let rows =
                metrics.iter().flatten().map(|metric| vec![metric.name.into(), metric.help.into()]);
            text += &markdown_table(&["result", "meaning"], rows.collect());
        }
    }
    Ok(text.trim_end().into())
}

fn table(params: &[Declared], known: &[Param]) -> String {
    let is_new = |own: &&Declared| {
        let same = known.iter().rfind(|param| param.name() == own.name);
        same.is_none_or(|param| param.default_text() != own.default)
    };
    let row = |Declared { name, aliases, default, accepts, help }: &Declared| {
        let names = [&[*name][..], aliases].concat().join(", ");
        vec![names, default.unwrap_or("required").into(), accepts.clone(), help.to_string()]
    };
    markdown_table(
        &["name", "default", "takes", "meaning"],
        params.iter().filter(is_new).map(row).collect(),
    )
}

fn markdown_table(names: &[&str], rows: Vec<Vec<String>>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    format!("\n{}", markdown::table(&View::of_cells(names, names.len(), rows)))
}
