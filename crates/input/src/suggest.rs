//! Remedies for a name that is not known.

use crate::text::quoted;

/// The known name that `written` most likely stands for.
pub(crate) fn nearest<'a>(written: &str, known: &[&'a str]) -> Option<&'a str> {
    let plain = |name: &str| name.chars().take(64).collect::<String>().to_lowercase();
    let written = plain(written.trim());
    let likeness = |name: &str| {
        let name = plain(name);
        let edits = strsim::normalized_damerau_levenshtein(&written, &name);
        let is_part = written.len().min(name.len()) >= 3
            && (name.contains(&written) || written.contains(&name));
        if is_part { 0.5 + edits / 2.0 } else { edits }
    };
    let scored = known.iter().rev().map(|name| (likeness(name), *name));
    scored.filter(|(score, _)| *score >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Names the nearest of `known`, or else lists them.
pub(crate) fn remedy<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(written, &known) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("choose from {}", list(&known)),
    }
}

/// The first of `names`, each in backticks.
pub(crate) fn list(names: &[&str]) -> String {
    const SHOWN: usize = 20;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > SHOWN { ", ..." } else { "" }
}
