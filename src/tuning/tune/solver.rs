//! Another solver's strategies, from a file that lists its options.

use std::path::Path;

use fastrand::Rng;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::Space;
use crate::schedule::{Class, Schedule};
use crate::strategy::Command;
use crate::strategy::file::parse_versioned;
use crate::syntax::text;
use crate::tuning::bench::Contestant;

/// The word of the command in whose place the chosen options go.
const PLACE: &str = "{options}";

/// A random strategy sets up to so many options that no model suggests, on average.
const MOST_NOVELTIES: usize = 4;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a solver file")]
pub(crate) struct Solver {
    #[serde(deserialize_with = "name")]
    name: String,
    #[serde(deserialize_with = "command")]
    command: Command,
    /// For each option, its settings other than the default. Each is some words, as a line.
    #[serde(deserialize_with = "options")]
    options: Vec<Vec<String>>,
    #[serde(default, rename = "description")]
    _description: String,
    #[serde(rename = "version")]
    _version: u64,
}

fn name<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    let name = Some(String::deserialize(from)?).filter(|it| !it.is_empty() && !it.contains(char::is_whitespace));
    name.ok_or(D::Error::custom("the name is one word"))
}

fn command<'de, D: Deserializer<'de>>(from: D) -> Result<Command, D::Error> {
    let command = Command::named("", &String::deserialize(from)?).map_err(D::Error::custom)?;
    let has_place = command.words[1..].iter().any(|word| word == PLACE) && command.words[0] != PLACE;
    has_place.then_some(command).ok_or(D::Error::custom("the command needs the word {options} after its program"))
}

fn options<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Vec<String>>, D::Error> {
    let options = Vec::<Vec<String>>::deserialize(from)?;
    if options.is_empty() || options.iter().any(Vec::is_empty) {
        return Err(D::Error::custom("there must be an option, and each must have a setting"));
    }
    let line = |setting: &String| {
        let command = Command::named("", setting).ok().filter(|it| !it.line().contains(char::is_control));
        command
            .map(|it| it.line())
            .ok_or_else(|| D::Error::custom(format!("the setting {setting:?} is empty, or is not one line of words")))
    };
    options.iter().map(|settings| settings.iter().map(line).collect()).collect()
}

/// For each option, the place of its setting, or none for its default.
type Choices = Vec<Option<usize>>;

impl Solver {
    pub(crate) fn read(file: &Path) -> Result<Self, String> {
        parse_versioned(&text::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?, file)
    }

    fn name_of(&self, choices: &Choices) -> String {
        let settings = self.options.iter().zip(choices).filter_map(|(settings, &choice)| Some(&*settings[choice?]));
        Vec::from_iter([&*self.name].into_iter().chain(settings)).join(" ")
    }

    /// A table may come from elsewhere, so a name counts only if it has nothing but the file's settings.
    fn choices(&self, name: &str) -> Option<Choices> {
        let mut rest = name.strip_prefix(&self.name)?;
        let choose = |settings: &Vec<String>| {
            let after = |at: usize| Some((at, rest.strip_prefix(' ')?.strip_prefix(&settings[at])?));
            let whole =
                (0..settings.len()).filter_map(after).filter(|(_, left)| left.is_empty() || left.starts_with(' '));
            let (at, left) = whole.min_by_key(|(_, left)| left.len())?;
            rest = left;
            Some(at)
        };
        let choices = self.options.iter().map(choose).collect();
        rest.is_empty().then_some(choices)
    }

    fn known(&self, name: &str) -> Choices {
        self.choices(name).expect("it is of this space")
    }

    /// Any other than the present one.
    fn other(&self, option: usize, present: Option<usize>, random: &mut Rng) -> Option<usize> {
        Some(random.usize(..self.options[option].len())).filter(|&drawn| Some(drawn) != present)
    }
}

impl Space for Solver {
    fn baseline(&self) -> (Contestant, &str) {
        (self.contestant(&self.name).expect("it has no settings"), "the solver's default")
    }

    fn baseline_file(&self) -> String {
        let mut schedule = Schedule::of_one(self.name.clone());
        schedule.commands.extend(self.baseline().0.as_command().map(|command| (self.name.clone(), command)));
        schedule.to_json()
    }

    fn contestant(&self, name: &str) -> Option<Contestant> {
        let settings = self.choices(name).and_then(|_| shlex::split(&name[self.name.len()..]))?;
        let words = self
            .command
            .words
            .iter()
            .flat_map(|word| if word == PLACE { settings.clone() } else { vec![word.clone()] });
        Some(Contestant::command(Command { name: name.into(), words: words.collect(), limit: None }))
    }

    fn seeds(&self, _: &Class, _: bool) -> Vec<String> {
        vec![self.name.clone()]
    }

    fn drawn(&self, models: &[String], _: &Class, random: &mut Rng) -> String {
        let (models, novelties) =
            (Vec::from_iter(models.iter().map(|it| self.known(it))), random.usize(1..=MOST_NOVELTIES));
        let choose = |option: usize| {
            let usual = models[random.usize(..models.len())][option];
            // Among few options, each is changed at most every other time.
            let is_novel = random.usize(..self.options.len().max(2 * novelties)) < novelties;
            if is_novel { self.other(option, usual, random) } else { usual }
        };
        self.name_of(&(0..self.options.len()).map(choose).collect())
    }

    fn mutated(&self, name: &str, partner: &str, _: &Class, random: &mut Rng) -> String {
        let (mut own, theirs) = (self.known(name), self.known(partner));
        for _ in 0..random.usize(1..=2) {
            let at = random.usize(..own.len());
            own[at] = if own[at] != theirs[at] && random.bool() { theirs[at] } else { self.other(at, own[at], random) };
        }
        self.name_of(&own)
    }

    fn settings(&self, name: &str) -> usize {
        self.known(name).iter().flatten().count()
    }

    fn without(&self, name: &str, places: &[usize]) -> Option<String> {
        let mut choices = self.choices(name)?;
        let set = choices.iter_mut().filter(|choice| choice.is_some()).enumerate();
        set.filter(|(at, _)| places.contains(at)).for_each(|(_, choice)| *choice = None);
        Some(self.name_of(&choices))
    }
}
