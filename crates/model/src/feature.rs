//! The ways in which a queue can differ from M/G/1.

/// One way in which a queue differs from M/G/1 in its steady state: Poisson arrivals of single jobs,
/// one server of constant speed, unlimited room, and jobs that stay until they are done.
///
/// A result holds for a queue only if its [`Assumptions`](crate::Assumptions) allow each feature
/// that the queue has. So every existing result refuses a feature that is added here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// A class's gaps between arrivals are independent, but not exponential.
    RenewalArrivals,
    /// A class arrives as an MMPP or a MAP.
    MarkovianArrivals,
    /// A class's arrival rate follows a schedule.
    ScheduledArrivals,
    /// A class has a fixed set of users.
    ClosedClass,
    /// A class's jobs can arrive together.
    Batches,
    /// There is more than one server.
    SeveralServers,
    /// The total speed is not the number of busy servers.
    Speedup,
    /// There is a `max_present`, for one class or for all.
    FiniteRoom,
    /// A class's jobs leave if their service has not begun in time.
    Patience,
    /// A class's jobs leave if they are not done in time.
    Timeout,
    /// The queue starts empty, and arrivals stop at a horizon.
    Horizon,
}

impl Feature {
    /// What M/G/1 has in its place, in words that can follow "needs".
    pub fn replaces(self) -> &'static str {
        match self {
            Self::RenewalArrivals | Self::MarkovianArrivals | Self::ClosedClass => {
                "Poisson arrivals"
            }
            Self::ScheduledArrivals => "Poisson arrivals at a constant rate",
            Self::Batches => "jobs that arrive one at a time",
            Self::SeveralServers => "one server",
            Self::Speedup => "servers of constant speed",
            Self::FiniteRoom => "unlimited room",
            Self::Patience => "unlimited patience",
            Self::Timeout => "service with no timeout",
            Self::Horizon => "a steady state, with no horizon",
        }
    }

    /// Whether the simulator's engine for one plain server can run a queue that has it. That engine
    /// needs busy periods that are the same under every policy, and that recur in a steady state.
    pub fn keeps_busy_periods(self) -> bool {
        match self {
            Self::RenewalArrivals | Self::MarkovianArrivals | Self::Batches => true,
            Self::ScheduledArrivals
            | Self::ClosedClass
            | Self::SeveralServers
            | Self::Speedup
            | Self::FiniteRoom
            | Self::Patience
            | Self::Timeout
            | Self::Horizon => false,
        }
    }
}
