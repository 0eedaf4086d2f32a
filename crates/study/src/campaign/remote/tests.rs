//! However tasks are cut, ordered, repeated or lost, the results are those of a local run.

use std::path::Path;

use fairq_input::Document;
use fairq_model::Unwatched;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::{Coordinator, execute};
use crate::campaign::{Campaign, CampaignError};

/// Several rounds, a warm-up, an infinite variance, a data file, and points that cannot run.
const SWEEP: &str = r#"
    policy = "dps"
    run = { precision = 0.02, jobs = 2e5, replications = 4 }
    measure = { sizes = [1], tail_at = [2], numbers = [0] }
    [[class]]
    name = "a"
    interarrival = { dist = "uniform", min = 1, max = 3 }
    size = { dist = "empirical", samples = "sizes.txt" }
    [[class]]
    name = "b"
    weight = 3
    arrival_rate = 0.2
    size = { dist = "pareto", shape = 1.5, mean = 1 }
    [sweep]
    load = [0.3, 0.6, 1.2]
    policy = ["dps", "dros"]
    "class.b.size.shape" = [1.5, 6]
"#;

/// The data file is gone by the time that this returns.
fn document(text: &str) -> Document {
    let data = tempfile::tempdir().unwrap();
    std::fs::write(data.path().join("sizes.txt"), "0\n0.5\n2\n").unwrap();
    let document = Document::from_text("sweep", text, data.path()).unwrap();
    document.bundle().unwrap();
    document
}

fn coordinator(document: &Document, folder: &Path, task_jobs: u64) -> Coordinator {
    let campaign = Campaign::open(document, folder, None).unwrap();
    Coordinator::new(campaign, 1).unwrap().with_task_jobs(task_jobs)
}

/// Debug output shows every bit of a float.
fn results(campaign: Campaign) -> String {
    format!("{:?}", campaign.complete(&Unwatched).unwrap().gather().unwrap())
}

fn local(document: &Document) -> String {
    let folder = tempfile::tempdir().unwrap();
    results(Campaign::open(document, folder.path(), None).unwrap())
}

#[test]
fn results_may_come_in_any_order_or_twice() {
    let document = document(SWEEP);
    let expected = local(&document);
    let mut random = Pcg64Dxsm::seed_from_u64(1);
    for (task_jobs, tasks) in [(1, 9..1000), (100_000, 8..1000), (u64::MAX, 1..8)] {
        let folder = tempfile::tempdir().unwrap();
        let mut coordinator = coordinator(&document, folder.path(), task_jobs);
        let (mut pending, mut taken) = (Vec::new(), Vec::<Vec<u8>>::new());
        while !coordinator.is_done() {
            pending.extend(std::iter::from_fn(|| coordinator.next_task()).take(2));
            let task = pending.swap_remove(random.random_range(..pending.len()));
            taken.push(execute(&task.bytes, &Unwatched).unwrap());
            coordinator.accept(&taken[taken.len() - 1]).unwrap();
            coordinator.accept(&taken[random.random_range(..taken.len())]).unwrap();
        }
        assert!(tasks.contains(&taken.len()), "{} tasks of {task_jobs} jobs", taken.len());
        assert!(pending.is_empty() && coordinator.next_task().is_none());
        let campaign = coordinator.into_campaign();
        assert!(campaign.store().lacking().is_empty());
        assert!(results(campaign) == expected, "tasks of {task_jobs} jobs changed the results");
    }
}

#[test]
fn a_damaged_result_changes_nothing_and_its_task_can_be_sent_again() {
    let (document, folder) = (document(SWEEP), tempfile::tempdir().unwrap());
    let mut coordinator = coordinator(&document, folder.path(), u64::MAX);
    let task = coordinator.next_task().unwrap();
    let result = execute(&task.bytes, &Unwatched).unwrap();
    assert!(matches!(execute(&task.bytes[1..], &Unwatched), Err(CampaignError::Garbled)));
    for damaged in [&result[..result.len() / 2], &task.bytes, &[]] {
        assert!(matches!(coordinator.accept(damaged), Err(CampaignError::Garbled)));
    }
    assert_eq!(coordinator.outstanding().map(|it| it.bytes).collect::<Vec<_>>(), [task.bytes]);
    coordinator.accept(&result).unwrap();
    assert_eq!((coordinator.outstanding().count(), coordinator.progress()), (0, (2, 8)));
    assert!(results(coordinator.into_campaign()) == local(&document));
}

#[test]
fn a_long_point_keeps_its_finished_replications_over_a_stop() {
    let document = document(
        r#"
        policy = "fcfs"
        run = { jobs = 4e6, replications = 2 }
        class = [{ name = "a", arrival_rate = 0.5, size = { dist = "deterministic", value = 1 } }]
        "#,
    );
    let folder = tempfile::tempdir().unwrap();
    let two_tasks = || {
        let mut coordinator = coordinator(&document, folder.path(), 1);
        for _ in 0..2 {
            let task = coordinator.next_task().unwrap();
            coordinator.accept(&execute(&task.bytes, &Unwatched).unwrap()).unwrap();
        }
        coordinator
    };
    // Each time, one task finds the point too long and the other is one replication.
    assert!(!two_tasks().is_done());
    let resumed = two_tasks();
    assert!(resumed.is_done());
    assert!(results(resumed.into_campaign()) == local(&document));
}
