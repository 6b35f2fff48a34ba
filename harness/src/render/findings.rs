//! The gate's findings for the terminal, as Markdown, and as JUnit XML.

use super::markup::escape;
use super::tables::{View, markdown, terminal};
use crate::analysis::{Finding, Findings, Verdict};
use crate::base::{as_change, group_by, median, wrapped};
use crate::experiment::INSTRUCTIONS;

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Tripped => "TRIPPED",
        Verdict::Unsure => "unsure",
        Verdict::Skipped => "skipped",
        Verdict::Passed => "ok",
    }
}

fn conclusion(findings: &Findings) -> String {
    let outcome = if findings.count(Verdict::Tripped) > 0 {
        "Tripped"
    } else if findings.trips() {
        return "Tripped: there was nothing to compare".into();
    } else if findings.count(Verdict::Unsure) > 0 {
        "Passed, but not all is sure"
    } else {
        "Passed"
    };
    let mut counts = Vec::new();
    for verdict in [Verdict::Tripped, Verdict::Unsure, Verdict::Skipped, Verdict::Passed] {
        if let count @ 1.. = findings.count(verdict) {
            counts.push(format!("{count} {}", word(verdict).to_lowercase()));
        }
    }
    let mut text = format!("{outcome}: {}", counts.join(", "));
    let thresholds = thresholds(findings);
    if !thresholds.is_empty() {
        text += &format!("; the threshold is {}", thresholds.join(", and "));
    }
    if !findings.trips() {
        text += &format!(". {}", sensitivity(findings));
    }
    text
}

fn has_checked(findings: &Findings, check: &str) -> bool {
    findings.all.iter().any(|finding| finding.check == check && finding.verdict != Verdict::Skipped)
}

/// Those of the checks that were made.
fn thresholds(findings: &Findings) -> Vec<String> {
    let percent = |share: f64| (share * 1e4).round() / 100.0;
    let mut thresholds = Vec::new();
    if has_checked(findings, "time") || has_checked(findings, "memory") {
        thresholds.push(format!("{}%", percent(findings.threshold)));
    }
    if has_checked(findings, INSTRUCTIONS) {
        thresholds.push(format!("{}% for instructions", percent(findings.instruction_threshold)));
    }
    if has_checked(findings, "scaling") {
        thresholds.push(format!("{}% for scaling", percent(findings.scaling_threshold)));
    }
    thresholds
}

/// What a pass is worth.
fn sensitivity(findings: &Findings) -> String {
    const OPENING: &str = "The smallest slowdown that could have been found is";
    if let [only] = findings.least_found[..] {
        format!("{OPENING} {}", as_change(only))
    } else if let Some(usual) = median(findings.least_found.clone()) {
        let worst = as_change(findings.least_found.iter().copied().fold(usual, f64::max));
        format!(
            "{OPENING} {} in the median configuration, and {worst} in the noisiest",
            as_change(usual)
        )
    } else if has_checked(findings, INSTRUCTIONS) {
        format!("{OPENING} {} in instructions", as_change(1.0 + findings.instruction_threshold))
    } else {
        "No time was compared, so no slowdown could have been found".into()
    }
}

/// The findings that are `wanted`, worst first.
fn table(findings: &Findings, wanted: impl Fn(&Finding) -> bool) -> Option<View> {
    let mut shown: Vec<&Finding> = findings.all.iter().filter(|finding| wanted(finding)).collect();
    shown.sort_by_key(|finding| finding.verdict);
    if shown.is_empty() {
        return None;
    }
    let row = |Finding { verdict, experiment, configuration, check, detail }: &Finding| {
        [word(*verdict), experiment, configuration, check, detail].map(String::from).to_vec()
    };
    let names = ["verdict", "experiment", "configuration", "check", "finding"];
    Some(View::of_cells(&names, names.len(), shown.into_iter().map(row).collect()))
}

/// What passed is worth a line only if it is a time or an expectation.
fn is_routine(finding: &Finding) -> bool {
    finding.verdict == Verdict::Passed && ["answer", "memory"].contains(&&*finding.check)
}

pub fn findings_for_terminal(findings: &Findings) -> String {
    let table = table(findings, |finding| !is_routine(finding));
    table.map_or(String::new(), |table| terminal::table(&table) + "\n\n")
        + &wrapped(&conclusion(findings))
}

pub fn findings_as_markdown(findings: &Findings) -> String {
    let mut text = format!("### simbench gate\n\n**{}**\n", conclusion(findings));
    for warning in findings.warnings.iter() {
        text += &format!("\n> Warning: {}\n", markdown::escape(warning));
    }
    if let Some(table) = table(findings, |finding| finding.verdict <= Verdict::Unsure) {
        text += &format!("\n{}", markdown::table(&table));
    }
    if let Some(table) =
        table(findings, |finding| finding.verdict > Verdict::Unsure && !is_routine(finding))
    {
        text += &format!(
            "\n<details><summary>The rest</summary>\n\n{}\n</details>\n",
            markdown::table(&table)
        );
    }
    text
}

pub fn findings_as_junit(findings: &Findings) -> String {
    // The schema gives `skipped` to a suite, and not to the whole.
    let counts = |all: &[&Finding], is_suite: bool| {
        let count =
            |verdicts: &[Verdict]| all.iter().filter(|f| verdicts.contains(&f.verdict)).count();
        let failures = count(&[Verdict::Tripped]);
        let skipped = count(&[Verdict::Unsure, Verdict::Skipped]);
        let common = format!(r#"tests="{}" failures="{failures}" errors="0""#, all.len());
        if is_suite { format!(r#"{common} skipped="{skipped}""#) } else { common }
    };
    let all: Vec<&Finding> = findings.all.iter().collect();
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"simbench gate\" {}>\n", counts(&all, false));
    for suite in group_by(all, |finding| finding.experiment.clone()) {
        let experiment = escape(&suite[0].experiment);
        xml += &format!("  <testsuite name=\"{experiment}\" {}>\n", counts(&suite, true));
        for Finding { configuration, check, verdict, detail, .. } in suite {
            let name = escape(format!("{configuration} {check}").trim());
            let detail = escape(detail);
            let inside = match verdict {
                Verdict::Tripped => format!("<failure message=\"{detail}\"/>"),
                Verdict::Passed => format!("<system-out>{detail}</system-out>"),
                _ => format!("<skipped message=\"{detail}\"/>"),
            };
            xml += &format!(
                "    <testcase classname=\"{experiment}\" name=\"{name}\">{inside}</testcase>\n"
            );
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}
