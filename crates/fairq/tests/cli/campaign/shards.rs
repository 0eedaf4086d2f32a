//! `--shard` and `report`.

use std::fs;

use super::{assert_same, computes, files, sweep, table, unbroken};
use crate::support::Sandbox;

fn in_shards(count: usize) -> Sandbox {
    let sandbox = sweep();
    for shard in 1..=count {
        sandbox.out(&format!("campaign c.toml --shard {shard}/{count} --out s{shard}"));
    }
    sandbox
}

#[test]
fn shards_merge_in_any_order_to_the_bytes_of_one_run() {
    let sandbox = in_shards(3);
    let expected = unbroken(&sandbox);
    // A report needs neither the scenario nor its data.
    ["c.toml", "sizes.txt"].iter().for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
    let orders = ["s1 s2 s3", "s1 s3 s2", "s2 s1 s3", "s2 s3 s1", "s3 s1 s2", "s3 s2 s2 s1"];
    for (order, out) in orders.into_iter().zip(["a", "b", "c", "d", "e", "s2"]) {
        sandbox.out(&format!("report {order} --out {out}"));
        assert_same(&files(&sandbox.path(out)), &expected);
    }
}

#[test]
fn there_may_be_more_shards_than_points() {
    let sandbox = in_shards(9);
    sandbox.out("report s9 s8 s7 s6 s5 s4 s3 s2 s1 --out out");
    assert_same(&files(&sandbox.path("out")), &unbroken(&sandbox));
}

#[test]
fn missing_shards_are_named() {
    let sandbox = in_shards(3);
    sandbox.refuses("report s1 s3 --out out", &["missing, from shard 2/3", "--partial"]);
    sandbox.refuses("report s2 --out out", &["missing, from shards 1/3, 3/3"]);
    sandbox.refuses("report s1 s2 s4 --out out", &["s4 holds no campaign"]);
    assert!(!sandbox.path("out").exists());

    let said = sandbox.exits(0, "report s1 s2 --out out --partial").err;
    assert!(said.contains("has not been computed"), "{said}");
    let third = table(&sandbox.out("campaign c.toml --shard 3/3 --dry-run --format csv"));
    computes(&sandbox, third.iter().filter(|row| row["status"] == "to compute").count());
    assert_same(&files(&sandbox.path("out")), &unbroken(&sandbox));
}

#[test]
fn shards_of_different_campaigns_are_refused() {
    let sandbox = in_shards(2);
    sandbox.out("campaign c.toml --shard 2/2 --out seed --seed 2");
    sandbox
        .refuses("report s1 seed --out out", &["s1 and seed differ in their scenarios or flags"]);
    let sandbox = sandbox.with("sizes.txt", "1\n2\n4\n");
    sandbox.out("campaign c.toml --shard 2/2 --out data");
    sandbox.refuses("report s1 data --out out", &["differ in their data files"]);
}

#[test]
fn a_shard_is_counted_from_one() {
    for shard in ["0/4", "5/4", "1/0", "2", "a/b"] {
        sweep().refuses(&format!("campaign c.toml --out out --shard {shard}"), &["I from 1 to N"]);
    }
}
