//! Checks, their formulas, and targets.

use fairq_input::{Expected, InputError};
use fairq_model::Expect;
use fairq_model::{Discipline, Metric};

use crate::{refused, with};

/// The value of `formula`, which stands on line 16, for class `web` at 5.
fn value(formula: &str) -> Result<f64, InputError> {
    let document = with(&format!(
        "[[check]]\nmetric = 'wait_tail'\nat = 5\nformula = '{formula}'\n[parameters]\nk = 7"
    ));
    let Expected::Formula(formula) = document.checks()?.remove(0).expected else { panic!() };
    formula.evaluate(&document.scenario()?.queue, Some(1), Some(5.0))
}

#[test]
fn formulas_follow_the_rules_of_arithmetic() {
    for (formula, exact) in [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1 * 6", 3.0),
        ("2**3 - --1", 7.0),
        ("8 / 4 / 2 - 3 - 1", -3.0),
        ("min(3, 1e1, 2) + max(-1, .5)", 2.5),
        ("sqrt(16) * ln(exp(2))", 8.0),
        ("mean_size / (1 - load) * capacity", 5.0),
        ("at * k * weight", 105.0),
        ("batch.size_m2 + `batch`.class_load + arrival_rate", 8.8),
        ("sum(arrival_rate * size_m2)", 2.4),
        ("sum(weight / sum(weight))", 1.0),
        ("sum(weight * this.weight)", 12.0),
        ("all.mean_size", 0.8 / 0.6),
    ] {
        assert!((value(formula).unwrap() - exact).abs() < 1e-12, "{formula}");
    }
}

#[test]
fn a_wrong_formula_points_at_its_line() {
    for (formula, words) in [
        ("mean_sise", "did you mean `mean_size`?"),
        ("bacth.weight", "did you mean `batch`?"),
        ("log(2)", "`ln`"),
        ("2 load", "unexpected `load`"),
        ("(1 + 2", "unexpected end"),
        ("1,5", "decimals with a point"),
        ("max(weight)", "two or more"),
        ("all.weight", "has no `weight`"),
        ("sqrt(-load)", "gives NaN for class `web` at 5"),
        ("max(0/0, 1)", "NaN"),
        ("(0/0)^0", "NaN"),
    ] {
        refused(value(formula), 16, words);
    }
}

#[test]
fn nesting_has_a_limit_and_length_has_none() {
    let nested =
        |open: &str, depth| value(&format!("{}1{}", open.repeat(depth), ")".repeat(depth)));
    assert_eq!(nested("(", 64).unwrap(), 1.0);
    assert_eq!(nested("sum(", 64).unwrap(), 2f64.powi(64));
    refused(nested("(", 65), 16, "limit of 64");
    refused(value(&"1^".repeat(100_000)), 16, "limit of 64");
    assert_eq!(value(&format!("0{}", "+1".repeat(100_000))).unwrap(), 1e5);
    assert_eq!(value(&format!("{}k", "-".repeat(100_001))).unwrap(), -7.0);
}

#[test]
fn a_check_against_a_second_simulation() {
    let document = with(
        "[measure]\ntail_at = [5, 1]\n[[check]]\nmetric = 'wait_tail'\nexpect = 'less'\n\
         against = { set = { policy = 'mps', class.web.limit = 2 }, metric = 'sojourn_tail', factor = 'load' }",
    );
    let check = document.checks().unwrap().remove(0);
    assert_eq!((check.at, check.expect), (vec![Some(1.0), Some(5.0)], Expect::Less));
    let Expected::Against(against) = check.expected else { panic!() };
    let queue = against.document.scenario().unwrap().queue;
    assert_eq!((queue.discipline(), queue.classes()[1].limit), (Discipline::Mps, Some(2)));
    assert_eq!(against.metric, Metric::SojournTail);
    assert_eq!(against.factor.evaluate(&queue, Some(0), None).unwrap(), 0.8);
}

#[test]
fn a_wrong_check() {
    for (check, line, words) in [
        ("metric = 'wait_tail'\nvalue = 1", 13, "add `at`"),
        ("metric = 'mean_wait'\nvalue = 1\nat = 2", 16, "takes no `at`"),
        ("metric = 'mean_wait'\nvalue = 1\nformula = '1'", 16, "cannot both"),
        ("metric = 'mean_wait'\nvalue = nan", 15, "cannot be NaN"),
        ("metric = 'mean_wait'\nvalue = 1\nclass = 'wbe'", 16, "did you mean `web`?"),
        ("metric = 'mean_wait'\nvalue = 1\ntolerance = -1", 16, "cannot be -1"),
        ("metric = 'mean_wait'\nagainst = { set = { policy = 'dsp' } }", 15, "cannot be `dsp`"),
    ] {
        refused(with(&format!("[[check]]\n{check}")).checks(), line, words);
    }
}

#[test]
fn targets() {
    let read = |keys: &str| with(&format!("[[target]]\n{}", keys.replace(';', "\n"))).targets();
    let target =
        read("class = 'web'; metric = 'sojourn_quantile'; at = 0.99; max = 20").unwrap().remove(0);
    assert_eq!((target.metric, target.at, target.max), (Metric::SojournQuantile, Some(0.99), 20.0));
    assert_eq!(target.location.to_string(), "s.toml:13");
    refused(read("class = 'www'; metric = 'mean_sojourn'; max = 1"), 14, "cannot be `www`");
    refused(read("class = 'web'; metric = 'utilisation'; max = 1"), 15, "`mean_sojourn`");
    refused(read("class = 'web'; metric = 'sojourn_quantile'; max = 1"), 13, "no `at`");
    refused(read("class = 'web'; metric = 'sojourn_tail'; at = 1; max = 5"), 17, "probability");
}
