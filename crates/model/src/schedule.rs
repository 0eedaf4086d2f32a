//! A policy with its weights and limits.

use crate::invalid::positive;
use crate::{Discipline, Invalid, Limit, PolicyFacts, Rank, Service, Waiting, Warning, WeightUse};

/// What a policy knows of a class.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    /// The class's weight.
    pub weight: f64,
    /// How many of its jobs are eligible at once; `None` for all.
    pub limit: Option<u64>,
}

/// The parameters that only `drr` and `rank` have.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PolicyOptions {
    /// What each turn of `drr` adds to a class's credit, for each unit of its weight, in units of size.
    pub quantum: Option<f64>,
    /// The rule of `rank`.
    pub rank: Option<Rank>,
    /// Whether, under `rank`, a job can displace another.
    pub preemptive: bool,
}

/// A policy with its parameters.
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    discipline: Discipline,
    given: Vec<Share>,
    total_limit: Option<u64>,
    options: PolicyOptions,
}

impl Schedule {
    /// `discipline` over one share for each class. `total_limit` is the limit of `lps`.
    ///
    /// # Errors
    ///
    /// If a weight or a limit is out of range, or the policy lacks a limit that it needs.
    pub fn new(
        discipline: Discipline,
        shares: Vec<Share>,
        total_limit: Option<u64>,
    ) -> Result<Self, Invalid> {
        Self::with_options(discipline, shares, total_limit, PolicyOptions::default())
    }

    /// As [`Schedule::new`], with the parameters of `drr` and `rank`.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the policy lacks one that it needs.
    #[doc(hidden)]
    pub fn with_options(
        discipline: Discipline,
        shares: Vec<Share>,
        total_limit: Option<u64>,
        options: PolicyOptions,
    ) -> Result<Self, Invalid> {
        options.quantum.map_or(Ok(()), |quantum| positive("quantum", quantum))?;
        if discipline == Discipline::Drr && options.quantum.is_none() {
            let remedy =
                "give `quantum` beside `policy`, in units of size: about that of a typical job";
            return Err(Invalid::new("policy", "`drr` needs a `quantum`", remedy));
        }
        if discipline == Discipline::Rank && options.rank.is_none() {
            let remedy = "give one beside `policy`, such as rank = \"arrival + 10 / weight\"";
            return Err(Invalid::new(
                "policy",
                "the policy `rank` needs the expression `rank`",
                remedy,
            ));
        }
        let zero_limit = || {
            let remedy = "give a limit of 1 or more, or leave it out for no limit";
            Invalid::new("limit", "a `limit` of 0 would serve nothing", remedy)
        };
        for (class, share) in shares.iter().enumerate() {
            positive("weight", share.weight).map_err(|fault| fault.in_class(class))?;
            if share.limit == Some(0) {
                return Err(zero_limit().in_class(class));
            }
        }
        if discipline.uses_weights() {
            check_weight_ratio(&shares)?;
        }
        match total_limit {
            Some(0) => Err(zero_limit()),
            None if discipline.facts().limit == Limit::Total => Err(Invalid::new(
                "policy",
                format!("`{discipline}` needs one `limit` for all classes together"),
                "give `limit` beside `policy`, or use `ps` for no limit",
            )),
            _ => Ok(Self { discipline, given: shares, total_limit, options }),
        }
    }

    /// The policy.
    pub fn discipline(&self) -> Discipline {
        self.discipline
    }

    /// What is true of the policy with these parameters.
    #[doc(hidden)]
    pub fn facts(&self) -> PolicyFacts {
        let mut facts = self.discipline.facts();
        if let Some(rank) = self.rank() {
            facts.uses_sizes = rank.uses_size;
            facts.weights = if rank.uses_weight { facts.weights } else { WeightUse::Ignored };
            if self.options.preemptive {
                (facts.service, facts.waiting) = (Service::Preemptive, Waiting::BehindBetterRank);
            }
        }
        facts
    }

    /// The quantum of `drr`; `None` under any other policy.
    pub fn quantum(&self) -> Option<f64> {
        self.options.quantum.filter(|_| self.discipline == Discipline::Drr)
    }

    /// The rule of `rank`; `None` under any other policy.
    pub fn rank(&self) -> Option<&Rank> {
        self.options.rank.as_ref().filter(|_| self.discipline == Discipline::Rank)
    }

    /// The parameters of `drr` and `rank` as they were given, even if the policy ignores them.
    #[doc(hidden)]
    pub fn options(&self) -> &PolicyOptions {
        &self.options
    }

