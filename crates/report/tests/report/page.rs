use fairq_report::plot::{Axis, Datum, Key, Plot, Series};
use fairq_report::{File, Page};

use crate::samples::{self, HOSTILE};

fn text(file: &File) -> &str {
    str::from_utf8(&file.1).unwrap()
}

fn plot_of(title: &str, axis: Axis, data: &[Datum]) -> Plot {
    let mut plot = Plot::new(title, axis.clone(), axis);
    for series in [Series::line, Series::points, Series::rings, Series::measured] {
        plot.add(series(Key::new(0, "a"), data.to_vec()));
    }
    plot
}

#[test]
fn a_report_goes_from_findings_to_its_scenario_and_has_a_file_for_each_plot() {
    let files = Page::of_results("run", &samples::run(&["batch", "web"]), None).files();
    let html = text(&files[0]);
    let order = ["Findings", "Warnings", "<svg", "<table", "To reproduce", "The seed is 1."];
    assert!(order.map(|part| html.find(part).expect(part)).is_sorted());
    let is_data = |name: &str| name.ends_with(".csv") || name.ends_with(".tex");
    let (data, files): (Vec<&File>, Vec<&File>) = files.iter().partition(|it| is_data(&it.0));
    assert_eq!(data.len(), 2 * (files.len() - 1));
    let names: Vec<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(
        names,
        [
            "report.html",
            "plots/mean-sojourn-time.svg",
            "plots/estimates-against-formulas.svg",
            "plots/tail-of-the-sojourn-time.svg",
            "plots/tail-of-the-wait-time.svg",
            "plots/slowdown-against-size.svg",
        ]
    );
    assert!(files[1..].iter().all(|svg| html.contains(text(svg).trim_end())));
    assert!(!html.contains(" id=") && !html.contains("src="));
}

#[test]
fn names_stay_text() {
    let pages = [
        Page::of_results("run", &samples::run(&HOSTILE), None),
        Page::of_results("solve", &samples::solve(&HOSTILE), None),
        Page::of_sweep("solve", &samples::sweep(&HOSTILE)),
    ];
    for files in pages.map(|page| page.files()) {
        assert!(files.iter().all(|file| !file.1.contains(&0x1b) || file.0.ends_with(".csv")));
        let mut markup =
            files.iter().filter(|file| !file.0.ends_with(".csv") && !file.0.ends_with(".tex"));
        assert!(markup.all(|file| !text(file).contains("<script")));
        assert!(text(&files[3]).contains(r"\$x\textasciicircum{}2\$ \& co"));
        for file in &files[..2] {
            assert!(text(file).contains("&lt;script&gt;") && text(file).contains("$x^2$ &amp; co"));
        }
    }
}

#[test]
fn the_same_page_gives_the_same_bytes() {
    let files = || Page::of_results("run", &samples::run(&["a", "b", "c"]), None).files();
    assert_eq!(files(), files());
}

#[test]
fn file_names_are_safe_and_distinct() {
    let titles = ["../../etc/passwd", "Etc passwd", "NUL", "待ち", "行列"];
    let plots = titles.map(|title| plot_of(title, Axis::linear("x"), &[Datum::new(1.0, 1.0)]));
    let files = Page::new("t").plots(plots).files();
    let names: Vec<&str> =
        files[1..].iter().step_by(3).map(|(name, _)| &name["plots/".len()..]).collect();
    assert_eq!(
        names,
        ["etc-passwd.svg", "etc-passwd_2.svg", "plot-nul.svg", "plot-.svg", "plot-_5.svg"]
    );
}

#[test]
fn any_values_give_finite_coordinates() {
    let values =
        [0.0, -1.0, 1.0, 1.0 + 1e-15, 5e-324, 1e-299, 1e299, f64::MAX, f64::INFINITY, f64::NAN];
    for axis in [Axis::linear("x"), Axis::log("x"), Axis::linear("x").including(0.0)] {
        for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
            let data = [Datum::new(a, a).y_range(a, b), Datum::new(b, b).x_range(b, a)];
            let plot = plot_of("t", axis.clone(), &data);
            // What is left out, and the tooltips, may speak of infinity.
            let svg = plot.to_svg();
            let tags: String = svg.split('<').filter_map(|it| it.split('>').next()).collect();
            let picture = plot.to_pgfplots();
            let commands: String = picture.lines().filter(|it| !it.starts_with('%')).collect();
            for text in [tags, commands] {
                assert!(
                    !text.contains("NaN") && !text.contains("inf") && text.len() < 20_000,
                    "{a} {b}"
                );
            }
        }
    }
}

#[test]
fn a_log_axis_spaces_ratios_evenly() {
    let data = [1.0, 100.0, 1e4].map(|value| Datum::new(value, value));
    let svg = plot_of("t", Axis::log("x"), &data).to_svg();
    let line = svg.split("<path d=\"M").find(|path| path.contains("linejoin")).unwrap();
    let numbers = line[..line.find('"').unwrap()].split(' ').map(|n| n.parse::<f64>().unwrap());
    let [x0, y0, x1, y1, x2, y2] = numbers.collect::<Vec<_>>()[..] else { panic!("{line}") };
    assert!(x0 < x1 && y0 > y1, "values grow to the right and upwards");
    assert!((x0 + x2 - 2.0 * x1).abs() < 0.3 && (y0 + y2 - 2.0 * y1).abs() < 0.3);
}

#[test]
fn the_report_of_a_huge_campaign_keeps_only_the_means() {
    let kept = |points| {
        let mut results = samples::run(&["a", "b"]);
        fairq_report::CampaignResults::trim(&mut results, points, &[]);
        results.rows.iter().map(|row| row.metric.name()).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(kept(25_000), ["mean_sojourn", "sojourn_quantile"].into());
    assert_eq!(kept(25_001), ["mean_sojourn"].into());
}
