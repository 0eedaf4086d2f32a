//! Scenarios that are right.

use fairq_input::{Document, parse_count};
use fairq_model::{Discipline, Estimator, Scenario};
use serde_json::json;

use crate::{Folder, TWO_CLASSES, parse, refused, utf16, with};

fn model(scenario: Scenario) -> impl PartialEq + std::fmt::Debug {
    (scenario.queue, scenario.run, scenario.measure)
}

#[test]
fn each_distribution_has_the_moments_of_its_definition() {
    let e = std::f64::consts::E;
    for (size, mean, second) in [
        (json!({"dist": "exponential", "rate": 4}), 0.25, 0.125),
        (json!({"dist": "deterministic", "value": 3}), 3.0, 9.0),
        (json!({"dist": "uniform", "min": 1, "max": 4}), 2.5, 7.0),
        (json!({"dist": "erlang", "phases": 4, "mean": 2}), 2.0, 5.0),
        (json!({"dist": "hyperexponential", "probs": ["1/4", 0.75], "means": [4, 2]}), 2.5, 14.0),
        (json!({"dist": "hyperexponential", "mean": 2, "scv": 5}), 2.0, 24.0),
        (
            json!({"dist": "phase-type", "initial": [1, 0], "generator": [[-1, 1], [0, -0.5]]}),
            3.0,
            14.0,
        ),
        (json!({"dist": "gamma", "shape": 0.5, "mean": 2}), 2.0, 12.0),
        (json!({"dist": "weibull", "shape": 0.5, "mean": 2}), 2.0, 24.0),
        (json!({"dist": "lognormal", "mean": 2, "scv": 3}), 2.0, 16.0),
        (json!({"dist": "lognormal", "mu": -1, "sigma": 2}), e, e.powi(6)),
        (json!({"dist": "pareto", "shape": 3, "scale": 2}), 3.0, 12.0),
        (json!({"dist": "pareto", "shape": 3, "mean": 3}), 3.0, 12.0),
        (json!({"dist": "bounded-pareto", "shape": 1, "min": 1, "max": 2}), 4f64.ln(), 2.0),
    ] {
        let mut document = with("");
        document.set("load", json!(0.5)).unwrap();
        document.set("class.web.size", size.clone()).unwrap();
        let read = document.scenario().unwrap().queue.classes()[1].size.clone();
        let error = (read.mean() / mean - 1.0).abs() + (read.moment(2) / second - 1.0).abs();
        assert!(error < 1e-12, "{size}: {read:?}");
    }
}

#[test]
fn the_echo_gives_the_same_scenario_as_json() {
    let mut document = with(
        "limit = inf\n[run]\njobs = 1e7\nestimator = 'plain'\n\
         [measure]\ntail_at = { from = 1, to = 100, points = 3, scale = 'log' }\nnumbers = 2",
    );
    document.set("run.seed", json!(u64::MAX)).unwrap();
    document.set("policy", json!("mps")).unwrap();
    let scenario = document.scenario().unwrap();
    assert_eq!((scenario.run.seed, scenario.run.jobs), (u64::MAX, Some(10_000_000)));
    assert_eq!(scenario.run.estimator, Some(Estimator::Plain));
    assert_eq!(scenario.queue.discipline(), Discipline::Mps);
    assert_eq!(scenario.measure.tail_at, [1.0, 10.0, 100.0]);
    assert!(scenario.echo["run"].get("precision").is_none());
    let again = parse(&scenario.echo.to_string()).unwrap().scenario().unwrap();
    assert_eq!(again, scenario);
}

#[test]
fn a_scenario_reads_alike_however_it_was_saved() {
    let (folder, clean) = (Folder::new(), with(""));
    let json = serde_json::to_string_pretty(&clean.to_json()).unwrap();
    let saved: [Vec<u8>; 9] = [
        format!("\u{feff}{}", TWO_CLASSES.replace('\n', "\r\n")).into(),
        TWO_CLASSES.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{TWO_CLASSES}"), u16::to_le_bytes),
        utf16(TWO_CLASSES, u16::to_be_bytes),
        [b"# caf\xe9\n", TWO_CLASSES.as_bytes()].concat(),
        [b"title = \"\x95\x5c\"\n", TWO_CLASSES.as_bytes()].concat(),
        format!("```toml\n{TWO_CLASSES}```\n").into(),
        utf16(&format!("\u{feff}{json}"), u16::to_le_bytes),
        format!("// note\n{}", json.replace("\n}", ", /* end */ }")).into(),
    ];
    for bytes in saved {
        let document = Document::open(folder.write("s.txt", bytes)).unwrap();
        assert_eq!(model(document.scenario().unwrap()), model(clean.scenario().unwrap()));
        assert_eq!(document.fingerprint(), clean.fingerprint());
    }
}

