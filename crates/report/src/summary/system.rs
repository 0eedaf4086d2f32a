//! The servers and the classes that results are about.

use fairq_model::number::brief;
use fairq_model::{ClassOverview, Discipline, Kind, Limit, Overview, Results};

use super::ClassNames;
use crate::{Cell, Table, digits};

/// A policy's name and its rule, in one line.
pub fn rule(policy: Option<Discipline>) -> String {
    policy.map_or("a custom policy".to_owned(), |policy| format!("{policy}: {}", policy.rule()))
}

/// The load, the servers, the policy's own keys, and how many jobs the numbers rest on.
pub fn setting(results: &Results) -> String {
    let Overview { policy, capacity, servers, full_speed, max_present, horizon, .. } =
        results.overview;
    let mut parts = Vec::new();
    // A closed class adds nothing to `load`, however busy it keeps the servers.
    let has_users = results.overview.classes.iter().any(|class| class.users.is_some());
    let load = results.load.filter(|&load| load > 0.0 || !has_users);
    let source = if has_users { " from open classes" } else { "" };
    parts.extend(load.map(|load| format!("load {}{source}", brief(load))));
    let traffic = results.scenario["traffic"].as_f64().filter(|&factor| factor != 1.0);
    parts.extend(traffic.map(|factor| format!("traffic × {}", brief(factor))));
    let pool = servers.map(|servers| format!("{} servers of ", digits::count(servers)));
    parts.push(format!("{}capacity {}", pool.unwrap_or_default(), brief(capacity)));
    parts.extend(full_speed.map(|speed| format!("speed-up {} when all are busy", brief(speed))));
    parts.extend(max_present.map(|room| format!("room for {}", jobs(room))));
    if policy.is_some_and(|policy| policy.facts().limit == Limit::Total) {
        parts.extend(results.scenario["limit"].as_f64().map(|limit| format!("limit {limit}")));
    }
    parts.extend(horizon.map(|horizon| format!("from empty to time {}", brief(horizon))));
    let is_replay = results.rows.iter().any(|row| row.kind == Kind::Observed);
    let verb = if is_replay { "replayed" } else { "simulated" };
    parts.extend(results.jobs.map(|count| format!("{} {verb}", jobs(count))));
    parts.join(", ")
}

fn jobs(count: u64) -> String {
    format!("{} job{}", digits::count(count), if count == 1 { "" } else { "s" })
}

/// Whether any job can be rejected or give up.
pub(crate) fn can_lose_jobs(results: &Results) -> bool {
    let can_lose = |it: &ClassOverview| {
        it.max_present.is_some() || it.mean_patience.or(it.mean_timeout).is_some()
    };
    results.overview.max_present.is_some() || results.overview.classes.iter().any(can_lose)
}

/// A column that appears only if some class has a value for it.
struct Optional {
    heading: &'static str,
    value: fn(&ClassOverview) -> Option<Cell>,
    /// What a class without a value shows.
    otherwise: fn(&ClassOverview) -> Cell,
}

const OPTIONAL: [Optional; 6] = {
    const fn column(heading: &'static str, value: fn(&ClassOverview) -> Option<Cell>) -> Optional {
        Optional { heading, value, otherwise: |_| Cell::text("none") }
    }
    [
        column("limit", |it| it.limit.map(count)),
        Optional { otherwise: |_| Cell::text("open"), ..column("users", |it| it.users.map(count)) },
        column("room", |it| it.max_present.map(count)),
        column("mean patience", |it| it.mean_patience.map(digits::number)),
        column("mean timeout", |it| it.mean_timeout.map(digits::number)),
        Optional {
            otherwise: |it| digits::number(it.users.is_none().then_some(1.0)),
            ..column("burstiness", |it| it.dispersion.map(digits::number))
        },
    ]
};

fn count(count: u64) -> Cell {
    Cell::number(count.to_string())
}

/// Each class's weight, arrival rate, mean size and load, and whatever else some class has.
pub fn class_table(results: &Results) -> Table {
    let classes = &results.overview.classes;
    let is_used = |column: &&Optional| classes.iter().any(|it| (column.value)(it).is_some());
    let columns: Vec<&Optional> = OPTIONAL.iter().filter(is_used).collect();
    let header = ["class", "weight", "arrival rate", "mean size", "load"].into_iter();
    let mut table = Table::new(1, header.chain(columns.iter().map(|column| column.heading)));
    let names = ClassNames::of(results);
    for class @ ClassOverview { name, weight, arrival_rate, mean_size, load, .. } in classes {
        let load = load.filter(|_| class.users.is_none());
        let numbers = [Some(*weight), *arrival_rate, Some(*mean_size), load].map(digits::number);
        let rest = columns.iter().map(|it| (it.value)(class).unwrap_or((it.otherwise)(class)));
        table.push([names.full(name).into()].into_iter().chain(numbers).chain(rest));
    }
    table
}

/// What the column `burstiness` of [`class_table`] means, if it has one.
pub fn class_caption(results: &Results) -> Option<&'static str> {
    results.overview.classes.iter().any(|class| class.dispersion.is_some()).then_some(
        "Burstiness is the variance over the mean of the jobs in a long time: 1 for Poisson arrivals.",
    )
}