    /// Each class's share as the policy sees it: weights are 1 under `ps`, limits 1 under `gps`.
    pub fn shares(&self) -> impl ExactSizeIterator<Item = Share> + '_ {
        (0..self.given.len()).map(|class| self.share(class))
    }

    /// One of [`Schedule::shares`]. It panics if `class` is out of range.
    pub fn share(&self, class: usize) -> Share {
        let given = self.given[class];
        Share {
            weight: if self.discipline.uses_weights() { given.weight } else { 1.0 },
            limit: match self.discipline.facts().limit {
                Limit::PerClass => given.limit,
                Limit::OnePerClass => Some(1),
                Limit::Total | Limit::Unlimited => None,
            },
        }
    }

    /// How many jobs `lps` serves at once; `None` under any other policy.
    pub fn total_limit(&self) -> Option<u64> {
        self.total_limit.filter(|_| self.facts().limit == Limit::Total)
    }

    /// The limit on all classes together as it was given, even if the policy ignores it.
    #[doc(hidden)]
    pub fn given_total_limit(&self) -> Option<u64> {
        self.total_limit
    }

    /// A warning for each kind of parameter that was given but has no effect.
    pub fn warnings(&self) -> Vec<Warning> {
        let is_given = |parameter: &Parameter| match parameter {
            Parameter::Weights => self.given.windows(2).any(|two| two[0].weight != two[1].weight),
            Parameter::ClassLimits => self.given.iter().any(|share| share.limit.is_some()),
            Parameter::TotalLimit => self.total_limit.is_some(),
            Parameter::Quantum => self.options.quantum.is_some(),
            Parameter::Rank => self.options.rank.is_some() || self.options.preemptive,
        };
        let given = Parameter::ALL.into_iter().filter(is_given);
        let ignored = given.filter(|parameter| !parameter.is_used(self.discipline, self.facts()));
        ignored.map(|parameter| parameter.ignored_by(self.discipline)).collect()
    }

    /// Those [`warnings`](Schedule::warnings) that are wrong in a sweep over `policies`, because
    /// one of the policies does use the parameter.
    #[doc(hidden)]
    pub fn needless_warnings(policies: &[Discipline]) -> Vec<Warning> {
        let is_used =
            |it: &Parameter| policies.iter().any(|&policy| it.is_used(policy, policy.facts()));
        let of_each = |it: Parameter| policies.iter().map(move |&policy| it.ignored_by(policy));
        Parameter::ALL.into_iter().filter(is_used).flat_map(of_each).collect()
    }
}

/// A parameter that only some policies use.
#[derive(Clone, Copy)]
enum Parameter {
    Weights,
    ClassLimits,
    TotalLimit,
    Quantum,
    Rank,
}

impl Parameter {
    const ALL: [Self; 5] =
        [Self::Weights, Self::ClassLimits, Self::TotalLimit, Self::Quantum, Self::Rank];

    fn is_used(self, policy: Discipline, facts: PolicyFacts) -> bool {
        match self {
            Self::Weights => facts.weights != WeightUse::Ignored,
            Self::ClassLimits => facts.limit == Limit::PerClass,
            Self::TotalLimit => facts.limit == Limit::Total,
            Self::Quantum => policy == Discipline::Drr,
            Self::Rank => policy == Discipline::Rank,
        }
    }

    fn ignored_by(self, policy: Discipline) -> Warning {
        let (code, advice) = match self {
            Self::Weights => (
                "ignored-weight",
                "the weights. Remove them, or choose a weighted policy such as `dps`",
            ),
            Self::ClassLimits => {
                ("ignored-limit", "the `limit` of a class. Remove it, or choose `mps` or `mros`")
            }
            Self::TotalLimit => {
                ("ignored-limit", "the `limit` on all classes together. Remove it, or choose `lps`")
            }
            Self::Quantum => ("ignored-key", "`quantum`. Remove it, or choose `drr`"),
            Self::Rank => {
                ("ignored-key", "`rank` and `preemptive`. Remove them, or choose the policy `rank`")
            }
        };
        Warning::new(code, format!("`{policy}` ignores {advice}."))
    }
}

/// The simulator keeps virtual time to about 32 digits. Weights 1e18 apart leave 14 of them for
/// the heaviest class. The last digit admits a ratio of 1e18 that was rounded up.
const MAX_WEIGHT_RATIO: f64 = 1.000_001e18;

fn check_weight_ratio(shares: &[Share]) -> Result<(), Invalid> {
    let least = shares.iter().map(|share| share.weight).fold(f64::INFINITY, f64::min);
    match shares.iter().position(|share| share.weight > least * MAX_WEIGHT_RATIO) {
        None => Ok(()),
        Some(class) => Err(Invalid::new(
            "weight",
            "the weights are more than a factor of 1e18 apart, which is the limit",
            "bring them closer; `preemptive-priority` and `priority` give strict precedence",
        )
        .in_class(class)),
    }
}
