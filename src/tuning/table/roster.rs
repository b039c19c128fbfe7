//! The strategies that the rows name, and which of them the table keeps.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::notes::quoted;
use super::{Hints, Purpose, identity, matcher};
use crate::schedule::SCHEDULE_PREFIX;
use crate::strategy::{Command, Strategy};

/// What `bench` has recorded of a strategy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// Whether it is in a table of `bench` at all, and whether it ran this program there.
    pub(super) is_benched: bool,
    pub(super) is_ours: bool,
    /// The line that called it, or several if the rows differ.
    pub(super) lines: Vec<String>,
    /// The highest of its time limits in each file.
    pub(super) limits: BTreeMap<u32, f64>,
    /// The place of the first file that has it.
    pub(crate) first_file: u32,
}

impl Origin {
    pub(crate) fn limit(&self) -> Option<f64> {
        self.limits.values().copied().reduce(f64::max)
    }

    pub(crate) fn is_outside(&self) -> bool {
        self.is_benched && !self.is_ours
    }

    /// How to call it, if it is another prover and the table says so.
    pub(crate) fn command(&self, name: &str) -> Option<Command> {
        let line = match &self.lines[..] {
            [line] => line,
            // Before there was a column for it, a command without a name was its own.
            [] if self.is_outside() && name.contains("{}") => name,
            _ => return None,
        };
        let command = Command::named(name, line).ok()?;
        Some(Command {
            limit: self.limit().filter(|_| line.contains("{seconds}")).map(|it| it.ceil() as u64),
            ..command
        })
    }
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) identity: String,
    pub(super) name: String,
    pub(super) origin: Origin,
}

impl Member {
    fn is_schedule(&self) -> bool {
        self.origin.is_benched && self.name.starts_with(SCHEDULE_PREFIX)
    }
}

#[derive(Default)]
pub(super) struct Roster {
    pub(super) members: Vec<Member>,
    by_identity: BTreeMap<String, usize>,
    /// By any spelling.
    places: FxHashMap<String, usize>,
}

impl Roster {
    pub(super) fn place(&mut self, name: &str, file: u32) -> usize {
        self.places.get(name).copied().unwrap_or_else(|| {
            // A name of one word is left alone, since it may be another tool's that happens to be an engine's too.
            let spec = name.parse::<Strategy>().ok().filter(|_| name.contains(char::is_whitespace));
            let (identity, written) = (identity(name), spec.map_or_else(|| name.into(), |spec| spec.to_string()));
            let place = *self.by_identity.entry(identity.clone()).or_insert(self.members.len());
            if place == self.members.len() {
                self.members.push(Member {
                    identity,
                    name: written,
                    origin: Origin { first_file: file, ..Origin::default() },
                });
            } else if let (true, Ok(spec)) = (self.members[place].name != written, name.parse::<Strategy>()) {
                // The files disagree on its words, and their order must not decide.
                self.members[place].name = spec.canonical().to_string();
            }
            *self.places.entry(name.into()).or_insert(place)
        })
    }

    /// The places of those that the hints ask for, in the order of their identities. Also the baselines that are not.
    pub(super) fn chosen(&self, hints: &Hints) -> Result<(Vec<usize>, Vec<&str>), String> {
        let matching = |flag: &str, patterns: &[String]| {
            let mut matched = vec![false; self.members.len()];
            for (pattern, matches) in patterns.iter().map(|pattern| (pattern, matcher(pattern))) {
                let places = Vec::from_iter((0..matched.len()).filter(|&place| matches(&self.members[place].name)));
                if places.is_empty() {
                    let names = quoted(self.by_identity.values().map(|&place| &self.members[place].name));
                    return Err(format!("{flag} `{pattern}` matches no strategy; the tables have {names}"));
                }
                places.into_iter().for_each(|place| matched[place] = true);
            }
            Ok(matched)
        };
        let (only, excluded) = (matching("--only", &hints.only)?, matching("--exclude", &hints.exclude)?);
        let is_wanted = |&place: &usize| (hints.only.is_empty() || only[place]) && !excluded[place];
        let wanted = Vec::from_iter(self.by_identity.values().copied().filter(is_wanted));
        let (Purpose::Contenders(named), true) = (&hints.purpose, hints.only.is_empty()) else {
            return Ok((wanted, Vec::new()));
        };
        // Whole schedules are there to measure the others by, and so are other provers beside our strategies.
        let contenders = || wanted.iter().map(|&place| &self.members[place]).filter(|it| !it.is_schedule());
        let (has_others, has_ours) = (contenders().next().is_some(), contenders().any(|it| it.origin.is_ours));
        let named = Vec::from_iter(named.iter().map(|name| identity(name)));
        let (baselines, kept): (Vec<usize>, Vec<usize>) = wanted.iter().partition(|&&place| {
            let member = &self.members[place];
            let is_baseline = if member.is_schedule() { has_others } else { member.origin.is_outside() && has_ours };
            is_baseline && !named.contains(&member.identity)
        });
        Ok((kept, baselines.into_iter().map(|place| self.members[place].name.as_str()).collect()))
    }
}
