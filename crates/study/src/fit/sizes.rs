//! The law of one class's sizes.

use std::fmt::Write;

use fairq_model::distribution::{
    Deterministic, Empirical, Erlang, Exponential, Hyperexponential, PhaseType,
};
use fairq_model::{Distribution, Invalid};
use fairq_stats::{Branch, hyper_erlang};
use serde_json::{Value, json};

use super::SizeLaw;
use super::written::rounded;

/// From this many samples on, the table of an empirical law outgrows the processor's cache, and a
/// draw from it costs as much as the rest of a job's simulation.
const MANY_SAMPLES: usize = 10_000;
/// Samples that agree in this many bits of the mantissa, and so to 0.8%, are then taken as one.
const KEPT_BITS: u32 = 7;

#[derive(Debug, Clone)]
pub(super) struct Sizes {
    /// For the self-test. Many samples are [`grouped`] in it.
    pub law: Distribution,
    form: Form,
}

#[derive(Debug, Clone)]
enum Form {
    /// The name of a data file, and the sizes in it.
    Samples(String, Vec<f64>),
    /// A table of the scenario, and the law in words.
    Table(Value, String),
}

impl Sizes {
    /// `class` is the class's position. Its name might not be fit for a file's.
    pub fn fit(class: usize, sizes: &[f64], law: SizeLaw) -> Result<Self, Invalid> {
        match law {
            SizeLaw::PhaseType => Self::phase_type(&hyper_erlang(sizes)),
            SizeLaw::Empirical if sizes.iter().all(|&size| size == sizes[0]) => {
                let table = json!({ "dist": "deterministic", "value": sizes[0] });
                let law = Distribution::new(Deterministic { value: sizes[0] })?;
                Ok(Self { law, form: Form::Table(table, "deterministic".into()) })
            }
            SizeLaw::Empirical => Ok(Self {
                law: Distribution::new(Empirical::from_samples(grouped(sizes))?)?,
                form: Form::Samples(format!("sizes-{}.txt", class + 1), sizes.to_vec()),
            }),
        }
    }

    /// The mixture under the simplest of its names.
    fn phase_type(branches: &[Branch]) -> Result<Self, Invalid> {
        let total: f64 = branches.iter().map(|it| it.probability).sum();
        let probs: Vec<f64> = branches.iter().map(|it| it.probability / total).collect();
        let means: Vec<f64> = branches.iter().map(|it| rounded(it.mean)).collect();
        let (phases, mean) =
            (branches.iter().map(|it| it.phases as usize).sum::<usize>(), means[0]);
        let (law, table) = if phases == 1 {
            (
                Distribution::new(Exponential { mean })?,
                json!({ "dist": "exponential", "mean": mean }),
            )
        } else if branches.len() == 1 {
            let law = Distribution::new(Erlang { phases: phases as u64, mean })?;
            (law, json!({ "dist": "erlang", "phases": phases, "mean": mean }))
        } else if phases == branches.len() {
            let law = Distribution::new(Hyperexponential::new(&probs, &means)?)?;
            (law, json!({ "dist": "hyperexponential", "probs": probs, "means": means }))
        } else {
            let (mut initial, mut generator, mut first) =
                (vec![0.0; phases], vec![vec![0.0; phases]; phases], 0);
            for (branch, &probability) in branches.iter().zip(&probs) {
                let (end, rate) = (
                    first + branch.phases as usize,
                    rounded(f64::from(branch.phases) / branch.mean),
                );
                (first..end).for_each(|phase| generator[phase][phase] = -rate);
                (first + 1..end).for_each(|phase| generator[phase - 1][phase] = rate);
                (initial[first], first) = (probability, end);
            }
            let law = Distribution::new(PhaseType::new(&initial, &generator)?)?;
            (law, json!({ "dist": "phase-type", "initial": initial, "generator": generator }))
        };
        let name = table["dist"].as_str().unwrap_or_default();
        let words = if phases == 1 { name.into() } else { format!("{name}, {phases} phases") };
        Ok(Self { law, form: Form::Table(table, words) })
    }

    pub fn describe(&self) -> String {
        match &self.form {
            Form::Samples(..) => "empirical".into(),
            Form::Table(_, words) => words.clone(),
        }
    }

    /// The `size` of a class in a file that stands beside [`Sizes::file`].
    pub fn in_file(&self) -> Value {
        match &self.form {
            Form::Samples(name, _) => json!({ "dist": "empirical", "samples": name }),
            Form::Table(table, _) => table.clone(),
        }
    }

    /// The `size` of a class, with no file.
    pub fn inline(&self) -> Value {
        match &self.form {
            Form::Samples(_, sizes) => json!({ "dist": "empirical", "values": sizes }),
            Form::Table(table, _) => table.clone(),
        }
    }

    /// The name and the text of its data file, if it has one.
    pub fn file(&self) -> Option<(String, String)> {
        let Form::Samples(name, sizes) = &self.form else { return None };
        let mut text = "size\n".to_owned();
        sizes.iter().for_each(|size| _ = writeln!(text, "{size}"));
        Some((name.clone(), text))
    }
}

/// `sizes`, or if they are many, each replaced by the mean of those that are nearly equal to it.
fn grouped(sizes: &[f64]) -> Vec<f64> {
    let mut sizes = sizes.to_vec();
    if sizes.len() >= MANY_SAMPLES {
        sizes.sort_unstable_by(f64::total_cmp);
        let group = |size: &f64| size.to_bits() >> (f64::MANTISSA_DIGITS - 1 - KEPT_BITS);
        for near in sizes.chunk_by_mut(|a, b| group(a) == group(b)) {
            // Summing the excess over the first leaves equal sizes exactly as they are.
            let excess: f64 = near.iter().map(|size| size - near[0]).sum();
            near.fill(near[0] + excess / near.len() as f64);
        }
    }
    sizes
}

#[test]
fn grouping_keeps_the_mean_and_moves_no_size_by_one_percent() {
    let sizes: Vec<f64> = (0..50_000).map(|step| f64::from(step) * 0.013).collect();
    let mut near = grouped(&sizes);
    assert!(sizes.iter().zip(&near).all(|(size, near)| (size - near).abs() <= 0.008 * size));
    assert!((near.iter().sum::<f64>() / sizes.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    near.dedup();
    assert!(near.len() < 2_000, "{} are left", near.len());
}
