//! Every key of a scenario. The reader and the JSON Schema both work from these tables.

#[derive(Debug, Clone, Copy)]
pub(crate) enum Type {
    Number,
    Count,
    /// A list of numbers, a range, or one number.
    Numbers,
    Matrix,
    Truth,
    Text,
    /// The path of a data file.
    File,
    Choice(&'static [&'static str]),
    Policy,
    Metric,
    Metrics,
    Distribution,
    /// A number or a distribution.
    Delay,
    /// An arrival process.
    Process,
    /// An expression, or a list of points.
    Curve,
    CountOrTable(&'static Section),
    Table(&'static Section),
    Tables(&'static Section),
    /// Tables, each of which may be written as text in short.
    TablesOrText(&'static Section),
    /// A table whose keys the user chooses.
    Open,
    /// A list of names, or one.
    Names,
}

#[derive(Debug)]
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) of: Type,
    pub(crate) about: &'static str,
}

#[derive(Debug)]
pub(crate) struct Section {
    /// What a message calls it.
    pub(crate) name: &'static str,
    pub(crate) required: &'static [&'static str],
    pub(crate) keys: &'static [Key],
}

impl Section {
    pub(crate) fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys.iter().find(|key| key.name == name)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.keys.iter().map(|key| key.name)
    }
}

macro_rules! section {
    ($name:literal, $required:expr; $($key:literal: $of:expr, $about:literal;)*) => {{
        use $crate::scenario::keys::{Key, Section, Type::*};
        let keys = &const { [$(Key { name: $key, of: $of, about: $about }),*] };
        Section { name: $name, required: &$required, keys }
    }};
}
pub(super) use section;

// `policy` may come from a sweep or a flag, and the classes from a trace.
pub(crate) static ROOT: Section = section! { "the scenario", [];
    "$schema": Text, "Where an editor finds this schema. fairq ignores it.";
    "title": Text, "A heading for reports.";
    "description": Text, "What the scenario is for.";
    "policy": Policy, "How the servers are shared, such as `dps`, `gps`, `dros` or `wfq`.";
    "capacity": Number, "The work that one server does in a unit of time; 1 by default.";
    "servers": Count, "How many servers there are; 1 by default. A job uses at most one.";
    "speedup": Curve,
        "The total speed with n servers busy: an expression in `n`, or points [n, speed].";
    "max_present": Count, "The most jobs present, in service or waiting. Others are rejected.";
    "load": Number, "If given, all arrival rates are scaled together to reach this load.";
    "traffic": Number, "What the traffic of the open classes is multiplied by, in place of `load`.";
    "limit": Count, "How many jobs `lps` serves at once.";
    "quantum": Number, "What a turn of `drr` adds to a class's credit for each unit of weight.";
    "rank": Number,
        "Under `rank`, the job with the least value is served. Over `size`, `weight` and `arrival`.";
    "preemptive": Truth, "Whether, under `rank`, a job can displace another; false by default.";
    "parameters": Open, "Named numbers, for use in expressions and sweeps.";
    "trace": Table(&TRACE), "A log whose jobs are served, in place of a model of arrivals and sizes.";
    "class": Tables(&CLASS), "The classes of jobs.";
    "run": Table(&RUN), "How long to simulate, and how to estimate.";
    "measure": Table(&MEASURE), "What to report.";
    "sweep": Open, "Dotted keys, each with a list or range of values. Every combination is a point.";
    "check": Tables(&CHECK), "What `fairq validate` tests.";
    "target": Tables(&TARGET), "What `fairq optimize` must meet.";
    "plot": Tables(&PLOT), "The figures that open a report.";
};

