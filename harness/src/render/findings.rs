//! The gate's findings for the terminal, as Markdown, and as JUnit XML.

use super::markup::escape;
use super::tables::{View, markdown, terminal};
use crate::analysis::{Finding, Findings, Verdict};
use crate::base::{as_change, group_by, median, wrapped};
use crate::experiment::INSTRUCTIONS;

const WORDS: [(Verdict, &str); 4] = [
    (Verdict::Tripped, "TRIPPED"),
    (Verdict::Unsure, "unsure"),
    (Verdict::Skipped, "skipped"),
    (Verdict::Passed, "ok"),
];

fn conclusion(findings: &Findings) -> String {
    let counts = WORDS.map(|(verdict, word)| (findings.count(verdict), word.to_lowercase()));
    let counts: Vec<_> =
        counts.iter().filter(|count| count.0 > 0).map(|(n, word)| format!("{n} {word}")).collect();
    let outcome =
        match (findings.trips(), findings.count(Verdict::Tripped), findings.count(Verdict::Unsure))
        {
            (true, 0, _) => return "Tripped: there was nothing to compare".into(),
            (true, ..) => "Tripped",
            (false, _, 0) => "Passed",
            _ => "Passed, but not all is sure",
        };
    let percent = |share: f64| (share * 1e4).round() / 100.0;
    let mut text = format!(
        "{outcome}: {}; the threshold is {}%",
        counts.join(", "),
        percent(findings.threshold)
    );
    let has_counts =
        findings.all.iter().any(|f| f.check == INSTRUCTIONS && f.verdict != Verdict::Skipped);
    if has_counts {
        text += &format!(", and {}% for instructions", percent(findings.instruction_threshold));
    }
    let worst = findings.least_found.iter().copied().reduce(f64::max);
    text + &match median(findings.least_found.clone()).zip(worst) {
        _ if findings.trips() => String::new(),
        Some((usual, worst)) => format!(
            ". The smallest slowdown that could have been found is {} in the median configuration, and {} in the noisiest",
            as_change(usual),
            as_change(worst)
        ),
        None if has_counts => format!(
            ". The smallest slowdown that could have been found is {} in instructions",
            as_change(1.0 + findings.instruction_threshold)
        ),
        None => ". No time was compared, so no slowdown could have been found".into(),
    }
}

/// The findings that are `wanted`, worst first.
fn table(findings: &Findings, wanted: impl Fn(&Finding) -> bool) -> Option<View> {
    let mut shown: Vec<&Finding> = findings.all.iter().filter(|finding| wanted(finding)).collect();
    shown.sort_by_key(|finding| finding.verdict);
    let row = |f: &&Finding| {
        [WORDS[f.verdict as usize].1, &f.experiment, &f.configuration, &f.check, &f.detail]
            .map(Into::into)
            .into()
    };
    let names = ["verdict", "experiment", "configuration", "check", "finding"];
    (!shown.is_empty())
        .then(|| View::of_cells(&names, names.len(), shown.iter().map(row).collect()))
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
