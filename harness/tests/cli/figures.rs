use std::process::Command;

use crate::support::*;

#[test]
fn awkward_results_make_labelled_plots() {
    for (rest, figure, expected) in [
        ("backends = \"sequential\"", "pi-vs-workers", &["1", "workers"][..]),
        ("backends = \"sequential\"\nparams.side = [2, 3]", "speedup-vs-side", &["2", "3"]),
        ("params.work = [0, 1, 1000]", "events_per_s-vs-work", &["0", "1000"]),
        (
            "params.work = [0, 10]\nfigure = [{ name = \"f\", x = \"work\", y = \"drops\", log = [\"x\", \"y\"] }]",
            "f",
            &["0", "10", "drops"],
        ),
        ("workers = [2, 4, 8]", "speedup-vs-workers", &["2", "4", "8"]),
    ] {
        let text = experiment("grid", &format!("repeats = 1\nparams.duration = \"5ms\"\n{rest}"));
        let folder = Folder::with(&[("e.toml", &text)]);
        expect(0, folder.command("sweep e.toml").env("FONTCONFIG_FILE", "/dev/null"));
        let svg = folder.read(&format!("plots/x/{figure}.svg"));
        assert!(expected.iter().all(|label| labels(&svg).contains(label)), "{:?}", labels(&svg));
    }
}

#[test]
fn results_are_saved_even_if_plotting_fails() {
    let folder =
        Folder::with(&[("e.toml", &experiment("grid", "repeats = 1")), ("plots", "a file")]);
    let (printed, said) = folder.expect(1, "sweep e.toml");
    assert!(printed.contains('π') && said.contains("cannot write plots/x"));
    assert_eq!(folder.csv("results/x/summary.csv").len(), 2);
}

const TWO_AXES: &str = r#"workers = [1, 2]
    repeats = 2
    params = { incast = [0, 0.5], load = [0.1, 0.3], sizes = "grpc", duration = "100us" }
    [[experiment.figure]]
    name = "own"
    x = "load"
    y = "fct_mean_s"
    series = "incast"
    where = { backend = "sequential" }
    width = "3in"
    y_label = "<b>&""#;

fn output(folder: &Folder, program: &str, arguments: &[&str]) -> String {
    let output =
        Command::new(program).args(arguments).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stdout));
    String::from_utf8_lossy(&output.stdout).into()
}

#[test]
fn report_redraws_everything_from_the_record_alone() {
    let folder = Folder::with(&[("e.toml", &experiment("fat-tree", TWO_AXES))]);
    folder.expect(0, "sweep e.toml --out a");
    for file in ["runs.csv", "meta.json"] {
        folder.write(&format!("b/results/x/{file}"), &folder.read(&format!("a/results/x/{file}")));
    }
    folder.expect(0, "report b");
    for (file, expected) in [
        (
            "plots/x/own.svg",
            &["incast = 0.5", "load", "&lt;b&gt;&amp; (µs)", "width=\"216pt\""][..],
        ),
        ("plots/x/time-split.svg", &["waiting", "threaded-lp, 2 workers"]),
        ("plots/x/speedup-map-load-incast.svg", &["speedup", "0.3"]),
        ("plots/x/completion-times.svg", &["share of finished flows", "font/ttf;base64"]),
        ("results/x/summary.csv", &["speedup_low"]),
        ("results/report.html", &["Provenance", "few-repeats"]),
    ] {
        assert_eq!(folder.read(&format!("a/{file}")), folder.read(&format!("b/{file}")), "{file}");
        assert_says(&folder.read(&format!("b/{file}")), expected);
    }
    folder.edit("b/results/x/runs.csv", |row| row.insert("wall_s".into(), "2".into()).is_some());
    folder.write("e.toml", &folder.read("e.toml").replace("\"own\"", "\"other\""));
    folder.expect(0, "report b --figures e.toml");
    assert!(
        folder.column("b/results/x/summary.csv", "speedup").iter().all(|speedup| speedup == "1")
    );
    assert!(folder.path("b/plots/x/other.svg").exists());

    folder.edit("b/results/x/runs.csv", |row| row.insert("wall_s".into(), "slow".into()).is_some());
    assert_says(&folder.expect(2, "report b").1, &["runs.csv:2", "`wall_s`"]);
    assert_says(&folder.expect(2, "report a/results").1, &["--out"]);
}