pub(crate) static CLASS: Section = section! { "[[class]]", ["name"];
    "name": Text, "Unique; `all` is reserved.";
    "weight": Number, "The class's weight; 1 by default.";
    "arrival_rate": Number, "The rate of its Poisson arrivals.";
    "interarrival": Distribution, "The gaps between arrivals, in place of `arrival_rate`.";
    "arrivals": Process, "Bursts, a schedule or a fixed set of users, in place of `arrival_rate`.";
    "batch": CountOrTable(&BATCH), "How many jobs each arrival brings; 1 by default.";
    "size": Distribution, "The work that each job brings.";
    "max_present": Count, "The most of its jobs present, in service or waiting.";
    "patience": Delay, "A job leaves if its service has not begun by then.";
    "timeout": Delay, "A job leaves if it is not done by then.";
    "limit": Count, "How many of its jobs are eligible under `mps` and `mros`; all by default.";
    "cost": Number, "What a unit of sojourn time costs, for `fairq optimize`; 1 by default.";
};

pub(crate) static BATCH: Section = section! { "`batch`", [];
    "mean": Number, "The mean of a geometric number of jobs, from 1 upwards.";
    "sizes": Numbers, "The numbers of jobs that a batch can have, in place of `mean`.";
    "probs": Numbers, "The probability of each of `sizes`.";
};

pub(crate) static TRACE: Section = section! { "[trace]", ["files"];
    "files": Names, "The files of jobs, which share one clock.";
    "time": Text, "The column of arrival times, or arithmetic on columns; `arrival` by default.";
    "size": Text, "The same for the sizes; `size` by default.";
    "class": Text, "The column of class names; by default `class`, or else each file is a class.";
    "gaps": Truth, "Whether each time is the gap since the row before.";
    "spread": Number, "The step of a coarse clock; each arrival is put at a random point of its step.";
    "where": Text, "The condition that a row must meet, such as `status < 500`.";
    "skip_bad_rows": Truth, "Whether to leave out the rows that cannot be read.";
    "separator": Text, "What stands between cells: a character, `tab` or `space`.";
    "decimal": Text, "The decimal mark, `point` or `comma`, where the file does not show it.";
    "dates": Text, "How to read doubtful dates: `dmy`, `mdy`, `compact` or `none`.";
    "encoding": Text, "The code page of a file that is not Unicode.";
    "from": Number, "When measuring begins, counted from the first arrival.";
    "to": Number, "When measuring ends; by default, with the last departure.";
    "window": Number, "The width of the windows, unless [measure] gives one.";
    "patience": Delay, "The patience of each class that gives none.";
    "timeout": Delay, "The timeout of each class that gives none.";
};

pub(crate) static RUN: Section = section! { "[run]", [];
    "seed": Count, "The seed of every random stream; 1 by default.";
    "precision": Number, "The relative half-width at which to stop; 0.01 by default.";
    "precision_on": TablesOrText(&PRECISION_ON),
        "The rows that `precision` governs; by default, each class's mean sojourn.";
    "jobs": Count, "Jobs in total: the length of the run or, with `precision`, its budget.";
    "replications": Count, "How many independent replications share the jobs; 32 by default.";
    "confidence": Number, "The confidence level of the intervals; 0.95 by default.";
    "estimator": Choice(&["controlled", "plain"]), "Whether to use control variates.";
    "horizon": Number, "If given, the queue starts empty, and arrivals stop at this time.";
};

pub(crate) static PRECISION_ON: Section = section! { "`precision_on`", ["metric"];
    "metric": Metric, "What the rows report.";
    "at": Number, "Where the metric is taken.";
    "class": Text, "A class's name, or `all`; by default, each class.";
};

pub(crate) static MEASURE: Section = section! { "[measure]", [];
    "quantiles": Numbers, "Quantile levels; 0.5, 0.9, 0.99 and 0.999 by default.";
    "tail_at": Numbers, "Times t for P(sojourn > t) and P(wait > t).";
    "sizes": Numbers, "Sizes b for E[sojourn | size = b].";
    "numbers": Numbers, "Counts n for P(number in system = n).";
    "metrics": Metrics, "Metrics that `fairq solve` computes even where they are costly.";
    "window": Number, "If given, each stretch of time of this length also gets results.";
};

