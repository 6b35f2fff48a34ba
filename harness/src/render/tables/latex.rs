//! A LaTeX table in the style of booktabs.

use super::view::View;
use crate::base::typeset;

/// A table that is wider than the line is scaled down to it, where `graphicx` is loaded.
const START: &str = r"% Needs \usepackage{booktabs}, and graphicx to fit the line.
{\providecommand{\resizebox}[3]{#3}\small\setlength{\tabcolsep}{4pt}\noindent
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%";

pub fn table(view: &View) -> String {
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
    let alignment: String = view.is_numeric.iter().map(|&n| if n { 'r' } else { 'l' }).collect();
    let mut text = format!("{START}\n\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\toprule\n");
    text += &line(view.headings().iter().map(|name| heading(name)).collect());
    text += "\\midrule\n";
    for row in &view.rows {
        text += &line(row.iter().map(|cell| escape(&typeset(cell))).collect());
    }
    text += "\\bottomrule\n\\end{tabular}}%\n";
    for footnote in &view.footnotes {
        text += &format!("\\endgraf\\noindent{{\\scriptsize {}\\endgraf}}%\n", escape(footnote));
    }
    text + "}\n"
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
        'π' => r"$\pi$".into(),
        '–' => "--".into(),
        'µ' | 'μ' => r"$\mu$".into(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
