//! Advice that clap cannot give on a command line that it refuses.

use std::ffi::OsString;

use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};

/// Gives `error` a tip, if there is one. `cli` gave that error for `args`.
pub fn add(error: &mut clap::Error, cli: &Command, args: &[OsString]) {
    let command = args.iter().skip(1).find_map(|word| cli.find_subcommand(word));
    let has_set = command.is_some_and(|it| it.get_arguments().any(|arg| arg.get_id() == "set"));
    let tip = match (error.kind(), error.get(ContextKind::InvalidArg)) {
        (ErrorKind::UnknownArgument, Some(ContextValue::String(flag))) if has_set => {
            dotted_key(flag)
                .map(|key| format!("it is a key of the scenario: use '--set {key}=VALUE'"))
        }
        (ErrorKind::MissingRequiredArgument, Some(ContextValue::Strings(missing))) => {
            let tip = "a pool that serves in order of arrival is '--policy fcfs'; \
                       'fairq --help' lists the others";
            missing.iter().any(|arg| arg.starts_with("--policy")).then(|| tip.to_owned())
        }
        _ => None,
    };
    if let Some(tip) = tip {
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
}

/// The key that has the name of `flag`, as `--set` takes it: `class.NAME.weight` for `--weight`.
fn dotted_key(flag: &str) -> Option<String> {
    let name = flag.strip_prefix("--")?.replace('-', "_");
    let top = &fairq_input::schema()["properties"];
    // Such a key holds whole tables, which a flag of its name would not mean.
    if top[&name]["type"] == "object" || top[&name]["type"] == "array" {
        return None;
    }
    let tables = [
        ("", top),
        ("class.NAME.", &top["class"]["items"]["properties"]),
        ("measure.", &top["measure"]["properties"]),
    ];
    let (prefix, _) = tables.iter().find(|(_, keys)| keys.get(&name).is_some())?;
    Some(format!("{prefix}{name}"))
}
