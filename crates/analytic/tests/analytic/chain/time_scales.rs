//! Rates that lie far apart, and the approximations of Sericola et al. for them.

use fairq_analytic::chain::Jobs;
use fairq_model::Discipline::*;
use fairq_model::Metric::*;
use fairq_model::distribution::PhaseType;

use super::*;

/// Section 4.2 of the paper: short jobs, and jobs `ratio` times as long.
fn mice_and_elephants(ratio: f64, times: &[f64]) -> Scenario {
    let mut queue = scenario(Ps, &[(0.3, 1.0, exponential(1.0)), (0.6, 1.0, exponential(ratio))]);
    queue.measure.tail_at = times.to_vec();
    queue
}

fn tail_by(method: &str, queue: &Scenario, class: &str) -> f64 {
    let results = only_by(method, &[SojournTail], queue);
    value_at(&results, class, SojournTail, Some(queue.measure.tail_at[0]))
}

/// The integral of a tail, by the trapezoid rule in the logarithm of time. For a smooth tail that
/// converges faster than any power of the step.
fn integral(chain: &mut Sojourns, jobs: Jobs, mean: f64) -> f64 {
    let times = (-80..30).map(|step| mean * f64::exp(0.25 * f64::from(step)));
    times.map(|time| 0.25 * time * chain.tail(jobs, time).unwrap().value).sum()
}

#[test]
fn the_stiffest_case_integrates_to_its_means_and_has_quantiles() {
    let mut chain = sojourns(&mice_and_elephants(1e4, &[]), 1e-7);
    for (jobs, mean) in [(Jobs::Class(0), 10.0), (Jobs::Class(1), 1e5)] {
        assert_close(integral(&mut chain, jobs, mean), mean, 1e-6);
    }
    for jobs in [Jobs::Class(0), Jobs::Class(1), Jobs::All] {
        let quantile = chain.quantile(jobs, 0.9999).unwrap();
        assert_close(quantile.high, quantile.low, 2e-4);
        assert_holds(chain.tail(jobs, quantile.value).unwrap(), 1e-4, 1e-7);
    }
}

#[test]
fn stiff_weighted_queues_integrate_to_their_means() {
    for (policy, ratio) in [(Dps, 1e6), (Gps, 1e3)] {
        let queue =
            scenario(policy, &[(0.3, 1.0, exponential(1.0)), (0.3, 1.5, exponential(ratio))]);
        let (means, mut chain) = (only(&[MeanSojourn], &queue), sojourns(&queue, 1e-7));
        for (index, class) in names(&queue).enumerate() {
            let mean = value(&means, class, MeanSojourn);
            assert_close(integral(&mut chain, Jobs::Class(index), mean), mean, 1e-6);
        }
    }
}

#[test]
fn short_jobs_tend_to_the_corrected_limit_and_not_to_conjecture_2() {
    let queue = mice_and_elephants(1e4, &[5.0]);
    let limit = tail_by("short-job-limit", &queue, "0");
    assert_close(limit, 0.45737, 1e-5);
    assert_close(tail_by("reduced-rate-short", &queue, "all"), 0.49303, 1e-5);
    let gap = |ratio| tail_by(CHAIN, &mice_and_elephants(ratio, &[5.0]), "0") - limit;
    assert_close(gap(1e2) / gap(1e3), 10.0, 0.02);
}

#[test]
fn long_jobs_tend_to_conjecture_1() {
    let queue = mice_and_elephants(1e4, &[2e5]);
    let truth = only_by(CHAIN, &[SojournTail], &queue);
    for class in ["1", "all"] {
        let truth = value_at(&truth, class, SojournTail, Some(2e5));
        assert_close(tail_by("reduced-rate-long", &queue, class), truth, 1e-4);
    }
    assert!(by("reduced-rate-long", &queue).row("0", SojournTail, Some(2e5)).is_none());
}

#[test]
fn phases_in_series_tend_to_the_slow_one_alone() {
    // The laws of figures 5 and 6.
    for (initial, leak) in [([0.5, 0.5], 0.0), ([1.0, 0.0], 0.5)] {
        let error = |ratio: f64| {
            let rates = [vec![-1.0 - leak, 1.0], vec![0.0, -1.0 / ratio]];
            let mut queue =
                scenario(Ps, &[(0.85, 1.0, law(PhaseType::new(&initial, &rates).unwrap()))]);
            queue.measure.tail_at = vec![10.0 * ratio];
            (tail_by("reduced-rate-serial", &queue, "all") / tail_by(CHAIN, &queue, "all") - 1.0)
                .abs()
        };
        assert_close(error(1e3) / error(1e4), 10.0, 0.05);
    }
}

#[test]
fn where_leaps_fail_the_steps_go_on() {
    // Behind a long job of great weight the short ones pile up as a sharp front.
    let queue = scenario(Dps, &[(0.5, 1.0, exponential(1.0)), (1e-9, 1e4, exponential(300.0))]);
    let mean = value(&only(&[MeanSojourn], &queue), "1", MeanSojourn);
    assert_close(integral(&mut sojourns(&queue, 1e-7), Jobs::Class(1), mean), mean, 1e-6);
}
