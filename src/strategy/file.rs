//! Strategy files, and the versioned JSON that they have in common with schedule files.

use std::path::Path;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};

use super::Strategy;

/// The name and text of each file in `strategies/`.
pub(crate) const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/strategies.rs"));

const VERSION: u64 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a strategy file")]
pub(crate) struct StrategyFile {
    #[serde(default)]
    pub(crate) description: String,
    pub(crate) strategy: Strategy,
    #[serde(rename = "version")]
    _version: u64,
}

/// In JSON, a strategy is its SPEC.
impl<'de> Deserialize<'de> for Strategy {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// Reads the JSON in `text`. The version is read first, since it explains any other mismatch.
pub(crate) fn parse_versioned<T: DeserializeOwned>(text: &[u8], file: &Path) -> Result<T, String> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a version")]
    struct Header {
        version: u64,
    }

    let file = file.display();
    // Only a description is likely to be in a legacy code page.
    let text = &String::from_utf8_lossy(text);
    let locate = |error| format!("{file}:{}", located(error));
    match serde_json::from_str::<Header>(text).map_err(locate)?.version {
        VERSION => serde_json::from_str(text).map_err(locate),
        other => Err(format!("{file}: the file has version {other}, and this program reads version {VERSION}")),
    }
}

/// As `line:column: cause`, without the words of Rust.
pub(crate) fn located(error: serde_json::Error) -> String {
    let (line, column, message) = (error.line(), error.column(), error.to_string());
    let cause = message.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&message);
    let cause = cause.replace("expected u64", "expected a whole number").replace("expected f64", "expected a number");
    let kind = if error.is_data() { "" } else { "not JSON: " };
    format!("{}:{}: {kind}{cause}", line.max(1), column.max(1))
}
