//! `fairq fit`, as a command.

use crate::support::{Sandbox, assert_close};

/// Bursts of twenty jobs, one burst every 100, of two classes whose names are hard to write.
fn sandbox() -> Sandbox {
    let line = |n: u32| {
        let class = ["\"a \"\"1\"\"\"", "../b"][n as usize % 2];
        format!("{},{},{class}\n", f64::from(n / 20 * 100) + f64::from(n % 20) * 0.1, 1 + n * n % 5)
    };
    Sandbox::new().with(
        "log.csv",
        &("arrival,size,class\n".to_owned() + &(0..400).map(line).collect::<String>()),
    )
}

#[test]
fn the_scenario_holds_the_flags_and_runs() {
    let sandbox = sandbox();
    let flags = "--policy wfq --weight ../b=3 --servers 2 --speedup n^0.9 --load 0.4 --timeout 60 --traffic 1.5";
    sandbox
        .out(&format!("fit log.csv {flags} --quantiles 0.95 --seed 18446744073709551615 --out m"));
    // A report in the same folder must leave the model alone.
    for _ in 0..2 {
        let results = sandbox.json("run m/scenario.toml --jobs 1e4 --out m");
        assert_close(results["load"].as_f64().unwrap(), 0.6, 1e-3);
        let class = &results["overview"]["classes"][1];
        assert_eq!((&class["name"], &class["weight"]), (&"../b".into(), &3.0.into()));
        assert_eq!(
            (&class["mean_timeout"], &results["overview"]["servers"]),
            (&60.0.into(), &2.into())
        );
    }
    let sandbox = sandbox.with("m/scenario.toml", "# edited\n");
    sandbox.refuses("fit log.csv --out m", &["scenario.toml"]);
    assert_eq!(sandbox.read("m/scenario.toml"), "# edited\n");
}

#[test]
fn a_model_that_loses_the_bursts_says_so() {
    let printed = sandbox()
        .exits(0, "fit log.csv --load 0.3 --arrivals poisson --size-law phase-type --out m");
    assert!(printed.err.contains("poor-fit") && printed.out.contains("poor"), "{}", printed.out);
}

#[test]
fn an_overload_gets_a_horizon_and_a_log_with_no_rate_is_refused() {
    let sandbox = sandbox()
        .with("one.csv", "arrival,size\n5,1\n5,2\n")
        .with("idle.csv", "arrival,size\n0,0\n5,0\n");
    assert!(
        sandbox
            .exits(0, "fit log.csv --capacity 0.1 --arrivals poisson --out m")
            .err
            .contains("horizon")
    );
    assert!(sandbox.json("run m/scenario.toml --jobs 1e4")["overview"]["horizon"].is_number());
    sandbox.refuses("fit one.csv --out n", &["one instant"]);
    sandbox.refuses("fit idle.csv --out n", &["size 0"]);
}

#[test]
fn the_verdict_is_printed_and_the_report_crosses_what_fits_poorly() {
    let sandbox = sandbox();
    let said = sandbox.out("fit log.csv --arrivals poisson --out m");
    let verdict = said.lines().last().unwrap();
    assert!(verdict.starts_with("The self-test fails"), "{said}");
    assert!(sandbox.read("m/self-test/report.html").contains(verdict));
    let points = sandbox.read("m/self-test/plots/mean-sojourn-of-trace-and-model.csv");
    assert!(points.contains("poorly fitted"), "{points}");
}
