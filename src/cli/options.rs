//! The options of an SMT-LIB script, as far as they mean something to us.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::session::USUAL_DEPTH;
use crate::syntax::smtlib::is_switch;

/// The steps for one unit of Z3's resource limit, so that both take about the same time.
pub(super) const STEPS_PER_RLIMIT: u64 = 10;

const SEEDS: [&str; 3] = [":random-seed", ":smt.random-seed", ":sat.random-seed"];
/// The standard's options that are no switches, with their first values.
const STANDARD: [(&str, &str); 5] = [
    (":diagnostic-output-channel", "\"stderr\""),
    (":random-seed", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
];

/// Every option that was set, by its plain name, with its value as written.
#[derive(Clone, Default)]
pub(super) struct Options(BTreeMap<String, String>);

/// Z3 takes a name in either case, and with either `-` or `_`.
fn plain(keyword: &str) -> String {
    keyword.to_ascii_lowercase().replace('_', "-")
}

impl Options {
    /// Whether we do as this setting says.
    pub(super) fn honours(keyword: &str, value: &str) -> bool {
        let is_number = value.parse::<u64>().is_ok();
        match &*plain(keyword) {
            ":smt.mbqi" => matches!(value, "true" | "false"),
            // Nothing here configures itself against the caller's options, and nothing is written to that channel.
            ":auto-config" | ":smt.auto-config" => matches!(value, "true" | "false"),
            ":incremental" => value == "true",
            ":diagnostic-output-channel" => true,
            ":regular-output-channel" => value == "\"stdout\"",
            ":verbosity" => value == "0",
            ":timeout" | ":rlimit" | ":reproducible-resource-limit" => is_number,
            ":smt.qi.eager-threshold" => value.parse::<f64>().is_ok(),
            keyword => is_switch(keyword) || SEEDS.contains(&keyword) && is_number,
        }
    }

    pub(super) fn set(&mut self, keyword: &str, value: &str) {
        self.0.insert(plain(keyword), value.into());
    }

    pub(super) fn get(&self, keyword: &str) -> Option<&str> {
        let keyword = plain(keyword);
        let standard = || STANDARD.iter().find(|it| it.0 == keyword).map(|it| it.1);
        self.0.get(&keyword).map(String::as_str).or_else(standard).or(is_switch(&keyword).then_some("false"))
    }

    fn is(&self, keyword: &str, value: &str) -> bool {
        self.0.get(keyword).is_some_and(|it| it == value)
    }

    /// Zero means no limit.
    fn limit(&self, keyword: &str) -> Option<u64> {
        self.0.get(keyword)?.parse().ok().filter(|&limit| limit > 0)
    }

    pub(super) fn prints_success(&self) -> bool {
        self.is(":print-success", "true")
    }

    pub(super) fn timeout(&self) -> Option<Duration> {
        self.limit(":timeout").map(Duration::from_millis)
    }

    pub(super) fn steps(&self) -> Option<u64> {
        let converted = self.limit(":rlimit").map(|limit| limit.saturating_mul(STEPS_PER_RLIMIT));
        converted.into_iter().chain(self.limit(":reproducible-resource-limit")).min()
    }

    pub(super) fn seed(&self) -> u64 {
        SEEDS.iter().filter_map(|keyword| self.limit(keyword)).fold(0, u64::wrapping_add)
    }

    pub(super) fn logs(&self) -> bool {
        [":produce-unsat-cores", ":produce-unsat-assumptions", ":produce-proofs"].iter().any(|it| self.is(it, "true"))
    }

    /// If the caller wants its patterns and nothing else, the latest generation of an instance.
    pub(super) fn patterns_only(&self) -> Option<u32> {
        let threshold = self.0.get(":smt.qi.eager-threshold").and_then(|it| it.parse::<f64>().ok());
        self.is(":smt.mbqi", "false").then(|| threshold.map_or(USUAL_DEPTH, |it| (it as u32).clamp(USUAL_DEPTH, 1000)))
    }
}
