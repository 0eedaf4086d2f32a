//! What a row is about.

use fairq_model::{ALL, Class, Delay, Measure, Metric, Queue};

/// One metric of one class, at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quantity {
    /// The position of the class; `None` for all jobs together.
    pub class: Option<usize>,
    /// The metric.
    pub metric: Metric,
    /// Its argument, if it takes one.
    pub at: Option<f64>,
}

impl Quantity {
    /// Everything that `measure` asks of this many classes and of all jobs, in the order of rows.
    pub fn every(classes: usize, measure: &Measure) -> Vec<Self> {
        let points = |&metric| measure.points(metric).into_iter().map(move |at| (metric, at));
        let points: Vec<_> = Metric::ALL.iter().flat_map(points).collect();
        let of = |class| points.iter().map(move |&(metric, at)| Self { class, metric, at });
        (0..classes).map(Some).chain([None]).flat_map(of).collect()
    }

    /// The name of its class, or `all`.
    pub fn class_name<'a>(&self, queue: &'a Queue) -> &'a str {
        self.class.map_or(ALL, |class| &queue.classes()[class].name)
    }

    /// The positions of the classes that it is about.
    pub(crate) fn classes(&self, queue: &Queue) -> std::ops::Range<usize> {
        self.class.map_or(0..queue.classes().len(), |class| class..class + 1)
    }

    /// Those of its classes whose jobs ever arrive.
    pub(crate) fn arriving(&self, queue: &Queue) -> impl Iterator<Item = usize> {
        self.classes(queue).filter(|&class| queue.classes()[class].arrives())
    }

    /// A time that its deadlines let no wait or sojourn exceed. It is infinite if a job can have none,
    /// or the metric is about neither.
    pub(crate) fn longest_time(&self, queue: &Queue) -> f64 {
        let end = |it: &Option<Delay>| it.as_ref().map_or(f64::INFINITY, |it| it.support().1);
        let of_class = |class: &Class| match self.metric {
            Metric::WaitTail => end(&class.timeout).min(end(&class.patience)),
            Metric::SojournTail | Metric::SojournQuantile | Metric::WaitQuantile => {
                end(&class.timeout)
            }
            _ => f64::INFINITY,
        };
        self.arriving(queue).map(|class| of_class(&queue.classes()[class])).fold(0.0, f64::max)
    }

    pub(crate) fn has_arrivals(&self, queue: &Queue) -> bool {
        self.arriving(queue).next().is_some()
    }
}
