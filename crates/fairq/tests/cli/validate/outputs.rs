//! What a reader, a script and a CI service are told.

use roxmltree::{Document, Node};

use super::{RIGHT, WRONG, checking, column, mean, outcome};
use crate::support::Sandbox;

/// Markup, and what a spreadsheet would take for a formula.
const NAME: &str = "=<script>a & \"b\"</script>";

/// Two passes, two failures, two inconclusive checks and two that are skipped.
fn mixed() -> Sandbox {
    let check = "[[check]]\nmetric = 'mean_sojourn'";
    checking(&format!(
        "{RIGHT}\nresolution = 0.1\n{check}\n{WRONG}\nname = '{NAME}'\n\
         {check}\n{RIGHT}\nresolution = 0.001\n{check}\nvalue = inf\n[run]\njobs = 1e5"
    ))
}

#[test]
fn a_failure_says_where_by_how_much_and_how_to_see_it_again() {
    let sandbox = checking("value = 2\nclass = 'web'\n[sweep]\nload = [0.5, 0.2]");
    let table = sandbox.exits(1, "validate v.toml --resolution 0.05").out;
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    for phrase in [
        "FAIL v.toml: mean sojourn of web with load = 0.2",
        "Expected 2, found 1.2",
        "too high by ",
        "reproduce: fairq validate v.toml --resolution=0.05 --point=2 --seed=1",
        "FAIL: 1 passed, 1 failed.",
    ] {
        assert!(words.contains(phrase), "{phrase}\n{table}");
    }
    assert!(table.lines().all(|line| line.chars().count() <= 100 || line.contains("reproduce")));
}

#[test]
fn the_command_that_reproduces_a_failure_gives_the_same_numbers() {
    for sweep in ["load = [0.2, 0.3, 0.4]", "'run.seed' = [5, 6, 7]"] {
        let sandbox = checking(&format!("{WRONG}\n[sweep]\n{sweep}")).with("w.toml", &mean(WRONG));
        let whole = outcome(&sandbox, 1, "v.toml w.toml --set class.web.size.mean=3 --jobs 1e6");
        let command = whole["checks"][2]["reproduce"].as_str().unwrap();
        let again = outcome(&sandbox, 1, command.strip_prefix("fairq validate ").unwrap());
        for key in ["point", "value", "low", "high", "jobs", "verdict"] {
            assert_eq!(column(&again, key), column(&whole, key)[2..4], "{command}");
        }
    }
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let sandbox = mixed();
    let [one, three] = [1, 3].map(|n| outcome(&sandbox, 1, &format!("v.toml --threads {n}")));
    assert_eq!(one, three);
    assert_eq!(
        column(&one, "verdict"),
        ["pass", "fail", "inconclusive"].map(|it| [it; 2]).concat()
    );
}

#[test]
fn junit_counts_each_verdict_and_keeps_names_as_text() {
    let sandbox = mixed();
    sandbox.exits(1, "validate v.toml --junit j.xml");
    let text = sandbox.read("j.xml");
    let xml = Document::parse(&text).unwrap();
    let all = |tag| xml.descendants().filter(|node| node.has_tag_name(tag)).collect::<Vec<Node>>();
    let suite = all("testsuite")[0];
    for (attribute, tag, count) in [
        ("tests", "testcase", 8),
        ("failures", "failure", 2),
        ("errors", "error", 2),
        ("skipped", "skipped", 2),
    ] {
        assert_eq!(
            (suite.attribute(attribute), all(tag).len()),
            (Some(&*count.to_string()), count)
        );
    }
    let failure = all("failure")[0];
    assert!(failure.parent().unwrap().attribute("name").unwrap().starts_with(NAME), "{text}");
    assert!(failure.text().unwrap().contains("Reproduce: fairq validate v.toml"), "{text}");
}

#[test]
fn the_report_holds_the_verdicts_and_keeps_names_as_text() {
    let sandbox = mixed();
    let printed = sandbox.exits(1, "validate v.toml --format json --out report").out;
    assert_eq!(sandbox.read("report/results.json"), printed);
    let page = sandbox.read("report/report.html");
    assert!(
        page.contains("2 passed, 2 failed, 2 inconclusive, 2 skipped") && page.contains("<svg")
    );
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script>"));
    let csv = sandbox.read("report/results.csv");
    assert!(csv.starts_with("scenario,class,metric,at,expected,value,low,high,verdict,"), "{csv}");
    assert!(csv.lines().count() == 7 && csv.contains("'=<script>"), "{csv}");
}

#[test]
fn folders_are_summed_up_last() {
    let sandbox = Sandbox::new()
        .with("papers/one/a.toml", &mean(RIGHT))
        .with("papers/one/b.toml", &mean(&format!("{WRONG}\nexpect = 'differ'")))
        .with("papers/two/a.toml", &mean(&format!("{WRONG}\nusing = 'solve'")));
    let table = sandbox.exits(1, "validate papers --resolution 0.1").out;
    let last = table.lines().rev().skip(3).take(2);
    let last: Vec<_> =
        last.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(last, ["papers/two 2 FAIL 2 - -", "papers/one pass 4 4 2"], "{table}");
}
