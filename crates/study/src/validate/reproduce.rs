//! The command that gives a verdict again.

use std::path::Path;

use fairq_input::Document;
use fairq_model::number::rounded;

use super::ValidateOptions;
use super::plan::Plan;

/// The command that tests `plan` alone, with the same jobs and the same intervals.
pub(super) fn command(
    document: &Document,
    plan: &Plan,
    share: f64,
    options: &ValidateOptions,
) -> Option<String> {
    if options.formula.is_some() || options.policy.is_some() {
        return None;
    }
    let mut words = options.flags.clone();
    words.extend(options.resolution.map(|resolution| format!("--resolution={resolution}")));
    words.extend(options.using_solve.then(|| "--using=solve".to_owned()));
    words.extend(plan.number.map(|number| format!("--point={number}")));
    // A flag for a swept seed would fix it, and so number the points anew.
    let is_seed_given = plan.point.contains_key("run.seed")
        || options.flags.iter().any(|flag| flag.starts_with("--seed="));
    if plan.simulated() > 0 && !is_seed_given {
        words.push(format!("--seed={}", plan.systems[0].run.seed));
    }
    if plan.uncertain() > 0 {
        let rate = rounded(share * plan.uncertain() as f64, 12);
        words.push(format!("--false-failure-rate={rate:e}"));
    }
    let flags: String =
        words.iter().map(|word| format!(" {}", shell_word(word.as_bytes()))).collect();
    Some(format!("fairq validate {}{flags}", file_word(document)))
}

fn file_word(document: &Document) -> String {
    // A scenario that came from no file has to be piped in again.
    let path = document.path().unwrap_or(Path::new(document.name()));
    if !path.is_file() {
        return "-".into();
    }
    // A name that starts with a dash would be taken for a flag.
    let is_like_a_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    let path = if is_like_a_flag { Path::new(".").join(path) } else { path.to_owned() };
    shell_word(path.as_os_str().as_encoded_bytes())
}

/// `word` as a shell reads it back, in characters that a terminal or a report shows unchanged.
fn shell_word(word: &[u8]) -> String {
    let text = String::from_utf8_lossy(word);
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,:+".contains(c);
    // Reports replace control characters and the marks that reorder text, and set code in backticks.
    let is_altered = |c: char| {
        c.is_control()
            || matches!(c, '`' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffd}'..='\u{ffff}')
    };
    // In zsh, a word that starts with `=` names a program.
    if text.chars().all(is_plain) && !text.starts_with('=') {
        text.into()
    } else if cfg!(windows) {
        format!("\"{}\"", text.replace('"', "\\\""))
    } else if text.contains(is_altered) || text.contains("  ") {
        let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"_./=".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("\\{byte:03o}"),
        };
        format!("\"$(printf '{}')\"", word.iter().map(escape).collect::<String>())
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
