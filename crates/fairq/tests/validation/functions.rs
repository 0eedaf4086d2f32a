//! A caller's function as the formula. A right one fails with chance 0.001 at most.

use fairq::validation::{OwnFormula, Question};
use fairq::{Document, InputError, Unwatched, ValidateOptions, Verdict, validate};
use serde_json::json;

fn verdict(
    function: impl Fn(&Question) -> Result<f64, String> + Sync,
) -> Result<Verdict, InputError> {
    let size = json!({ "dist": "uniform", "min": 0, "max": 2 });
    let class = json!({ "name": "jobs", "arrival_rate": 1, "size": size });
    let scenario = json!({ "policy": "ps", "class": [class], "sweep": { "load": [0.2, 0.5] } });
    let check = json!({ "metric": "conditional_sojourn", "at": [0.5, 1], "resolution": 0.05 });
    let mut options = ValidateOptions::default();
    options.formula = Some(OwnFormula::new(check.as_object().unwrap().clone(), function));
    Ok(validate(&[Document::from_json(scenario, ".")?], &options, &Unwatched)?.verdict)
}

#[test]
fn a_function_is_asked_at_each_point_and_argument() {
    let right = verdict(|asked| Ok(asked.at.unwrap() / (1.0 - asked.queue.load())));
    let light_traffic = verdict(|asked| Ok(asked.at.unwrap() * (1.0 + asked.queue.load())));
    assert_eq!((right.unwrap(), light_traffic.unwrap()), (Verdict::Pass, Verdict::Fail));
}

#[test]
fn a_function_that_gives_no_number_is_an_error() {
    assert!(verdict(|_| Ok(f64::NAN)).unwrap_err().cause().contains("NaN"));
    assert!(verdict(|_| Err("no root".into())).unwrap_err().cause().contains("no root"));
}
