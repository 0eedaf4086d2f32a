//! `lps` with unequal means, against a chain that lists the class of every job in order.

use std::collections::BTreeMap;

use fairq_analytic::chain::Jobs;
use fairq_model::Discipline::Ps;

use super::*;

const LIMIT: usize = 2;
const ARRIVALS: [f64; 2] = [0.04, 0.12];
const SERVICES: [f64; 2] = [0.5, 1.0];
/// Arrivals that find this many are turned away, which costs about 1e-5.
const ROOM: usize = 8;
/// The rate of uniformisation.
const RATE: f64 = 1.2;

/// The probability of each line of jobs. A job is its class, plus 2 if it is tagged.
type Lines = BTreeMap<Vec<usize>, f64>;

/// One step, after which lines without a tagged job may be `dropped`.
fn step(lines: &Lines, dropped: bool) -> Lines {
    let mut next = Lines::new();
    for (line, chance) in lines {
        let mut moves = Vec::new();
        for class in (0..2).filter(|_| line.len() < ROOM) {
            moves.push(([&line[..], &[class]].concat(), ARRIVALS[class]));
        }
        let served = line.len().min(LIMIT);
        for (at, job) in line[..served].iter().enumerate() {
            moves
                .push(([&line[..at], &line[at + 1..]].concat(), SERVICES[job % 2] / served as f64));
        }
        moves.push((line.clone(), RATE - moves.iter().map(|(_, rate)| rate).sum::<f64>()));
        moves
            .into_iter()
            .for_each(|(to, rate)| *next.entry(to).or_default() += chance * rate / RATE);
    }
    next.retain(|line, _| !dropped || line.iter().any(|&job| job >= 2));
    next
}

#[test]
fn lps_with_unequal_means_matches_a_chain_of_whole_lines() {
    let found = (0..300).fold(Lines::from([(vec![], 1.0)]), |lines, _| step(&lines, false));
    let classes = [0, 1].map(|k| (ARRIVALS[k] / SERVICES[k], 1.0, exponential(1.0 / SERVICES[k])));
    let mut chain = sojourns(&limited(&scenario(Ps, &classes), &[], Some(LIMIT as u64)), 1e-7);
    let time = 2.5;
    for class in 0..2 {
        let mut lines: Lines =
            found.iter().map(|(line, &p)| ([&line[..], &[class + 2]].concat(), p)).collect();
        let (mut tail, mut poisson) = (0.0, f64::exp(-RATE * time));
        for steps in 1..25 {
            tail += poisson * lines.values().sum::<f64>();
            (lines, poisson) = (step(&lines, true), poisson * RATE * time / f64::from(steps));
        }
        assert_close(chain.tail(Jobs::Class(class), time).unwrap().value, tail, 1e-5);
    }
}
