//! No module uses one above it, at any depth.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;
/// Each module's code, without its comments and tests.
type Sources = BTreeMap<Module, String>;

/// Each crate's folders, from the bottom up. Inside a folder any order will do that has no circle.
const ORDERS: [(&str, &str); 4] = [
    ("kernel", "base network report simulation workers"),
    ("models", "node_set survey formats changes routing topologies workloads"),
    ("backends", "base partition rounds ahead ranks engines outside"),
    ("harness", "base experiment store measure analysis render cli"),
];

fn read(path: &Path, mut module: Module, sources: &mut Sources) {
    if let Ok(entries) = path.read_dir() {
        for path in entries.map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            read(&path, [&module[..], &[name]].concat(), sources);
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        module.pop_if(|name| name == "mod" || name == "lib");
        let text = std::fs::read_to_string(path).unwrap().replace("pub(in crate::", "pub(in ");
        let code = text.split("#[cfg(test)]\nmod").next().unwrap().lines();
        sources.insert(
            module,
            code.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"),
        );
    }
}

/// The paths that follow `start`, with `a::{b, c}` as two.
fn paths(code: &str, start: &str) -> Vec<Module> {
    let after = |rest: &str| {
        let end =
            rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap_or(rest.len());
        let names = rest[end..]
            .strip_prefix('{')
            .map_or("", |list| list.split('}').next().unwrap().trim_end_matches([',', '\n', ' ']));
        let path = |name: &str| {
            format!("{}{}", &rest[..end], name.trim()).split("::").map(Into::into).collect()
        };
        names.split(',').map(path).collect::<Vec<Module>>()
    };
    code.split(start).skip(1).flat_map(after).collect()
}

/// The module that defines what `path` names, through any re-exports.
fn definer(mut module: Module, path: &[String], sources: &Sources) -> Module {
    let [name, rest @ ..] = path else { return module };
    let child = [&module[..], &path[..1]].concat();
    let mut exports = ["pub use ", "pub(crate) use "]
        .into_iter()
        .flat_map(|start| paths(&sources[&module], start));
    if name == "super" {
        module.pop();
        definer(module, rest, sources)
    } else if sources.contains_key(&child) {
        definer(child, rest, sources)
    } else if let Some(export) = exports.find(|export| export.last() == Some(name)) {
        definer(module, &export, sources)
    } else {
        module
    }
}

fn faults(sources: &Sources, order: &str) -> Vec<String> {
    let mut faults = Vec::new();
    let mut uses = BTreeSet::new();
    for (user, code) in sources.iter().filter(|(module, _)| {
        let is_test = |name: &String| ["tests", "properties", "fuzz"].contains(&&**name);
        !module.is_empty() && !module.iter().any(is_test)
    }) {
        let starts = [("crate::", &[][..]), ("super::", &user[..user.len() - 1])];
        for (start, from) in starts {
            for used in paths(code, start).iter().map(|path| definer(from.into(), path, sources)) {
                let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
                let place = |module: &Module| order.split(' ').position(|name| name == module[0]);
                if shared < user.len() && (shared == used.len() || place(&used) > place(user)) {
                    faults.push(format!("{user:?} uses {used:?}, which is above it"));
                } else if shared < user.len() {
                    uses.insert((user[..=shared].to_vec(), used[..=shared].to_vec()));
                }
            }
        }
    }
    // What uses nothing that is left can go, until only circles remain.
    while let Some(edge) = uses.iter().find(|(_, used)| uses.iter().all(|(user, _)| user != used)) {
        uses.remove(&edge.clone());
    }
    faults
        .into_iter()
        .chain(uses.iter().map(|edge| format!("in or above a circle: {edge:?}")))
        .collect()
}

#[test]
fn no_module_uses_one_above_it() {
    for (name, order) in ORDERS {
        let mut sources = Sources::new();
        read(&Path::new("..").join(name).join("src"), Vec::new(), &mut sources);
        assert_eq!(faults(&sources, order), [""; 0], "in {name}");
        for (module, code) in
            sources.iter().filter(|(module, _)| name == "harness" && module.len() > 1)
        {
            let barred = match &*module[0] {
                "cli" => "",
                "analysis" => "clap console fs:: File Path Instant SystemTime",
                "base" | "measure" => "clap",
                _ => "clap console",
            };
            assert_eq!(
                barred.split_whitespace().find(|word| code.contains(word)),
                None,
                "{module:?}"
            );
        }
    }
}

#[test]
fn a_use_upwards_and_a_circle_are_found() {
    let count = |a: &str, c: &str| {
        let files =
            [("", "pub use a::b::B;"), ("a", "struct A;"), ("a b", a), ("a c", c), ("z", "")];
        let sources = files
            .map(|(path, code)| (path.split_whitespace().map(Into::into).collect(), code.into()));
        faults(&sources.into(), "a z").len()
    };
    assert_eq!(count("use super::c::C;", ""), 0);
    assert_eq!(
        [
            count("crate::z::f()", ""),
            count("use super::A;", ""),
            count("use super::c::{C, D};", "use crate::B;")
        ],
        [1, 1, 2]
    );
}