#[test]
fn a_figure_and_a_table_go_into_a_paper() {
    let text = experiment("grid", "backends = \"sequential\"\nparams.duration = \"1ms\"");
    let folder = Folder::with(&[("e.toml", &text)]);
    expect(0, folder.command("sweep e.toml --format pdf,png").env("FONTCONFIG_FILE", "/dev/null"));
    // 245 pt at 300 dots an inch.
    let png = std::fs::read(folder.path("plots/x/pi-vs-workers.png")).unwrap();
    assert!((1020..=1023).contains(&u32::from_be_bytes(png[16..20].try_into().unwrap())));
    if !has("pdflatex") || !has("pdftotext") {
        return;
    }
    let fonts = output(&folder, "pdffonts", &["plots/x/pi-vs-workers.pdf"]);
    assert!(
        fonts.lines().any(|font| font.contains("DejaVuSans") && font.contains("yes yes")),
        "{fonts}"
    );
    assert_says(&output(&folder, "pdfinfo", &["plots/x/pi-vs-workers.pdf"]), &["245 x"]);
    let body = r"\input{results/x/summary.tex}\par\includegraphics{plots/x/pi-vs-workers.pdf}";
    let preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}";
    folder.write("paper.tex", &format!("{preamble}\\begin{{document}}{body}\\end{{document}}"));
    output(&folder, "pdflatex", &["-halt-on-error", "paper.tex"]);
    assert_says(
        &output(&folder, "pdftotext", &["paper.pdf", "-"]),
        &["speedup", "parallel efficiency π"],
    );
}

#[test]
fn the_page_stands_alone_and_sorts_in_a_browser() {
    let rest = r#"backends = "sequential"
        repeats = 1
        about = "<script>document.title = 'run'</script>"
        params = { side = 2, duration = ["900us", "10ms", "2ms"] }"#;
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(0, "sweep e.toml");
    let page = folder.read("results/report.html");
    assert!(!page.contains("src=") && !page.contains("<link"));
    if !has("chromium") {
        return;
    }
    let probe = "<script>const heading = document.querySelector('th:has(button)'); heading.click(); heading.click();
        const cells = [...document.querySelector('table').querySelectorAll('td:first-child')].map(cell => cell.textContent);
        const shown = document.querySelector('svg').getBoundingClientRect().width > 200;
        [...document.fonts][0].load().then(font =>
            document.body.textContent = [document.title, ...cells, shown, font.status].join('|'));</script>";
    folder.write("alone/page.html", &(page + probe));
    let flags =
        ["--headless", "--no-sandbox", "--user-data-dir=profile", "--virtual-time-budget=5000"];
    let offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"];
    let dom = output(
        &folder,
        "chromium",
        &[&flags[..], &offline, &["--dump-dom", "alone/page.html"]].concat(),
    );
    assert_says(&dom, &["simbench results|10ms|2ms|900us|true|loaded"]);
}

#[test]
fn a_parameter_that_moves_with_x_gets_no_panels() {
    let panels = |params: &str| {
        let figure = "figure = [{ name = \"f\", x = \"side\", y = \"l_cp\" }]";
        let text = experiment("grid", &format!("params = {params}\n{figure}"));
        let folder = Folder::with(&[("e.toml", &text)]);
        folder.expect(0, "sweep e.toml");
        labels(&folder.read("plots/x/f.svg")).iter().filter(|l| l.starts_with("duration")).count()
    };
    assert_eq!(panels("[{ side = 2, duration = '2ms' }, { side = 3, duration = '3ms' }]"), 0);
    assert_eq!(panels("{ side = [2, 3], duration = ['2ms', '3ms'] }"), 2);
}