pub(crate) static RANGE: Section = section! { "a range", ["from", "to"];
    "from": Number, "The first value.";
    "to": Number, "The last value.";
    "points": Count, "How many values, both ends included.";
    "step": Number, "The gap between values, in place of `points`.";
    "scale": Choice(&["linear", "log"]), "Equal differences (the default) or equal ratios.";
};

pub(crate) static CHECK: Section = section! { "[[check]]", ["metric"];
    "name": Text, "What reports call the check.";
    "metric": Metric, "The simulated quantity.";
    "at": Numbers, "Where the metric is taken; by default, at each of its points in [measure].";
    "class": Text, "A class's name, or `all`; by default, each class.";
    "over": Choice(&["run", "windows"]), "Whether to test the whole run, or each window.";
    "formula": Number, "The expected value, as an expression.";
    "value": Number, "The expected value.";
    "method": Text, "The built-in method that gives the expected value.";
    "table": File, "A file of result rows that holds the expected value.";
    "against": Table(&AGAINST), "A second simulation that gives the expected value.";
    "tolerance": Number, "The relative error allowed to an approximation; 0 by default.";
    "resolution": Number, "The relative half-width that a pass needs.";
    "expect": Choice(&["agree", "differ", "less", "greater"]), "The claim; `agree` by default.";
    "using": Choice(&["simulation", "solve"]), "What finds the true value; `simulation` by default.";
};

pub(crate) static AGAINST: Section = section! { "`against`", [];
    "set": Open, "The dotted keys that differ in the second simulation.";
    "metric": Metric, "Its metric; by default the check's.";
    "at": Number, "Where that is taken; by default at the check's `at`.";
    "class": Text, "Its class; by default the one being checked.";
    "factor": Number, "What its value is multiplied by; 1 by default.";
};

pub(crate) static TARGET: Section = section! { "[[target]]", ["class", "metric", "max"];
    "class": Text, "A class's name, or `all`.";
    "metric": Choice(&["mean_sojourn", "sojourn_quantile", "sojourn_tail", "conditional_sojourn",
        "mean_wait", "wait_quantile", "wait_tail", "loss_probability"]),
        "The quantity to hold down.";
    "at": Number, "Where the metric is taken.";
    "max": Number, "The most that it may be.";
};

pub(crate) static PLOT: Section = section! { "[[plot]]", [];
    "title": Text, "The plot's title, which also names its file.";
    "caption": Text, "Text to go under it.";
    "metric": Metric, "What is plotted; `mean_sojourn` by default.";
    "only": Open, "Keeps the rows with these values of `class`, `method`, `at` or a swept key.";
    "x": Text, "A swept key, `at`, the `time` of windows, or an expression of one.";
    "y": Text, "An expression of `value`, or of the relative `error` of approximations.";
    "largest_over": Text, "A swept key, or `at`, over which only the largest `y` is shown.";
    "series": Names, "What the colours tell apart; `class` by default. The rest make panels.";
    "curves": Open, "Reference lines: an expression under each name.";
    "legend": Open, "Entries of the legend, each with the words to show in its place.";
    "x_label": Text, "The label of the horizontal axis.";
    "y_label": Text, "The label of the vertical axis.";
    "x_scale": Choice(&["linear", "log"]), "By default, whichever suits the values.";
    "y_scale": Choice(&["linear", "log"]), "By default, whichever suits the values.";
    "x_range": Numbers, "The two ends of the horizontal axis; by default, it spans the values.";
    "y_range": Numbers, "The two ends of the vertical axis; by default, it spans the values.";
    "width": Text, "The figure's width in cm, mm, in or pt, such as `8.5cm`.";
    "height": Text, "Its height, likewise.";
    "font_size": Number, "The size of its text, in points.";
    "legend_at": Choice(&[
        "below", "right", "top-left", "top-right", "bottom-left", "bottom-right", "none",
    ]), "Where the legend goes; `below` by default.";
};
