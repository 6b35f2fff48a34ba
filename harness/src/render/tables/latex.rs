//! A LaTeX table in the style of booktabs.

use super::view::{Column, View};
use crate::base::typeset;

/// A table that is wider than the line is scaled down to it, where `graphicx` is loaded.
const START: &str = r"% Needs \usepackage{booktabs}, and graphicx to fit the line.
{\providecommand{\resizebox}[3]{#3}\small\setlength{\tabcolsep}{4pt}\noindent
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%";

pub fn table(view: &View) -> String {
    let line = |cell: &dyn Fn(&Column) -> String| {
        format!("{} \\\\\n", view.columns.iter().map(cell).collect::<Vec<_>>().join(" & "))
    };
    let alignment: String =
        view.columns.iter().map(|column| if column.is_flush_right() { 'r' } else { 'l' }).collect();
    let mut text = format!("{START}\n\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\toprule\n");
    if view.columns.iter().any(|column| column.group.is_some()) {
        text += &groups(&view.columns);
    }
    text += &line(&|column| heading(column.heading()));
    text += "\\midrule\n";
    for row in 0..view.height() {
        text += &line(&|column| {
            let cell = escape(&typeset(&column.cells[row]));
            if column.bold.contains(&row) { format!("\\textbf{{{cell}}}") } else { cell }
        });
    }
    text += "\\bottomrule\n\\end{tabular}}%\n";
    for footnote in &view.footnotes {
        text += &format!("\\endgraf\\noindent{{\\scriptsize {}\\endgraf}}%\n", escape(footnote));
    }
    text + "}\n"
}

/// The upper row of headings, each with a rule under it.
fn groups(columns: &[Column]) -> String {
    let mut headings = Vec::new();
    let mut rules = String::new();
    let mut first = 1;
    for alike in columns.chunk_by(|one, other| one.group == other.group) {
        let name = escape(alike[0].group.as_deref().unwrap_or_default());
        headings.push(format!("\\multicolumn{{{}}}{{c}}{{{name}}}", alike.len()));
        if !name.is_empty() {
            rules += &format!("\\cmidrule(l){{{first}-{}}}", first + alike.len() - 1);
        }
        first += alike.len();
    }
    format!("{} \\\\\n{rules}\n", headings.join(" & "))
}

fn heading(name: &str) -> String {
    match name {
        "n_events" => r"$N_\mathrm{events}$".into(),
        "l_cp" => r"$L_\mathrm{CP}$".into(),
        "pi_vs_best" => r"$\pi$ vs best".into(),
        "wall_s" => "wall (s)".into(),
        _ => escape(name),
    }
}

fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // At the start of a row these would be arguments of the line break before it.
        '[' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '±' => r"$\pm$".into(),
        '×' => r"$\times$".into(),
        '†' => r"$^\dagger$".into(),
        'π' => r"$\pi$".into(),
        '–' => "--".into(),
        'µ' | 'μ' => r"$\mu$".into(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
