//! Times lose no digits.

use fairq_input::InputError;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::fuzz::config;
use crate::{options, refused, trace};

fn arrivals(times: &[impl AsRef<str>], flags: Value) -> Result<Vec<f64>, InputError> {
    let rows: String = times.iter().map(|time| format!("{}\t1\n", time.as_ref())).collect();
    let read = trace(format!("arrival\tsize\n{rows}"), &options(flags))?;
    Ok(read.jobs.iter().map(|job| job.arrival).collect())
}

proptest! {
    #![proptest_config(config(48))]

    /// The reference subtracts whole nanoseconds, and rounds once.
    #[test]
    fn an_arrival_is_the_float_nearest_its_exact_offset(
        origin in 1_600_000_000_000_000_000i64..1_800_000_000_000_000_000,
        mut offsets in prop::collection::vec((20u32..50, any::<u64>()).prop_map(|(bits, n)| (n >> (64 - bits)) as i64), 1..20),
    ) {
        offsets.push(0);
        let exact: Vec<f64> = offsets.iter().map(|offset| format!("{offset}e-9").parse().unwrap()).collect();
        let written = |write: fn(i64) -> String| offsets.iter().map(|it| write(origin + it)).collect::<Vec<_>>();
        let seconds = written(|n| format!("{}.{:09}", n / 1_000_000_000, n % 1_000_000_000));
        let dates = written(|n| jiff::Timestamp::from_nanosecond(n.into()).unwrap().to_string());
        let scaled = arrivals(&written(|n| n.to_string()), json!({"time": "arrival / 1e9"}));
        for read in [arrivals(&seconds, json!({})), arrivals(&dates, json!({})), scaled] {
            // 31 digits of 1.7e9 leave an error of 1e-22, which can tip the last bit of a small offset.
            for (read, exact) in read.unwrap().iter().zip(&exact) {
                prop_assert!(read == exact || (*exact < 1.0 && (read - exact).abs() <= 1e-22 + exact * f64::EPSILON));
            }
        }
    }

    #[test]
    fn a_size_is_read_as_the_standard_library_reads_it(sizes in prop::collection::vec((0.1..1.0f64, -80i32..60), 50)) {
        let sizes: Vec<f64> = sizes.iter().map(|(digits, power)| digits * 10f64.powi(*power)).collect();
        let rows: String = sizes.iter().map(|size| format!("0,{size}\n0,{size:e}\n")).collect();
        let read = trace(format!("arrival,size\n{rows}"), &options(json!({}))).unwrap();
        prop_assert!(read.jobs.iter().map(|job| job.size).eq(sizes.iter().flat_map(|&size| [size; 2])));
    }
}

#[test]
fn gaps_do_not_drift() {
    let read = arrivals(&["0.1"; 50_000], json!({"gaps": true})).unwrap();
    assert!(read.iter().zip(0..).all(|(&arrival, row)| arrival == f64::from(row) / 10.0));
    refused(arrivals(&["1", "-1"], json!({"gaps": true})), 3, "gap is -1");
}

#[test]
fn date_times_in_the_forms_that_programs_write() {
    for pair in [
        ["2024-02-28 23:59:59.5", "2024-03-01T00:00:00"],
        ["2024/02/28 23:59:59,5", "2024/03/01"],
        ["28.02.2024 23:59:59.500", "01.03.2024 00:00"],
        ["28/02/2024 23:59:59.5", "01/03/2024 00:00:00"],
        ["2/28/2024 11:59:59.5 PM", "3/1/2024 12:00:00 AM"],
        ["28 Feb 2024 23:59:59.5", "March 1, 2024"],
        ["2024-02-28T23:59:59.5Z", "2024-03-01 05:30:00+05:30"],
        ["28/Feb/2024:15:59:59.5 -0800", "2024-03-01 00:00:00 UTC"],
    ] {
        assert_eq!(arrivals(&pair, json!({})), Ok(vec![0.0, 86_400.5]), "{pair:?}");
    }
    let split = "day time size\n2024-01-31 23:59:59 1\n2024-02-01 00:00:01 1\n";
    let read = trace(split, &options(json!({"time": "day + time"}))).unwrap();
    assert_eq!((read.origin, read.jobs[1].arrival), (0.0, 2.0));
}

#[test]
fn a_doubtful_time_is_refused() {
    let either = ["01/02/2024", "02/02/2024"];
    refused(arrivals(&either, json!({})), 2, "`01/02/2024` is ambiguous");
    assert_eq!(arrivals(&either, json!({"dates": "dmy"})).unwrap()[1], 86_400.0);
    assert_eq!(arrivals(&either, json!({"dates": "mdy"})).unwrap()[1], 31.0 * 86_400.0);
    refused(arrivals(&["13/01/2024", "01/14/2024"], json!({})), 3, "other way round");
    refused(arrivals(&["2024-01-01", "2023-02-29"], json!({})), 3, "not a number or a date-time");
    refused(arrivals(&["2024-01-01", "45000"], json!({})), 3, "but the first was a date-time");
    refused(arrivals(&["2024-01-01 00:00", "2024-01-01 01:00Z"], json!({})), 3, "no time zone");
    refused(arrivals(&["0", "12:30"], json!({})), 3, "not a number");
}
