use fairq_model::Metric::*;
use fairq_model::{Discipline, Trace, TraceJob};
use fairq_study::{ReplaySettings, Speed, replay};

use super::*;

fn trace() -> Trace {
    let job = |(arrival, class, size)| TraceJob { arrival, size, class };
    Trace::new(
        vec!["a".into(), "b".into()],
        [(4.0, 0, 2.0), (0.0, 0, 4.0), (1.0, 1, 2.0), (1.0, 1, 0.0)].map(job).into(),
    )
}

#[test]
fn the_rows_of_a_replay_are_those_worked_out_by_hand() {
    let mut settings = ReplaySettings::new(Discipline::Fcfs);
    settings.speed = Speed::Load(1.0);
    let replayed = replay(&trace(), &settings, &Unwatched).unwrap();
    assert_eq!(replayed.results.overview.capacity, 2.0);
    assert_eq!(
        replayed.jobs.iter().map(|job| job.sojourn).collect::<Vec<_>>(),
        [1.0, 2.0, 2.0, 2.0]
    );
    let expected = [
        ("all", MeanSojourn, None, 1.75),
        ("a", SojournQuantile, Some(0.5), 1.0),
        ("b", MeanWait, None, 1.5),
        ("b", MeanSlowdown, None, 2.0),
        ("all", MeanNumber, None, 1.4),
        ("all", VarNumber, None, 3.0 - 1.4 * 1.4),
        ("all", MeanWorkload, None, 1.6),
        ("a", Utilisation, None, 0.6),
    ];
    for (class, metric, at, value) in expected {
        let row = row(&replayed.results, class, metric, at);
        assert!((row.value.unwrap() - value).abs() < 1e-12, "{row:?}");
    }
    let codes: Vec<_> =
        replayed.results.warnings.iter().map(|warning| warning.code.as_str()).collect();
    assert_eq!(codes, ["overload", "zero-size"]);
}

#[test]
fn a_weight_for_an_unknown_class_is_refused() {
    let mut settings = ReplaySettings::new(Discipline::Dps);
    settings.weights = vec![("c".into(), 2.0)];
    assert!(replay(&trace(), &settings, &Unwatched).unwrap_err().to_string().contains("`c`"));
}
