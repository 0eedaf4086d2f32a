//! The processes that could have made a class's arrivals, and the evidence for each.

use std::collections::BTreeMap;

use fairq_model::number;
use fairq_stats::{Block, Mmpp, blocks};
use serde_json::{Value, json};

use super::ArrivalModel;
use super::jobs::{ClassJobs, Jobs};
use super::written::rounded;

/// With fewer arrivals, only a constant rate is fitted unless the user asks for more.
const LEAST_ARRIVALS: usize = 50;
/// A chain that changes state less often than this in the trace cannot be told from a schedule, and
/// its steady state is a guess.
const LEAST_CHANGES: f64 = 20.0;
const MOST_PIECES: usize = 5_000;
/// What an edge of a schedule must add to the log-likelihood, in units of the log of the number of
/// arrivals. The first is the modified BIC of Zhang and Siegmund (2007). The others keep weaker
/// bursts, and are taken only if they give better delays.
const PENALTIES: [f64; 3] = [1.5, 0.6, 0.3];

/// The arrivals of one class.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Process {
    rate: Rate,
    /// Batches per unit time, on average.
    mean_rate: f64,
    /// How many batches had each size; empty where jobs arrive singly.
    batches: BTreeMap<usize, u64>,
}

#[derive(Debug, Clone, PartialEq)]
enum Rate {
    Constant,
    Modulated(Mmpp),
    Scheduled(Vec<Block>),
}

/// The processes to try for one class. Each list has one for every model of [`models`].
pub(super) struct Candidates(Vec<Process>);

impl Candidates {
    pub fn fit(class: &ClassJobs, jobs: &Jobs, model: ArrivalModel) -> Self {
        let mut batches = BTreeMap::new();
        let times = if model != ArrivalModel::Poisson && class.has_batches(jobs) {
            class.batches().for_each(|batch| *batches.entry(batch.len()).or_default() += 1);
            class.batches().map(|batch| batch[0]).collect()
        } else {
            class.spread_times(jobs)
        };
        let schedule = |penalty: f64| {
            blocks(
                &times,
                jobs.span,
                penalty * libm::log(times.len().max(LEAST_ARRIVALS) as f64),
                MOST_PIECES,
            )
        };
        let rates = match model {
            ArrivalModel::Auto => by_evidence(&times, jobs.span, schedule),
            ArrivalModel::Poisson => vec![Rate::Constant],
            ArrivalModel::Mmpp => {
                vec![modulated(&times, jobs.span).map_or(Rate::Constant, Rate::Modulated)]
            }
            ArrivalModel::Schedule => PENALTIES.map(schedule).map(Rate::Scheduled).into(),
        };
        let mean_rate = times.len() as f64 / jobs.span;
        Self(
            rates
                .into_iter()
                .map(|rate| Process { rate, mean_rate, batches: batches.clone() })
                .collect(),
        )
    }
}

/// The models to try, in order, each as a process for every class.
pub(super) fn models(classes: &[Candidates]) -> Vec<Vec<Process>> {
    let mut models = Vec::new();
    for place in 0..classes.iter().map(|class| class.0.len()).max().unwrap_or(0) {
        let model: Vec<_> =
            classes.iter().map(|class| class.0[place.min(class.0.len() - 1)].clone()).collect();
        if !models.contains(&model) {
            models.push(model);
        }
    }
    models
}

