use serde_json::json;

use crate::support::{Sandbox, TWO_CLASSES, assert_close, mean_sojourn, row};

fn swept() -> Sandbox {
    let sweep = "[sweep]\nload = [0.5, 0.75, 1.5]\npolicy = ['ps', 'dps']";
    Sandbox::new().with("s.toml", &format!("{TWO_CLASSES}\n{sweep}"))
}

#[test]
fn it_gives_exact_rows_and_says_what_it_skipped() {
    let results = Sandbox::new().json("solve s.toml");
    assert_close(mean_sojourn(&results, "web"), 65.0 / 21.0, 1e-12);
    assert_eq!(row(&results, "web", "mean_sojourn")["kind"], "exact");
    assert!(results["jobs"].is_null() && results["skipped"][0]["reason"].is_string());
}

#[test]
fn the_table_leaves_out_the_methods_for_other_queues() {
    let table = Sandbox::new().out("solve s.toml --policy ps");
    assert!(table.contains("product-form") && !table.contains("cobham"), "{table}");
}

#[test]
fn a_precision_narrows_the_bounds_of_a_far_tail() {
    let sandbox = Sandbox::new();
    let results = sandbox.json("solve s.toml --policy ps --load 0.3 --tail-at 60 --precision 1e-6");
    let [low, high] = ["low", "high"].map(|end| row(&results, "web", "sojourn_tail")[end].as_f64());
    assert!(high < Some(1e-8));
    assert_close(low.unwrap(), high.unwrap(), 1e-6);
    sandbox.refuses("solve s.toml --precision 0", &["precision", "1e-6"]);
}

#[test]
fn without_a_formula_it_points_to_run() {
    let printed = Sandbox::new().exits(0, "solve s.toml --policy pgps --format csv");
    assert!(printed.err.contains("no-formula") && printed.err.contains("fairq run"));
}

#[test]
fn a_listed_metric_that_gives_no_row_says_what_it_needs() {
    let sandbox = Sandbox::new();
    let listing = |metric| {
        format!("solve s.toml --policy ps --format csv --set measure.metrics=[\"{metric}\"]")
    };
    let printed = sandbox.exits(0, &listing("conditional_var_sojourn"));
    assert!(
        printed.err.contains("--sizes") && !printed.err.contains("no-formula"),
        "{}",
        printed.err
    );
    sandbox.refuses(&listing("cov_number"), &["fairq.covariances"]);
}

#[test]
fn a_method_can_be_named() {
    let sandbox = Sandbox::new();
    let results = sandbox.json("solve s.toml --method interpolation");
    assert!(results["rows"].as_array().unwrap().iter().all(|row| row["method"] == "interpolation"));
    let error = row(&results, "web", "mean_sojourn")["relative_error"].as_f64().unwrap();
    assert_close(mean_sojourn(&results, "web") / (1.0 + error), 65.0 / 21.0, 1e-12);
    sandbox.refuses("solve s.toml --method interpolatoin", &["interpolation"]);
    sandbox.refuses("solve s.toml --method interpolation --policy srpt", &["does not apply"]);
}

#[test]
fn a_sweep_marks_rows_with_their_point_and_goes_on_past_an_overload() {
    let sandbox = swept();
    let results = sandbox.json("solve s.toml");
    let first = row(&results, "web", "mean_sojourn");
    assert_eq!(first["point"], json!({ "load": 0.5, "policy": "ps" }));
    assert_close(first["value"].as_f64().unwrap(), 2.0, 1e-12);
    assert!(results["points"][5]["error"].as_str().unwrap().contains("load is 1.5"));

    let printed = sandbox.exits(0, "solve s.toml --format csv --threads 3");
    assert!(printed.out.starts_with("load,policy,class,metric,at,value,low,high,kind,method\n"));
    assert!(printed.out.contains("\n0.75,ps,web,mean_sojourn,,4.0,"));
    assert!(printed.err.contains("point-skipped"));
    assert_eq!(printed.out, sandbox.out("solve s.toml --format csv --threads 1"));

    let sandbox = sandbox.with("echo.json", &results["scenario"].to_string());
    assert_eq!(sandbox.json("solve echo.json"), results);
}

#[test]
fn a_flag_fixes_a_swept_key() {
    let sandbox = swept();
    assert!(sandbox.out("solve s.toml --policy ps --format csv").starts_with("load,class,"));
    sandbox.refuses("solve s.toml --load 2", &["--load", "load is 2"]);
}
