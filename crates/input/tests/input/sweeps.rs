//! The points of a sweep.

use fairq_input::Document;
use serde_json::{Value, json};

use crate::{refused, with};

fn values(document: &Document) -> Value {
    document
        .points()
        .unwrap()
        .iter()
        .map(|point| point.values.into_values().collect::<Value>())
        .collect()
}

fn range(range: &str) -> Vec<f64> {
    let points =
        with(&format!("[parameters]\nx = 0\n[sweep]\nx = {{ {range} }}")).points().unwrap();
    points.iter().map(|point| point.values["x"].as_f64().unwrap()).collect()
}

#[test]
fn no_sweep_is_one_point() {
    assert!(!with("").has_sweep());
    assert_eq!(values(&with("")), json!([[]]));
}

#[test]
fn the_last_key_varies_fastest() {
    let document =
        with("[sweep]\npolicy = ['dps', 'gps']\nclass.web.weight = [1, 2.0, '4/2', 2.5]");
    assert_eq!(document.points().unwrap().keys(), ["policy", "class.web.weight"]);
    let expected =
        json!([["dps", 1], ["dps", 2], ["dps", 2.5], ["gps", 1], ["gps", 2], ["gps", 2.5]]);
    assert_eq!(values(&document), expected);
    let last = document.points().unwrap().get(5).unwrap().document;
    assert!(!last.has_sweep());
    assert_eq!(last.scenario().unwrap().queue.weight(1), 2.5);
}

#[test]
fn ranges_give_the_decimals_that_one_would_type() {
    let typed: Vec<f64> = (2..=19).map(|n| f64::from(5 * n) / 100.0).collect();
    assert_eq!(range("from = 0.1, to = 0.95, points = 18"), typed);
    assert_eq!(range("from = 0.1, to = 0.97, step = 0.05"), typed);
    assert_eq!(range("from = 0.3, to = -0.1, step = -0.1"), [0.3, 0.2, 0.1, 0.0, -0.1]);
    assert_eq!(
        range("from = 1, to = 1e-30, points = 4, scale = 'log'"),
        [1.0, 1e-10, 1e-20, 1e-30]
    );
    assert_eq!(range("from = 1e14, to = 100000000000002, points = 3")[1], 1e14 + 1.0);
}

#[test]
fn keys_move_together_and_values_follow_parameters() {
    let mut document = with(
        "[parameters]\nx = 1\nd = 0\n[sweep]\n'd, policy' = [[150, 'dps'], [25, 'gps']]\nx = [1, 5]",
    );
    document.set("class.web.weight", json!("x + d")).unwrap();
    let points = document.points().unwrap();
    assert_eq!(points.axes(), [vec!["d", "policy"], vec!["x"]]);
    let weights = points.iter().map(|point| point.document.scenario().unwrap().queue.weight(1));
    assert!(weights.eq([151.0, 155.0, 26.0, 30.0]));
}

#[test]
fn a_whole_distribution_and_then_its_part() {
    let document = with(
        "[sweep]\n'class.web.size' = [{ dist = 'exponential' }, { dist = 'erlang', phases = 4 }]\n\
         'class.web.size.mean' = [0.5]",
    );
    let points = document.points().unwrap();
    let moments =
        points.iter().map(|it| it.document.scenario().unwrap().queue.classes()[1].size.moment(2));
    assert!(moments.zip([0.5, 0.3125]).all(|(read, exact)| (read - exact).abs() < 1e-14));
}

#[test]
fn a_flag_outranks_the_sweep() {
    let mut document =
        with("[sweep]\nload = [0.1, 0.2]\n'policy, run.seed' = [['dps', 1], ['gps', 2]]");
    document.set("load", json!(0.7)).unwrap();
    document.set("policy", json!("ps")).unwrap();
    assert_eq!(values(&document), json!([[1], [2]]));
    assert_eq!(
        document.points().unwrap().get(1).unwrap().document.scenario().unwrap().queue.load(),
        0.7
    );
}

#[test]
fn an_overloaded_point_is_told_from_a_wrong_one() {
    let points = with("[sweep]\nload = [1.2, -1, 0.5]").points().unwrap();
    let overloads =
        points.iter().map(|point| point.document.scenario().err().map(|it| it.is_overload()));
    assert!(overloads.eq([Some(true), Some(false), None]));
}

#[test]
fn a_slip_is_found_before_any_point_runs() {
    for (sweep, words) in [
        ("'class.web.wieght' = [1]", "did you mean `weight`?"),
        ("'class.wbe.weight' = [1]", "did you mean `web`?"),
        ("'class.web.size.shape' = [1]", "unknown key `shape` in an exponential"),
        ("weight = [1]", "class.NAME.weight"),
        ("seed = [1]", "`run.seed`"),
        ("x = [1]", "[parameters]"),
        ("policy = ['dps', 'dros', 'gsp']", "cannot be `gsp`"),
        ("load = []", "no values"),
        ("load = 0.5", "a list of values"),
        ("load = { from = 0.1, to = 0.9, pionts = 3 }", "did you mean `points`?"),
        ("'load, policy' = [[0.5]]", "2 keys move together"),
        ("'load, load' = [[0.5, 0.6]]", "would overwrite"),
    ] {
        refused(with(&format!("[sweep]\n{sweep}")).points(), 14, words);
    }
}

#[test]
fn the_limit_is_on_the_product() {
    let sweep = |seeds: u32| {
        with(&format!(
            "[sweep]\nload = {{ from = 0.1, to = 0.9, points = 1000 }}\n\
             run.seed = {{ from = 1, to = {seeds}, step = 1 }}"
        ))
    };
    assert_eq!(sweep(100).points().unwrap().len(), 100_000);
    refused(sweep(101).points(), 15, "limit of 100,000");
}
