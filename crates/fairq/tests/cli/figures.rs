//! Figures that do not mislead, and that can go into a paper.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use crate::campaign::{files, table};
use crate::support::{Sandbox, TWO_CLASSES, assert_close};

type Line = BTreeMap<String, String>;

/// The points of the plot `name`, in the folder `out`.
fn points(sandbox: &Sandbox, name: &str) -> Vec<Line> {
    table(&sandbox.read(&format!("out/plots/{name}.csv")))
}

/// The text that can be seen in the plot `name`.
fn words(sandbox: &Sandbox, name: &str) -> String {
    let svg = sandbox.read(&format!("out/plots/{name}.svg"));
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let texts = svg.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text()).collect::<Vec<_>>().join(" ")
}

const LIMITS: &str = r#"
policy = "lps"
limit = 1
parameters = { c2 = 4 }
class = [{ name = "a", arrival_rate = 0.5, size = { dist = "hyperexponential", mean = 1, scv = "c2" } }]
sweep = { c2 = [2, 5], limit = [1, 2, 4] }

[[plot]]
title = "Limits"
series = ["c2"]
x_label = "limit $k_1$ in %"
curves = { shared = "1 / (1 - load)", own = "1 + c2 / limit" }
"#;

#[test]
fn solve_draws_the_plot_asked_for_with_every_point_and_a_curve_for_each_series() {
    let sandbox = Sandbox::new().with("s.toml", LIMITS);
    sandbox.out("solve s.toml --out out");
    let points = points(&sandbox, "limits");
    let heights = |series: &str, method: &str| -> Vec<f64> {
        let own = points.iter().filter(|it| it["series"] == series && it["method"] == method);
        own.map(|it| it["y"].parse().unwrap()).collect()
    };
    assert_eq!(heights("", "shared"), [2.0; 3]);
    assert_eq!(heights("c2 = 2", "own"), [3.0, 2.0, 1.5]);
    assert_eq!(heights("c2 = 5", "own"), [6.0, 3.5, 2.25]);
    // At limit 1 the value is exact, by Pollaczek and Khinchine, and at the others numerical.
    let formula = heights("c2 = 5", "formula");
    assert_eq!(formula.len(), 3);
    assert_close(formula[0], 4.0, 1e-9);

    let html = sandbox.read("out/report.html");
    assert!(html.find("<title>Limits").unwrap() < html.find("Findings").unwrap());
    assert!(html.contains("c2 = 5, formula: limit k₁ in % = 1, mean sojourn = 4"), "on hover");
    let picture = sandbox.read("out/plots/limits.tex");
    assert!(picture.contains(r"xlabel={limit \(k_1\) in \%}") && !picture.contains("title"));
}

