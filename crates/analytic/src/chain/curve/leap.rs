//! A leap over many steps at once, by Arnoldi's method on the resolvent.
//!
//! With `Q` the generator, the law is sought among combinations of `p, p R, p R^2, ...`, where
//! `R = shift (shift - Q)^-1`. A few dozen suffice however stiff `Q` is. The result fails to
//! satisfy `p' = p Q` by a defect that is known, and since a Markov chain never enlarges the sum
//! of magnitudes, the integral of the defect's sum bounds the error.

use nalgebra::{DMatrix, DVector};

use super::reduced::Reduced;
use crate::chain::linear::{Generator, Shape, Solver, add_scaled, dot, norm, sum};
use crate::chain::meter::Meter;
use crate::framework::Outcome;

/// The length of a leap times its shift.
const SPAN_IN_SHIFTS: f64 = 30.0;
const USUAL_VECTORS: f64 = 36.0;
const MOST_VECTORS: usize = 72;

pub(super) struct Leap {
    start: f64,
    span: f64,
    /// It may fall short of the span.
    pub end: f64,
    /// The summed error that it adds to the law.
    pub error: f64,
    reduced: Reduced,
    /// The sum of each basis vector, on the scale of the law.
    masses: DVector<f64>,
}

/// Where a leap starts from, and what it aims at.
pub(super) struct Takeoff<'a> {
    pub law: &'a [f64],
    pub time: f64,
    pub span: f64,
    pub tolerance: f64,
    /// The weights of an inner product in which the generator is dissipative, so that the small
    /// equation is stable too.
    pub weights: &'a [f64],
}

pub(super) fn leap_work(shape: Shape) -> f64 {
    shape.work(USUAL_VECTORS) + 0.6 * USUAL_VECTORS.powi(2) * shape.states + 2e6
}

impl Leap {
    /// The leap and the law at its end, unless it gets nowhere.
    pub fn take(
        generator: &Generator,
        from: &Takeoff,
        meter: &mut Meter,
    ) -> Outcome<Option<(Self, Vec<f64>)>> {
        meter.fit(8.0 * (MOST_VECTORS * from.law.len()) as f64)?;
        let shift = SPAN_IN_SHIFTS / from.span;
        let mut solver = Solver::new(generator, shift, USUAL_VECTORS, meter)?;
        let mut basis = Basis::new(from);
        let goal = 0.03 * from.tolerance / (SPAN_IN_SHIFTS * basis.scale);
        for size in 1..=MOST_VECTORS {
            let image = solver.solve(&basis.vectors[size - 1], goal, meter)?;
            meter.spend((size * from.law.len()) as f64 * 1.2)?;
            let next = basis.orthogonalise(image.values.iter().map(|x| x * shift).collect());
            basis.defects.push(shift * norm(&image.residual));
            let is_last = size == MOST_VECTORS || basis.is_complete();
            if is_last || (size >= 12 && size % 6 == 0) {
                meter.spend(3.0 * (size as f64).powi(3) + 500.0 * (size * size) as f64)?;
                let mut defect = vec![0.0; next.len()];
                generator.shifted_product(shift, &next, &mut defect);
                let enough = from.span * if is_last { 0.01 } else { 1.0 };
                let leap = basis.leap(from, norm(&defect));
                if let Some(leap) = leap.filter(|leap| leap.end >= from.time + enough) {
                    let law = basis.combine(&leap.reduced.at(leap.fraction(leap.end)));
                    return Ok(Some((leap, law)));
                } else if is_last {
                    break;
                }
            }
            basis.push(next);
        }
        Ok(None)
    }

    /// The chance that the job remains at `time`.
    pub fn remains(&self, time: f64, meter: &mut Meter) -> Outcome<f64> {
        meter.spend(self.reduced.work())?;
        Ok(self.masses.dot(&self.reduced.at(self.fraction(time))))
    }

    fn fraction(&self, time: f64) -> f64 {
        ((time - self.start) / self.span).clamp(0.0, 1.0)
    }
}

/// Orthonormal vectors, and the resolvent as it acts on them.
struct Basis<'a> {
    weights: &'a [f64],
    /// The length of the law, whose direction is the first vector.
    scale: f64,
    vectors: Vec<Vec<f64>>,
    resolvent: DMatrix<f64>,
    /// The defect that the solver left in each vector's image.
    defects: Vec<f64>,
}

impl<'a> Basis<'a> {
    fn new(from: &Takeoff<'a>) -> Self {
        let scale = dot(&weighted(from.law, from.weights), from.law).sqrt();
        Self {
            weights: from.weights,
            scale,
            vectors: vec![from.law.iter().map(|chance| chance / scale).collect()],
            resolvent: DMatrix::zeros(MOST_VECTORS + 1, MOST_VECTORS),
            defects: Vec::new(),
        }
    }

    /// Records the `image` of the last vector, and returns what is new in it.
    fn orthogonalise(&mut self, mut image: Vec<f64>) -> Vec<f64> {
        let column = self.vectors.len() - 1;
        // Gram-Schmidt twice, as once leaves too much behind.
        for _ in 0..2 {
            let dual = weighted(&image, self.weights);
            for (row, vector) in self.vectors.iter().enumerate() {
                let overlap = dot(&dual, vector);
                add_scaled(&mut image, -overlap, vector);
                self.resolvent[(row, column)] += overlap;
            }
        }
        self.resolvent[(column + 1, column)] = dot(&weighted(&image, self.weights), &image).sqrt();
        image
    }

    fn novelty(&self) -> f64 {
        self.resolvent[(self.vectors.len(), self.vectors.len() - 1)]
    }

    /// Whether the last image brought nothing but rounding error.
    fn is_complete(&self) -> bool {
        self.novelty() < 1e-13 || self.vectors.len() == self.weights.len()
    }

    fn push(&mut self, mut vector: Vec<f64>) {
        let length = self.novelty();
        vector.iter_mut().for_each(|entry| *entry /= length);
        self.vectors.push(vector);
    }

    /// The longest leap within the tolerance, given the defect from leaving out the next vector.
    fn leap(&self, from: &Takeoff, next_defect: f64) -> Option<Leap> {
        let size = self.vectors.len();
        let inverse = self.resolvent.view((0, 0), (size, size)).into_owned().try_inverse()?;
        let reduced = Reduced::new((DMatrix::identity(size, size) - &inverse) * SPAN_IN_SHIFTS)?;
        let mut defects = DVector::from_column_slice(&self.defects);
        defects[size - 1] += next_defect;
        defects *= self.scale * from.span;
        let defect = |state: &DVector<f64>| (&inverse * state).abs().dot(&defects);
        let (fraction, error) = reduced.integrate(defect, from.tolerance);
        let masses = self.vectors.iter().map(|vector| self.scale * sum(vector, |entry| entry));
        let masses = DVector::from_iterator(size, masses);
        let (start, span) = (from.time, from.span);
        Some(Leap { start, span, end: start + fraction * span, error, reduced, masses })
    }

    fn combine(&self, coordinates: &DVector<f64>) -> Vec<f64> {
        let mut law = vec![0.0; self.weights.len()];
        for (vector, coordinate) in self.vectors.iter().zip(coordinates) {
            add_scaled(&mut law, self.scale * coordinate, vector);
        }
        law
    }
}

fn weighted(vector: &[f64], weights: &[f64]) -> Vec<f64> {
    vector.iter().zip(weights).map(|(entry, weight)| entry * weight).collect()
}
