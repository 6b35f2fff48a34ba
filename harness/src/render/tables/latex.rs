//! A LaTeX table in the style of booktabs.

use super::view::{Column, View};
use crate::base::typeset;

/// A table that is wider than the line is scaled down to it, where `graphicx` is loaded.
const START: &str = r"% Needs \usepackage{booktabs}, and graphicx to fit the line.
{\providecommand{\resizebox}[3]{#3}\small\setlength{\tabcolsep}{4pt}\noindent
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%";

fn table(view: &View) -> String {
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
    for note in &view.footnotes {
        text += &format!("\\endgraf\\noindent{{\\scriptsize {}\\endgraf}}%\n", footnote(note));
    }
    text + "}\n"
}

/// One under another.
pub fn tables(views: &[View]) -> String {
    views.iter().map(table).collect::<Vec<_>>().join("\\endgraf\\medskip\n")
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
        '≤' => r"$\leq$".into(),
        '≥' => r"$\geq$".into(),
        '≈' => r"$\approx$".into(),
        '−' => "$-$".into(),
        '∞' => r"$\infty$".into(),
        '–' => "--".into(),
        'µ' => r"$\mu$".into(),
        _ => greek(c).map_or_else(|| c.to_string(), |letter| format!("${letter}$")),
    };
    text.chars().map(escaped).collect()
}

/// pdfLaTeX has Greek letters only in mathematics.
fn greek(letter: char) -> Option<&'static str> {
    // In the order of Unicode. Those that look like Latin letters have no command.
    const SMALL: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda
        \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
    const CAPITAL: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda
        M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega";
    let (commands, first) = match letter {
        'α'..='ω' => (SMALL, 'α'),
        'Α'..='Ω' => (CAPITAL, 'Α'),
        _ => return None,
    };
    commands.split_whitespace().nth(letter as usize - first as usize)
}

/// A footnote names the results as the headings do.
fn footnote(text: &str) -> String {
    let mut text = escape(text);
    for name in ["n_events", "l_cp", "pi_vs_best"] {
        text = text.replace(&escape(name), &heading(name));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greek_letters_become_mathematics() {
        assert_eq!(escape("αδπωΔΩ"), r"$\alpha$$\delta$$\pi$$\omega$$\Delta$$\Omega$");
    }
}