#[test]
fn run_draws_it_too_at_the_size_asked_for() {
    let plot = "[[plot]]\ntitle = 'Waits'\nmetric = 'mean_number'\nwidth = '3in'\nheight = '6cm'\n\
                font_size = 8\ny_range = [0, 40]\nlegend_at = 'none'";
    let sandbox = Sandbox::new().with("s.toml", &format!("{TWO_CLASSES}\n{plot}"));
    sandbox.out("run s.toml --jobs 1e5 --out out");
    assert!(sandbox.read("out/plots/waits.svg").contains(r#"width="216pt" height="170.1pt""#));
    let words = words(&sandbox, "waits");
    assert!(words.contains("0 10 20 30 40") && !words.contains("simulation"), "{words}");
    let methods: Vec<String> =
        points(&sandbox, "waits").iter().map(|it| it["method"].clone()).collect();
    assert_eq!(methods, ["simulation", "formula", "simulation", "formula"]);
}

#[test]
fn run_draws_those_plots_of_a_swept_file_that_need_no_sweep() {
    let plots = "[sweep]\nload = [0.2, 0.4]\n[[plot]]\ntitle = 'Loads'\nx = 'load'\n\
                 [[plot]]\ntitle = 'Levels'\nmetric = 'sojourn_quantile'\nx = 'at'";
    let sandbox = Sandbox::new().with("s.toml", &format!("{TWO_CLASSES}\n{plots}"));
    let said = sandbox.exits(0, "run s.toml --jobs 1e4 --out out").err;
    assert!(said.contains("number 1 is not drawn, as it needs the sweep over `load`"), "{said}");
    assert!(!sandbox.path("out/plots/loads.svg").exists());
    assert_eq!(
        points(&sandbox, "levels").iter().filter(|it| it["method"] == "simulation").count(),
        8
    );
}

/// The sojourn time is exponential, with rate 1 - load.
const FCFS: &str = "policy = 'fcfs'\nsweep = { load = [0.5] }\n\
    class = [{ name = 'x', arrival_rate = 1, size = { dist = 'exponential', mean = 1 } }]";

#[test]
fn the_tails_of_a_campaign_are_curves_that_add_no_rows() {
    let sandbox = Sandbox::new().with("c.toml", FCFS);
    sandbox.out("campaign c.toml --jobs 1e6 --out out");
    let mut points = points(&sandbox, "tail-of-the-sojourn-time-load-0-5");
    points.retain(|it| it["method"] == "simulation");
    assert_eq!(points.len(), 12);
    for point in points {
        let [time, tail, low, high] =
            ["x", "y", "x_low", "x_high"].map(|column| point[column].parse::<f64>().unwrap());
        // The width of an interval is about four standard errors: 12 points fail once in 1000 seeds.
        assert!((time + 2.0 * tail.ln()).abs() < high - low, "{point:?}");
    }
    assert!(!sandbox.read("out/results.csv").contains(",0.995,"));
}

#[test]
fn the_tail_of_a_trace_ends_with_its_jobs() {
    let line = |n: u32| {
        format!("{},{n},{}\n", 1000 * n, if n.is_multiple_of(10) { "few" } else { "many" })
    };
    let log = "arrival,size,class\n".to_owned() + &(1..=200).map(line).collect::<String>();
    let sandbox = Sandbox::new().with("log.csv", &log);
    sandbox.out("replay log.csv --policy fcfs --out out");
    let points = points(&sandbox, "tail-of-the-sojourn-time");
    let last = |class: &str| points.iter().rfind(|it| it["series"] == class).unwrap()["y"].parse();
    assert_close(last("few").unwrap(), 1.0 / 20.0, 1e-9);
    assert_close(last("many").unwrap(), 1.0 / 100.0, 1e-9);
}

#[test]
fn the_tables_of_a_sweep_have_the_tails_that_were_asked_for() {
    let sandbox = Sandbox::new().with("c.toml", FCFS);
    let solved = sandbox.out("solve c.toml --tail-at 4 --format markdown");
    let simulated =
        sandbox.out("campaign c.toml --tail-at 4 --jobs 1e4 --out out --format markdown");
    for tables in [&solved, &simulated] {
        let is_it =
            |line: &str| line.contains(r"P(sojourn \> 4)") && line.ends_with("| 0.135335 |");
        assert!(tables.lines().any(is_it), "{tables}");
    }
    assert!(simulated.contains(r"| 0.5 | P(sojourn \> 4) | estimate |"), "{simulated}");
}

#[test]
fn many_series_all_stay_and_an_empty_plot_is_announced() {
    let policies = r#"["dps", "gps", "ps", "dros", "wfq", "pgps", "fcfs", "srpt", "priority",
        "preemptive-priority", "preemptive-resume", "las", "lcfs", "lcfs-preemptive"]"#;
    let plots = "[[plot]]\ntitle = 'Lines'\nseries = ['policy']\nonly = { class = 'web' }\n\
                 [[plot]]\ntitle = 'Names'\nx = 'policy'\nonly = { load = 0.3 }\n\
                 [[plot]]\nmetric = 'sojourn_tail'";
    let swept = format!("{TWO_CLASSES}\n[sweep]\npolicy = {policies}\nload = [0.1, 0.3]\n{plots}");
    let sandbox = Sandbox::new().with("c.toml", &swept);
    let said = sandbox.exits(0, "campaign c.toml --jobs 1e4 --out out").err;
    assert!(said.contains("warning: empty-plot") && said.contains("number 3"), "{said}");
    let policies: Vec<String> = serde_json::from_str(policies).unwrap();
    for plot in ["lines", "names"] {
        let words = words(&sandbox, plot);
        let words: BTreeSet<&str> = words.split(' ').collect();
        assert!(policies.iter().all(|policy| words.contains(&**policy)), "{words:?}");
    }
}

#[test]
fn a_line_that_stops_says_why_on_the_figure_and_in_the_terminal() {
    // The mean wait is infinite where the sizes have no second moment.
    let heavy = "policy = 'fcfs'\nparameters = { a = 3 }\nsweep = { a = [1.5, 2.5, 3] }\n\
        class = [{ name = 'x', arrival_rate = 0.5, size = { dist = 'pareto', shape = 'a', mean = 1 } }]";
    let sandbox = Sandbox::new().with("s.toml", heavy);
    let said = sandbox.exits(0, "solve s.toml --out out").err;
    let reason = "Not drawn: 1 point of x at 1.5, where the value is infinite.";
    assert!(words(&sandbox, "mean-sojourn-against-a").contains(reason));
    assert!(said.split_whitespace().collect::<Vec<_>>().join(" ").contains(reason), "{said}");
}

#[test]
fn one_class_is_not_counted_again_as_all() {
    let alone = "policy = 'ps'\nsweep = { load = [0.2, 0.3, 0.4] }\n\
        class = [{ name = 'x', arrival_rate = 1, size = { dist = 'exponential', mean = 1 } }]";
    let said = Sandbox::new().with("c.toml", alone).out("campaign c.toml --out out");
    assert!(said.contains(" of the 3 trusted intervals"), "{said}");
}

#[test]
fn each_verdict_has_a_shape_of_its_own() {
    let checks = "[[check]]\nmetric = 'utilisation'\nclass = 'all'\n";
    let checks = ["value = 0.8\nresolution = 0.5", "value = 0.4", "value = 0.8\nresolution = 1e-6"]
        .map(|keys| format!("{checks}{keys}\n"));
    let sandbox = Sandbox::new().with("s.toml", &format!("{TWO_CLASSES}\n{}", checks.concat()));
    sandbox.exits(1, "validate s.toml --jobs 3e6 --out out");
    let svg = sandbox.read("out/plots/error-of-each-check.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let shape = |verdict| {
        let label =
            svg.descendants().find(|it| it.has_tag_name("text") && it.text() == Some(verdict));
        let swatch = label.expect(verdict).prev_sibling_element().unwrap();
        (swatch.attribute("d").unwrap().split_once('m').unwrap().1, swatch.attribute("fill"))
    };
    assert_eq!(BTreeSet::from(["pass", "inconclusive", "fail"].map(shape)).len(), 3);
}

#[test]
fn tables_come_as_markdown_and_latex_with_the_digits_of_the_terminal() {
    let sandbox = Sandbox::new();
    let [terminal, markdown, latex] = ["table", "markdown", "latex"]
        .map(|it| sandbox.out(&format!("run s.toml --jobs 1e5 --format {it}")));
    let line = terminal.lines().find(|line| line.starts_with("mean sojourn")).unwrap();
    let [_, _, value, _, half_width, ..] = line.split_whitespace().collect::<Vec<_>>()[..] else {
        panic!("{line}")
    };
    assert!(markdown.contains(&format!("| mean sojourn | {value} ± {half_width}")), "{markdown}");
    assert!(
        latex.contains(&format!(r"mean sojourn & ${value}$ & \ensuremath{{\pm}} ${half_width}$"))
    );
}

#[test]
#[ignore = "needs pdflatex, with pgfplots and booktabs"]
fn figures_and_tables_compile_whatever_the_names() {
    let names = TWO_CLASSES
        .replace("\"batch\"", r#"'[\input{x} #1 $a_b^c$ 5% & ~]'"#)
        .replace("\"web\"", "'*待ち λ é \"`<|>}'");
    let sandbox = Sandbox::new().with("s.toml", &names).with("l.toml", LIMITS);
    let mut body = sandbox.out("run s.toml --jobs 1e5 --out a --format latex");
    body += &sandbox.out("campaign l.toml --jobs 1e4 --out b --format latex");
    for folder in ["a/plots", "b/plots"] {
        let names = files(&sandbox.path(folder)).into_keys();
        let pictures = names.filter(|name| name.extension() == Some("tex".as_ref()));
        body.extend(pictures.map(|name| format!("\\input{{{folder}/{}}}\n\n", name.display())));
    }
    let preamble =
        r"\documentclass{article}\usepackage{booktabs,pgfplots}\pgfplotsset{compat=1.16}";
    let sandbox =
        sandbox.with("p.tex", &format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}"));
    let mut pdflatex = Command::new("pdflatex");
    let ended =
        pdflatex.args(["-halt-on-error", "p.tex"]).current_dir(sandbox.path("")).output().unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stdout));
}
