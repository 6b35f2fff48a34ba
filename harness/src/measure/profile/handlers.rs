//! Short names for the functions that events call.

use std::collections::HashMap;
use std::process::Command;

use super::records::Function;

pub fn names(functions: &[Function]) -> Vec<String> {
    let mut symbols_of_files = HashMap::new();
    let name = |function: &Function| {
        if !function.symbol.is_empty() {
            return without_arguments(&function.symbol);
        }
        let file = function.file.clone();
        let symbols = symbols_of_files.entry(file).or_insert_with(|| symbols(&function.file));
        match symbols.get(&function.offset) {
            Some(symbol) => without_arguments(symbol),
            None => by_type(&function.event_type),
        }
    };
    functions.iter().map(name).collect()
}

/// A program does not export its own functions, but `nm` finds them unless it was stripped.
fn symbols(file: &str) -> HashMap<u64, String> {
    let listing = Command::new("nm").args(["--demangle", "--defined-only", "--", file]).output();
    let listing = listing.map(|output| output.stdout).unwrap_or_default();
    let entry = |line: &str| {
        let (offset, rest) = line.split_once(' ')?;
        let (_, symbol) = rest.split_once(' ')?;
        Some((u64::from_str_radix(offset, 16).ok()?, symbol.into()))
    };
    String::from_utf8_lossy(&listing).lines().filter_map(entry).collect()
}

fn without_arguments(symbol: &str) -> String {
    let symbol = symbol.replace("(anonymous namespace)::", "").replace("ns3::", "");
    symbol.split('(').next().unwrap_or_default().trim().into()
}

/// The type of an event tells the class of a method, or the function that a lambda is in.
fn by_type(event_type: &str) -> String {
    let last_name = |text: &str| {
        let start = text.rfind(['(', '<', ' ']).map_or(0, |mark| mark + 1);
        without_arguments(&text[start..])
    };
    if let Some((before, _)) = event_type.split_once("::*)") {
        return format!("a method of {}", last_name(before));
    }
    if let Some((before, _)) = event_type.split_once("::{lambda") {
        let (_, place) = before.split_once('<').unwrap_or(("", before));
        return format!("a lambda in {}", without_arguments(place));
    }
    "a function without a symbol".into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_in_the_type_of_an_event() {
        let method =
            "ns3::MakeEvent<void (ns3::Node::*)(), ns3::Ptr<ns3::Node> >(…)::EventMemberImpl0";
        assert_eq!(by_type(method), "a method of Node");
        let lambda = "ns3::MakeEvent<ns3::Txop::Queue(int)::{lambda()#1}>(…)::EventImplFunctional";
        assert_eq!(by_type(lambda), "a lambda in Txop::Queue");
    }
}
