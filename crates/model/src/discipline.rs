//! The built-in policies, as data.

use serde::{Deserialize, Serialize};

use crate::invalid::positive;
use crate::{Invalid, Warning};

macro_rules! disciplines {
    ($($variant:ident $name:literal $rule:literal)*) => {
        /// A built-in scheduling policy.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Discipline {
            $(#[doc = $rule] #[serde(rename = $name)] $variant,)*
        }

        impl Discipline {
            /// Every built-in policy.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in scenario files.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What it does, in one line: "GPS" and "WFQ" mean other things in other tools.
            pub fn rule(self) -> &'static str {
                match self { $(Self::$variant => $rule,)* }
            }
        }
    };
}

disciplines! {
    Dps "dps" "all jobs are served at once, each in proportion to its class's weight"
    Gps "gps" "the oldest job of each class is served, in proportion to the class's weight"
    Mps "mps" "the oldest `limit` jobs of each class are served, each by its class's weight"
    Ps "ps" "all jobs are served at once, in equal shares"
    Lps "lps" "the oldest `limit` jobs, whatever their class, are served in equal shares"
    GroupPs "group-ps" "each busy class gets a share by weight, and splits it evenly among its jobs"
    Dros "dros" "one job at a time, drawn from all that wait with odds by class weight"
    Wfq "wfq" "one job at a time, drawn from the oldest of each class with odds by weight"
    Mros "mros" "one job at a time, drawn by weight from each class's oldest `limit` waiting"
    Ros "ros" "one job at a time, drawn from all that wait with equal odds"
    Pgps "pgps" "one job at a time, in order of finish tags under fluid gps (routers' WFQ)"
    Fcfs "fcfs" "one job at a time, in order of arrival"
    Srpt "srpt" "the job with the least work left is served, and preempts any other"
    Priority "priority" "one job at a time: largest weight first, then oldest; no preemption"
    PreemptivePriority "preemptive-priority" "only jobs of the largest weight present are served, in equal shares"
}

impl Discipline {
    /// The policy of that name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|discipline| discipline.name() == name)
    }

    /// Whether the classes' weights have any effect.
    pub fn uses_weights(self) -> bool {
        !matches!(self, Self::Ps | Self::Lps | Self::Ros | Self::Fcfs | Self::Srpt)
    }

    /// Whether a job that has started keeps the whole server until it is done.
    pub fn is_non_preemptive(self) -> bool {
        use Discipline::*;
        matches!(self, Dros | Wfq | Mros | Ros | Pgps | Fcfs | Priority)
    }
}

impl std::fmt::Display for Discipline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

/// What a policy knows of a class.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    /// The class's weight.
    pub weight: f64,
    /// How many of its jobs are eligible at once; `None` for all.
    pub limit: Option<u64>,
}

/// A policy with its parameters.
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    discipline: Discipline,
    given: Vec<Share>,
    total_limit: Option<u64>,
}

impl Schedule {
    /// `discipline` over one share for each class. `total_limit` is the limit of `lps`.
    pub fn new(
        discipline: Discipline,
        shares: Vec<Share>,
        total_limit: Option<u64>,
    ) -> Result<Self, Invalid> {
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
            None if discipline == Discipline::Lps => Err(Invalid::new(
                "policy",
                "`lps` needs one `limit` for all classes together",
                "give `limit` beside `policy`, or use `ps` for no limit",
            )),
            _ => Ok(Self { discipline, given: shares, total_limit }),
        }
    }

    /// The policy.
    pub fn discipline(&self) -> Discipline {
        self.discipline
    }

    /// Each class's share as the policy sees it: weights are 1 under `ps`, limits 1 under `gps`.
    pub fn shares(&self) -> impl ExactSizeIterator<Item = Share> + '_ {
        (0..self.given.len()).map(|class| self.share(class))
    }

    /// One of [`Schedule::shares`].
    pub fn share(&self, class: usize) -> Share {
        let given = self.given[class];
        Share {
            weight: if self.discipline.uses_weights() { given.weight } else { 1.0 },
            limit: match self.discipline {
                Discipline::Mps | Discipline::Mros => given.limit,
                Discipline::Gps | Discipline::Wfq => Some(1),
                _ => None,
            },
        }
    }

    /// How many jobs `lps` serves at once; `None` under any other policy.
    pub fn total_limit(&self) -> Option<u64> {
        self.total_limit.filter(|_| self.discipline == Discipline::Lps)
    }

    /// A warning for each kind of parameter that was given but has no effect.
    pub fn warnings(&self) -> Vec<Warning> {
        let policy = self.discipline;
        let mut warnings = Vec::new();
        let unequal = self.given.windows(2).any(|pair| pair[0].weight != pair[1].weight);
        if unequal && !policy.uses_weights() {
            let message = format!(
                "`{policy}` ignores the weights. Remove them, or choose a weighted policy such as `dps`."
            );
            warnings.push(Warning::new("ignored-weight", message));
        }
        let limited = self.given.iter().any(|share| share.limit.is_some());
        if limited && !matches!(policy, Discipline::Mps | Discipline::Mros) {
            let message = format!(
                "`{policy}` ignores the `limit` of a class. Remove it, or choose `mps` or `mros`."
            );
            warnings.push(Warning::new("ignored-limit", message));
        }
        if self.total_limit.is_some() && policy != Discipline::Lps {
            let message = format!(
                "`{policy}` ignores the `limit` on all classes together. Remove it, or choose `lps`."
            );
            warnings.push(Warning::new("ignored-limit", message));
        }
        warnings
    }
}

/// Further apart than this, not even two floats can add one class's progress to another's.
fn check_weight_ratio(shares: &[Share]) -> Result<(), Invalid> {
    let least = shares.iter().map(|share| share.weight).fold(f64::INFINITY, f64::min);
    match shares.iter().position(|share| share.weight > least * 1.000_001e18) {
        None => Ok(()),
        Some(class) => Err(Invalid::new(
            "weight",
            "the weights are more than a factor of 1e18 apart, which is the limit",
            "bring them closer; `preemptive-priority` and `priority` give strict precedence",
        )
        .in_class(class)),
    }
}
