//! The identity of the code that computes results.

use fairq_model::VERSION;

/// A revision, then a digest of some seeded results, which the test below keeps true. It is in
/// every key, so that builds which share a version number still never share results by mistake.
/// Raise the revision for a change that the digest misses.
const REVISION: &str = "1-63a0e052";

/// What must be equal for two pieces of work to be put together.
pub(super) fn identity() -> String {
    format!("{VERSION}+{REVISION}")
}

#[cfg(test)]
mod tests {
    use fairq_input::Document;
    use fairq_model::Unwatched;

    use super::super::record::Case;
    use super::super::store::digest;

    const PROBE: &str = r#"
        [[class]]
        name = "a"
        arrival_rate = 0.1
        size = { dist = "exponential", mean = 2 }
        [[class]]
        name = "b"
        weight = 3
        arrival_rate = 0.2
        size = { dist = "exponential", mean = 1 }
        [run]
        precision = 0.05
        [measure]
        sizes = [1]
        [sweep]
        policy = ["dps", "gps", "dros", "pgps", "srpt"]
        "class.b.size" = [{ dist = "exponential", mean = 1 }, { dist = "uniform", min = 1, max = 2 }]
    "#;

    #[test]
    fn the_revision_changes_with_the_results() {
        let points = Document::from_text("probe", PROBE, ".").unwrap().points().unwrap();
        let mut text = String::new();
        for index in 0..points.len() {
            let mut case = Case::at(&points, index).unwrap();
            case.simulation.finish(&Unwatched).unwrap();
            for row in case.record(case.formulas(&Unwatched).unwrap()).results.rows {
                // Five decimals, since maths libraries differ in the last few.
                let numbers = [row.value, row.low, row.high].map(|it| it.unwrap_or(f64::NAN));
                text += &format!("{} {} {numbers:.5?}\n", row.metric, row.method);
            }
        }
        let found = &digest(&[text.as_bytes()])[..8];
        let (number, _) = super::REVISION.split_once('-').unwrap();
        assert!(
            super::REVISION.ends_with(found),
            "results have changed, so stored work must be done again. In {}, write\n\
             const REVISION: &str = \"{number}-{found}\";",
            file!()
        );
    }
}
