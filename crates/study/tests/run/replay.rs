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
    assert_eq!(codes, ["zero-size"], "the load is 1, but the last job finds the server idle");
}

#[test]
fn a_weight_for_an_unknown_class_is_refused() {
    let mut settings = ReplaySettings::new(Discipline::Dps);
    settings.weights = vec![("c".into(), 2.0)];
    assert!(replay(&trace(), &settings, &Unwatched).unwrap_err().to_string().contains("`c`"));
}

/// The warnings of a replay at capacity 1. Each class is `(from, to, gap)`, with jobs of size 1.
fn warnings_of(classes: &[&[(f64, f64, f64)]]) -> Vec<fairq_model::Warning> {
    warnings_under(&ReplaySettings::new(Discipline::Fcfs), classes)
}

fn warnings_under(
    settings: &ReplaySettings,
    classes: &[&[(f64, f64, f64)]],
) -> Vec<fairq_model::Warning> {
    let mut jobs = Vec::new();
    for (stretches, class) in classes.iter().zip(0..) {
        for &(from, to, gap) in *stretches {
            let times = (0..((to - from) / gap).round() as u32).map(|n| from + f64::from(n) * gap);
            jobs.extend(times.map(|arrival| TraceJob { arrival, size: 1.0, class }));
        }
    }
    let names = ["a", "b"].map(String::from)[..classes.len()].to_vec();
    replay(&Trace::new(names, jobs), settings, &Unwatched).unwrap().results.warnings
}

#[test]
fn a_replay_says_what_its_average_load_hides() {
    let steady: &[_] = &[(0.0, 1000.0, 2.0)];
    let cases: [(&[&[_]], _, _); _] = [
        (&[&[(0.0, 1000.0, 0.8)]], "overload", "takes 249.8 to clear"),
        (
            &[&[(0.0, 400.0, 4.0), (400.0, 600.0, 0.5), (600.0, 2000.0, 4.0)]],
            "overload-spell",
            "but 2 from 400 to 600",
        ),
        // The load is above 1, but the queue grows only at the end.
        (&[&[(0.0, 900.0, 2.0), (900.0, 1000.0, 0.125)]], "overload-spell", "but 8 from 900"),
        (&[steady, &[(0.0, 404.0, 4.0)]], "partial-overlap", "but 0.755 from 0 to 400"),
        (&[steady, &[(1000.0, 2000.0, 2.0)]], "partial-overlap", "no stretch"),
    ];
    for (classes, code, words) in cases {
        let warnings = warnings_of(classes);
        assert!(
            matches!(&warnings[..], [only] if only.code == code && only.message.contains(words)),
            "{warnings:?}"
        );
    }
    assert_eq!(warnings_of(&[&[(0.1, 1000.1, 1.0)]]), [], "no job waits");
    assert_eq!(warnings_of(&[steady, &[(300.0, 900.0, 200.0)]]), [], "a rare class covers little");
}

#[test]
fn overload_is_judged_by_the_pool_its_policy_and_its_losses() {
    let doubts = |policy, room: Option<u64>, from, arrivals: &[_]| {
        let mut settings = ReplaySettings::new(policy);
        (settings.servers, settings.from) = (4, from);
        settings.max_present.extend(room.map(|room| ("all".into(), room)));
        let warnings = warnings_under(&settings, &[arrivals]).into_iter();
        warnings.filter(|it| it.is_doubt()).map(|it| it.message).collect::<Vec<_>>().join("|")
    };
    let (light, heavy) = ([(0.0, 1000.0, 0.5)], [(0.0, 1000.0, 0.125)]);
    let surge = [(0.0, 400.0, 1.0), (400.0, 600.0, 0.125), (600.0, 2000.0, 1.0)];
    let (fcfs, gps) = (Discipline::Fcfs, Discipline::Gps);
    assert_eq!(doubts(fcfs, None, 0.0, &light), "");
    assert_eq!(doubts(fcfs, Some(20), 0.0, &heavy), "", "the losses keep it steady");
    assert_eq!(doubts(fcfs, None, 1000.0, &surge), "", "the surge is over");
    for (said, words) in [
        (doubts(fcfs, None, 0.0, &heavy), "and the queue grows"),
        (doubts(gps, None, 0.0, &light), "The backlog of `a` grows"),
        (doubts(fcfs, Some(100_000), 0.0, &heavy), "The backlog of `a` grows"),
        (doubts(fcfs, None, 100.0, &surge), "time measured, but 2 from 400 to 600"),
        (doubts(fcfs, Some(20), 0.0, &surge), "delayed or lost"),
    ] {
        assert!(said.contains(words), "{words}: {said}");
    }
}

/// The rules aim at 1 false alarm in 100 steady traces. At that rate, more than 6 in 100 has a
/// chance below 1 in 10,000.
#[test]
fn steady_poisson_traffic_seldom_gets_these_warnings() {
    let mut state = 1u64;
    let mut exponential = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        -libm::log(((state >> 11) + 1) as f64 / (1u64 << 53) as f64)
    };
    let is_alarmed = |_: &u32| {
        let mut arrival = 0.0;
        let job = |_| {
            arrival += exponential() / 0.85;
            TraceJob { arrival, size: exponential(), class: u32::from(exponential() > 2.0) }
        };
        let trace = Trace::new(vec!["a".into(), "b".into()], (0..1000).map(job).collect());
        !replay(&trace, &ReplaySettings::new(Discipline::Ps), &Unwatched)
            .unwrap()
            .results
            .warnings
            .is_empty()
    };
    assert!((0..100).filter(is_alarmed).count() <= 6);
}

#[test]
fn sizes_that_pile_up_at_the_timeout_are_warned_of() {
    let replayed = |longest: f64, timeout: f64| {
        let job = |n: u32| {
            let size = (f64::from(n) / 4000.0).min(longest);
            TraceJob { arrival: f64::from(10 * n), size, class: 0 }
        };
        let mut settings = ReplaySettings::new(Discipline::Fcfs);
        settings.timeout = vec![("all".into(), fairq_model::Delay::fixed(timeout).unwrap())];
        let trace = Trace::new(vec!["a".into()], (0..10_000).map(job).collect());
        let results = replay(&trace, &settings, &Unwatched).unwrap().results;
        let is_warned = results.warnings.iter().any(|warning| warning.code == "censored-sizes");
        (is_warned, row(&results, "a", LossProbability, None).value.unwrap() > 0.19)
    };
    assert_eq!(replayed(2.0, 2.0), (true, false));
    assert_eq!(replayed(2.0, 1.99), (false, true));
    assert_eq!(replayed(9.0, 2.0), (false, true));
}