/// The rate that BIC favours, and then the others. Where that is constant, no other is tried: a
/// model that followed the noise of one period would say less about the next.
fn by_evidence(times: &[f64], span: f64, schedule: impl Fn(f64) -> Vec<Block>) -> Vec<Rate> {
    let count = times.len();
    if count < LEAST_ARRIVALS {
        return vec![Rate::Constant];
    }
    let constant = Block { from: 0.0, to: span, events: count as f64 }.log_likelihood();
    let pieces = schedule(PENALTIES[0]);
    let of_schedule = pieces.iter().map(Block::log_likelihood).sum::<f64>()
        - (pieces.len() - 1) as f64 * PENALTIES[0] * libm::log(count as f64);
    let chain = modulated(times, span).filter(|chain| chain.evidence(count) > constant);
    if chain.is_none() && (pieces.len() == 1 || of_schedule <= constant) {
        return vec![Rate::Constant];
    }
    let chain =
        chain.filter(|chain| chain.change_rate() * span >= LEAST_CHANGES || pieces.len() == 1);
    let pieces = Rate::Scheduled(pieces);
    let favoured = chain.as_ref().filter(|chain| chain.evidence(count) > of_schedule);
    let first = favoured.cloned().map_or(pieces.clone(), Rate::Modulated);
    let last = chain.map_or(pieces.clone(), Rate::Modulated);
    let finer = PENALTIES[1..].iter().map(|&penalty| Rate::Scheduled(schedule(penalty)));
    [first, pieces].into_iter().chain(finer).chain([last]).collect()
}

fn modulated(times: &[f64], span: f64) -> Option<Mmpp> {
    // The time before the first arrival and after the last makes one more gap.
    let outside = times.first()? + (span - times.last()?).max(0.0);
    let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).chain([outside]).collect();
    Mmpp::fit(&gaps).filter(|_| gaps.len() >= 4)
}

impl Process {
    pub fn is_scheduled(&self) -> bool {
        matches!(self.rate, Rate::Scheduled(_))
    }

    pub fn has_batches(&self) -> bool {
        !self.batches.is_empty()
    }

    pub fn describe(&self) -> String {
        let rate = match &self.rate {
            Rate::Constant => "Poisson".into(),
            Rate::Modulated(chain) => format!("MMPP of {} states", chain.rates.len()),
            Rate::Scheduled(pieces) if pieces.len() == 1 => "schedule of 1 rate".into(),
            Rate::Scheduled(pieces) => format!("schedule of {} rates", pieces.len()),
        };
        rate + if self.has_batches() { ", in batches" } else { "" }
    }

    /// Sets the keys of a `[[class]]`.
    pub fn write(&self, class: &mut Value) {
        match &self.rate {
            Rate::Constant => class["arrival_rate"] = json!(rounded(self.mean_rate)),
            Rate::Modulated(chain) => class["arrivals"] = self.mmpp(chain),
            Rate::Scheduled(pieces) => {
                let times: Vec<f64> = pieces.iter().map(short_start(pieces)).collect();
                let rates: Vec<f64> = pieces.iter().map(|piece| rounded(piece.rate())).collect();
                class["arrivals"] =
                    json!({ "process": "schedule", "times": times, "rates": rates });
            }
        }
        if self.has_batches() {
            let total = self.batches.values().sum::<u64>() as f64;
            let probs: Vec<f64> =
                self.batches.values().map(|&count| count as f64 / total).collect();
            class["batch"] =
                json!({ "sizes": self.batches.keys().collect::<Vec<_>>(), "probs": probs });
        }
    }

    /// With the trace's own mean rate, so that the load is the trace's.
    fn mmpp(&self, Mmpp { rates, moves, stationary, .. }: &Mmpp) -> Value {
        let scale =
            self.mean_rate / rates.iter().zip(stationary).map(|(rate, p)| rate * p).sum::<f64>();
        let row = |(state, moves): (usize, &Vec<f64>)| {
            let mut row: Vec<f64> = moves.iter().copied().map(rounded).collect();
            row[state] = -number::rounded(row.iter().sum(), 13);
            row
        };
        let rates: Vec<f64> = rates.iter().map(|rate| rounded(rate * scale)).collect();
        json!({ "process": "mmpp", "rates": rates, "generator": moves.iter().enumerate().map(row).collect::<Vec<_>>() })
    }
}

/// Gives the start of a piece with as few decimals as keep the shortest piece to four digits.
fn short_start(pieces: &[Block]) -> impl Fn(&Block) -> f64 {
    let shortest = pieces.iter().map(|piece| piece.to - piece.from).fold(f64::INFINITY, f64::min);
    let decimals = (4.0 - libm::log10(shortest)).clamp(0.0, 99.0) as usize;
    move |piece| format!("{:.decimals$}", piece.from).parse().unwrap_or(piece.from)
}
