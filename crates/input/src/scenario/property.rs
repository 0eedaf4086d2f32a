//! The quantities of a class that a formula can name.

use fairq_model::{Class, Delay, Queue};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Property {
    Weight,
    ArrivalRate,
    SizeMoment(u32),
    Load,
    Room,
    Patience,
    Timeout,
    Batch,
    Users,
    Think,
}

pub(super) const PROPERTIES: [(&str, Property); 12] = [
    ("weight", Property::Weight),
    ("arrival_rate", Property::ArrivalRate),
    ("mean_size", Property::SizeMoment(1)),
    ("size_m2", Property::SizeMoment(2)),
    ("size_m3", Property::SizeMoment(3)),
    ("class_load", Property::Load),
    ("max_present", Property::Room),
    ("mean_patience", Property::Patience),
    ("mean_timeout", Property::Timeout),
    ("mean_batch", Property::Batch),
    ("users", Property::Users),
    ("mean_think", Property::Think),
];

/// How many of the first [`PROPERTIES`] no parameter may be named after. A parameter hides any
/// other, so that a file keeps its meaning when formulas gain a variable.
const RESERVED: usize = 6;

/// Whether formulas keep `name` for themselves.
pub(super) fn is_reserved(name: &str) -> bool {
    name == "at" || PROPERTIES[..RESERVED].iter().any(|property| property.0 == name)
}

impl Property {
    /// Whether all jobs together have it.
    pub(super) fn is_of_all(self) -> bool {
        matches!(self, Self::ArrivalRate | Self::SizeMoment(_) | Self::Load | Self::Room)
    }

    /// Its value for the class at that position, or with `None` for all jobs together. It is NaN
    /// where the model does not give it.
    pub(super) fn of(self, queue: &Queue, class: Option<usize>) -> f64 {
        let classes = queue.classes();
        let of_class = |of: &dyn Fn(&Class) -> Option<f64>| {
            class.and_then(|class| of(&classes[class])).unwrap_or(f64::NAN)
        };
        let deadline =
            |delay: &Option<Delay>| Some(delay.as_ref().map_or(f64::INFINITY, Delay::mean));
        match (self, class) {
            (_, Some(class)) if class >= classes.len() => f64::NAN,
            (Self::Weight, _) => class.map_or(f64::NAN, |class| queue.weight(class)),
            (Self::Load, _) => class.map_or(queue.load(), |class| queue.class_load(class)),
            (Self::Room, _) => {
                let station = queue.station();
                let room = class.map_or(station.max_present(), |class| station.room(class));
                room.map_or(f64::INFINITY, |room| room as f64)
            }
            (Self::Patience, _) => of_class(&|it| deadline(&it.patience)),
            (Self::Timeout, _) => of_class(&|it| deadline(&it.timeout)),
            (Self::Batch, _) => of_class(&|it| Some(it.mean_batch())),
            (Self::Users, _) => of_class(&|it| Some(it.arrivals.kind().users()?.count() as f64)),
            (Self::Think, _) => of_class(&|it| Some(it.arrivals.kind().users()?.think().mean())),
            // The rate of a closed class is a result, and so is its part in the mix of all sizes.
            (Self::ArrivalRate, Some(_)) => {
                of_class(&|it| (!it.is_closed()).then(|| it.arrival_rate()))
            }
            (Self::ArrivalRate | Self::SizeMoment(_), None)
                if classes.iter().any(Class::is_closed) =>
            {
                f64::NAN
            }
            (Self::ArrivalRate, None) => queue.arrival_rate(),
            (Self::SizeMoment(order), Some(class)) => classes[class].size.moment(order),
            (Self::SizeMoment(order), None) => {
                let arriving = classes.iter().filter(|class| class.arrives());
                let each = arriving.map(|class| class.arrival_rate() * class.size.moment(order));
                each.sum::<f64>() / queue.arrival_rate()
            }
        }
    }
}

/// A quantity of the whole queue that a formula can name.
pub(super) type OfQueue = fn(&Queue) -> f64;

pub(super) const OF_QUEUE: [(&str, OfQueue); 4] = [
    ("load", Queue::load),
    ("capacity", Queue::capacity),
    ("servers", |queue| queue.station().pool().servers() as f64),
    ("full_speed", |queue| queue.station().pool().full_speed()),
];
