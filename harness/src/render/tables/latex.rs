//! A LaTeX table in the style of booktabs.

use super::view::View;

pub fn table(view: &View) -> String {
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
    let alignment: String = view.is_numeric.iter().map(|&n| if n { 'r' } else { 'l' }).collect();
    let mut text = format!(
        "% Needs \\usepackage{{booktabs}}.\n\\begin{{tabular}}{{{alignment}}}\n\\toprule\n"
    );
    text += &line(view.names.iter().map(|name| heading(name)).collect());
    text += "\\midrule\n";
    for row in &view.rows {
        text += &line(row.iter().map(|cell| escape(cell)).collect());
    }
    text += "\\bottomrule\n";
    for footnote in &view.footnotes {
        let (width, footnote) = (view.names.len(), escape(footnote));
        text += &format!("\\multicolumn{{{width}}}{{l}}{{\\footnotesize {footnote}}} \\\\\n");
    }
    text + "\\end{tabular}\n"
}

fn heading(name: &str) -> String {
    match name {
        "pi" => r"$\pi$".into(),
        "n_events" => r"$N_\mathrm{events}$".into(),
        "l_cp" => r"$L_\mathrm{CP}$".into(),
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