#[test]
fn parameters_may_come_in_any_order() {
    let mut document = with("[parameters]\nb = 'a^2 + load'\na = 3");
    document.set("load", json!(0.5)).unwrap();
    document.set("class.web.weight", json!("2 * b")).unwrap();
    assert_eq!(document.scenario().unwrap().queue.weight(1), 19.0);
    document.set("a", json!(1)).unwrap();
    assert_eq!(document.scenario().unwrap().queue.weight(1), 3.0);
}

#[test]
fn dotted_keys_find_classes_whose_names_have_dots() {
    let text = TWO_CLASSES.replace("batch", "web.size");
    let mut document = parse(&text).unwrap();
    document.set("class.web.size.weight", json!(7)).unwrap();
    document.set("class.web.size.mean", json!(0.5)).unwrap();
    document.set("class.*.limit", json!(2)).unwrap();
    document.remove("class.web.weight").unwrap();
    let queue = document.scenario().unwrap().queue;
    let read = queue.classes().iter().map(|class| (class.weight, class.size.mean(), class.limit));
    assert!(read.eq([(7.0, 2.0, Some(2)), (1.0, 0.5, Some(2))]));
}

#[test]
fn the_fingerprint_follows_what_decides_the_results() {
    let plain = with("").fingerprint();
    let respelt =
        TWO_CLASSES.replace("weight = 3\narrival_rate = 0.4", "arrival_rate = 4e-1\nweight = 3.0");
    assert_eq!(parse(&format!("title = 'x'\n{respelt}")).unwrap().fingerprint(), plain);
    assert_eq!(with("[sweep]\nload = [0.5]\n[[check]]\nmetric = 'x'").fingerprint(), plain);
    let seeded = |seed: u64| with(&format!("[run]\nseed = {seed}")).fingerprint();
    assert_ne!(seeded(u64::MAX), seeded(u64::MAX - 1));
    assert_ne!(
        parse(&TWO_CLASSES.replace("0.4", "0.4000000000000001")).unwrap().fingerprint(),
        plain
    );
}

#[test]
fn data_files_are_read_once_and_travel_in_a_bundle() {
    let folder = Folder::new();
    let size = "{ dist = 'empirical', samples = 'a.txt' }";
    let text = TWO_CLASSES.replace(r#"{ dist = "exponential", mean = 1 }"#, size)
        + "[sweep]\n'class.web.size.samples, load' = [['a.txt', 0.5], ['in/b.txt', 0.6]]";
    folder.write("a.txt", "1\n");
    folder.write("in/b.txt", "1\n2\n");
    let path = folder.write("s.toml", text);
    let document = Document::open(&path).unwrap();
    let before = document.fingerprint();
    folder.write("a.txt", "0.5\n");
    assert_eq!(document.fingerprint(), before);
    assert_ne!(Document::open(&path).unwrap().fingerprint(), before);

    let sent = serde_json::to_string(&document.bundle().unwrap()).unwrap();
    drop(folder);
    let arrived = Document::from_bundle(&serde_json::from_str(&sent).unwrap()).unwrap();
    assert_eq!(arrived.fingerprint(), before);
    let points = arrived.points().unwrap();
    let means =
        points.iter().map(|it| it.document.scenario().unwrap().queue.classes()[1].size.mean());
    assert!(means.eq([1.0, 1.5]));
}

#[test]
fn counts_are_exact() {
    for (text, count) in
        [("1e7", 10_000_000), ("10_000_000", 10_000_000), ("2.5E3", 2_500), ("1.0", 1)]
    {
        assert_eq!(parse_count(text).unwrap(), count);
    }
    assert_eq!(parse_count("1.8446744073709551615e19").unwrap(), u64::MAX);
    for text in ["", "-1", "1.5", "1e-1", "1e20", "1e999999999", "inf", "1,000", ".+5e9"] {
        refused(parse_count(text), 0, "not a whole number");
    }
}
