//! Each mistake in a scenario points at its line.

use fairq_input::Document;
use miette::{GraphicalReportHandler, GraphicalTheme};
use serde_json::json;

use crate::{Folder, TWO_CLASSES, parse, refused, with};

#[test]
fn a_wrong_key_or_value() {
    let web_size = r#"dist = "exponential", mean = 1"#;
    for (right, wrong, line, words) in [
        ("weight", "wieght", 10, "did you mean `weight`?"),
        ("weight = 3", "weight = 0", 10, "`weight` cannot be 0"),
        ("weight = 3", "weight = nan", 10, "cannot be NaN"),
        ("weight = 3", "weight = true", 10, "give a number"),
        ("weight = 3", "weight = 3,5", 10, "decimal point"),
        ("weight = 3", "weight = 0.5;", 10, "remove the `;`"),
        ("weight = 3", "weight = 3 ; cost = 2", 10, "remove the `;`"),
        ("\"web\"", "\"web\";", 9, "remove the `;`"),
        ("weight = 3", "weight = 3;", 10, "remove the `;`"),
        ("weight = 3", "weight = 'w'", 10, "unknown parameter `w`"),
        ("weight = 3", "limit = 1.5", 10, "whole number"),
        ("weight = 3", "load = 0.5", 10, "top of the file"),
        ("weight = 3", "seed = 5", 10, "under [run]"),
        ("weight = 3", "interarrival = 1", 11, "cannot both be given"),
        ("\"web\"", "\"batch\"", 9, "two classes are named"),
        ("\"web\"", "\"all\"", 9, "reserved"),
        ("\"web\"", "“web”", 9, "curly quotes"),
        ("\"web\"", "\"caf\u{fffd}\"", 9, "UTF-8"),
        ("\"dps\"", "\"dpss\"", 1, "did you mean `dps`?"),
        ("\"dps\"", "\"lps\"", 1, "needs one `limit`"),
        ("arrival_rate = 0.4", "", 8, "needs one of `arrival_rate`, `interarrival`"),
        ("0.4", "0.6", 3, "the load is 1 (batch 0.4, web 0.6)"),
        ("mean = 1", "mean = 1, rate = 1", 12, "`mean` and `rate` cannot both"),
        ("mean = 1", "rate = 0", 12, "`rate` cannot be 0"),
        (web_size, "dist = 'exp', mean = 1", 12, "did you mean `exponential`?"),
        (web_size, "dist = 'lognormal', mean = 1, sigma = 1", 12, "cannot both"),
        (web_size, "dist = 'erlang', mean = 1, phases = 1001", 12, "limit of 1,000"),
        (
            web_size,
            "dist = 'hyperexponential', probs = [0.5, 0.4], means = [1, 2]",
            12,
            "sum to 0.9",
        ),
        (
            web_size,
            "dist = 'phase-type', initial = [1, 0],\ngenerator = [[-1, 1], [1, -1]]",
            13,
            "phase",
        ),
        (web_size, "dist = 'empirical', cdf = 'x'", 12, "no `interpolation`"),
        (web_size, "dist = 'empirical', samples = 'absent'", 12, "absent: there is no such file"),
    ] {
        refused(
            parse(&TWO_CLASSES.replace(right, wrong)).and_then(|it| it.scenario()),
            line,
            words,
        );
    }
}

#[test]
fn a_wrong_table() {
    for (more, words) in [
        ("[run]\nconfidence = 95", "0.95 for 95%"),
        ("[run]\nseed = -1", "whole number"),
        ("[run]\nestimator = 'plian'", "did you mean `plain`?"),
        ("[measure]\nquantiles = [50]", "cannot be 50"),
        ("[measure]\nmetrics = ['mean_sojurn']", "did you mean `mean_sojourn`?"),
        ("[measure]\nsizes = { from = 0, to = 1, points = 3, scale = 'log' }", "above 0"),
        ("[measure]\nsizes = { from = 0, to = 1, points = 1e18 }", "limit of 100,000"),
        ("[parameters]\na = 'b'\nb = 'a'", "circular"),
        ("[parameters]\nweight = 1", "cannot be named"),
        ("[[check]]\nformla = '1'", "did you mean `formula`?"),
        ("[[target]]\nmaximum = 1", "did you mean `max`?"),
        ("[sweep]\nlaod = [0.5]", "did you mean `load`?"),
    ] {
        refused(with(more).scenario(), 14, words);
    }
}

#[test]
fn json_has_lines_too() {
    let json = serde_json::to_string_pretty(&with("").to_json()).unwrap();
    refused(parse(&json.replace(": 3", ": -3")).unwrap().scenario(), 14, "cannot be -3");
    refused(parse(&json.replace(": 3", ": 3, \"weight\": 4")), 14, "given twice");
    refused(parse(&json.replace(": 3,", ": 3")), 15, "expected `,` or `}`");
}

#[test]
fn a_value_with_no_line_names_its_key_or_flag() {
    let mut json = with("").to_json();
    json["class"][1]["size"]["mean"] = json!(-1);
    refused(
        Document::from_json(json, "").unwrap().scenario(),
        0,
        "class[1].size.mean: `mean` cannot",
    );
    let mut document = with("");

    refused(document.set("class.wbe.weight", json!(1)), 0, "did you mean `web`?");
    document.set_from("--load", "load", json!(1.5)).unwrap();
    refused(document.scenario(), 0, "--load: the load is 1.5");
}

#[test]
fn what_is_no_scenario_is_refused_at_once() {
    let folder = Folder::new();
    refused(Document::open(folder.0.path()), 0, &folder.0.path().display().to_string());
    refused(Document::open(folder.write("big", vec![b'#'; (16 << 20) + 1])), 0, "limit of 16 MiB");
    refused(Document::open(folder.write("zeros", [0; 99])), 0, "binary");
    refused(
        Document::open(folder.write("s.gz", b"\x1f\x8b\x08")),
        0,
        "compressed file is cut short",
    );
    refused(parse(&format!("{{\"plot\": {}", "[".repeat(100_000))), 1, "nested past the limit");
    refused(parse(&format!("plot = {}", "[".repeat(100_000))), 1, "TOML");
    assert!(parse(&format!("{}a = 1", "a.".repeat(100_000))).is_err());
    let class =
        "[[class]]\nname = 'a'\narrival_rate = 1\nsize = { dist = 'exponential', mean = 1 }\n";
    refused(with(&class.repeat(9_999)).scenario(), 3, "limit of 10,000");
}

#[test]
fn a_report_shows_the_line_and_no_control_code() {
    let error = with("[run]\n\"se\\u001bed\" = 1").scenario().unwrap_err();
    let mut report = String::new();
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::none());
    handler.render_report(&mut report, &error).unwrap();
    for part in
        ["s.toml:14: unknown key", "14 | \"se\\u001bed\" = 1", "^^^^", "did you mean `seed`?"]
    {
        assert!(report.contains(part), "{report}");
    }
    assert!(!report.contains('\u{1b}'));
}
