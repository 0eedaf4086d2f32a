//! The title and axis labels of a figure, where its `[[plot]]` gives none.

use fairq_model::{ALL, Argument, Metric, Statistic};

use super::Drawing;
use super::layout::Dimension;
use crate::summary::quantity;
use crate::text::{capitalised, distinct};

impl Drawing<'_, '_> {
    pub(super) fn x_label(&self) -> String {
        let text = match (&self.figure.labels[0], &self.layout.x, self.layout.along) {
            (Some(label), ..) => return label.clone(),
            (_, Some(x), _) => x.text(),
            (_, None, Dimension::Axis(axis)) => return self.grid.campaign.axes[axis].join(", "),
            _ => "class",
        };
        match (text, self.metric().argument()) {
            ("at", Some(Argument::Time)) => "time t",
            ("at", Some(Argument::Size)) => "job size",
            ("at", Some(Argument::Count)) => "number n",
            ("at", Some(Argument::Probability)) => "level",
            _ => text,
        }
        .to_owned()
    }

    pub(super) fn y_label(&self) -> String {
        match (&self.figure.labels[1], &self.figure.y) {
            (Some(label), _) => label.clone(),
            (_, Some(y)) if !self.of_errors => {
                y.text().replace("value", &self.subject()) + &self.whose()
            }
            (_, Some(y)) => y.text().to_owned() + &self.whose(),
            _ if self.of_errors => "relative error (%)".to_owned(),
            _ => self.subject() + &self.whose(),
        }
    }

    /// ` of web`, if the figure shows one class of several, and its legend does not say which.
    fn whose(&self) -> String {
        let classes = distinct(self.samples.iter().map(|it| it.row.class.as_str()));
        let is_named = self.layout.colours.contains(&Dimension::Class);
        match classes[..] {
            _ if is_named || self.grid.classes.shown().len() == 1 => String::new(),
            [ALL] => " of all jobs".to_owned(),
            [class] => format!(" of {}", self.grid.classes.label(class)),
            _ => String::new(),
        }
    }

    pub(super) fn title(&self) -> String {
        self.figure.title.clone().unwrap_or_else(|| {
            let lead = if self.of_errors { "error in the " } else { "" };
            capitalised(&format!("{lead}{} against {}", self.subject(), self.x_label()))
        })
    }

    pub(super) fn metric(&self) -> Metric {
        self.figure.metric.unwrap_or(Metric::MeanSojourn)
    }

    /// The quantity, with its `at` if that is the same throughout.
    fn subject(&self) -> String {
        let (metric, at) = (self.metric(), self.samples.first().and_then(|it| it.row.at));
        match metric.statistic() {
            _ if self.samples.iter().all(|it| it.row.at == at) => quantity(metric, at),
            Statistic::Tail => format!("P({} > t)", metric.subject()),
            Statistic::PointMass => format!("P({} = n)", metric.subject()),
            _ => quantity(metric, None),
        }
    }
}
