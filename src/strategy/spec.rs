//! The SPEC language: an engine or a composition of techniques, then `key=value` words.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::options::{Finite, Owner};
use super::{Command, EngineKind, Options};

/// What `instantiation` stands for if no technique follows it.
const USUAL_COMPOSITION: &str = "c;e+u";

/// A way to find instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Conflicts,
    Triggers,
    Enumerate,
    Models,
    Cegqi,
    Saturate,
    BottomUp,
}

impl Technique {
    pub(crate) const ALL: [Self; 7] =
        [Self::Conflicts, Self::Triggers, Self::Enumerate, Self::Models, Self::Cegqi, Self::Saturate, Self::BottomUp];

    pub(crate) fn letter(self) -> &'static str {
        match self {
            Self::Conflicts => "c",
            Self::Triggers => "e",
            Self::Enumerate => "u",
            Self::Models => "m",
            Self::Cegqi => "g",
            Self::Saturate => "s",
            Self::BottomUp => "b",
        }
    }

    pub(crate) fn help(self) -> &'static str {
        match self {
            Self::Conflicts => "conflicting instances, and else propagating ones",
            Self::Triggers => "instances from matching triggers",
            Self::Enumerate => "enumerative instantiation",
            Self::Models => "instances that are false in a candidate model",
            Self::Cegqi => "counterexample-guided instances for linear arithmetic",
            Self::Saturate => "superposition on the quantified formulas",
            Self::BottomUp => "all instances whose premises could be true, bottom-up",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Strategy {
    /// Groups in order of priority (`;`), each of interleaved techniques (`+`).
    pub(crate) composition: Vec<Vec<Technique>>,
    pub(crate) options: Options,
    pub(super) spelling: Spelling,
    /// Another prover that runs in its place. No SPEC sets this, and only a schedule's first search has one.
    pub(crate) command: Option<Arc<Command>>,
}

/// The released words that a SPEC was written in. It prints in them too, since callers look for them in our output.
#[derive(Clone, Debug, Default)]
pub(super) struct Spelling {
    /// It names techniques, where an engine's name would say the same.
    by_techniques: bool,
    aliases: Vec<&'static str>,
}

impl PartialEq for Strategy {
    fn eq(&self, other: &Self) -> bool {
        self.composition == other.composition && self.options == other.options && self.command == other.command
    }
}

impl Eq for Strategy {}

impl Strategy {
    /// The usual techniques, with the default options.
    pub(crate) fn usual() -> Self {
        USUAL_COMPOSITION.parse().expect("it is a SPEC")
    }

    /// The command's placeholders are filled.
    pub(crate) fn outside(command: Arc<Command>) -> Self {
        Self { command: Some(command), ..Self::usual() }
    }

    pub(crate) fn has(&self, technique: Technique) -> bool {
        self.composition.iter().any(|group| group.contains(&technique))
    }

    /// Adds these `key=value` words, which are the program's own.
    pub(crate) fn set(&mut self, settings: &[String]) {
        if !settings.is_empty() {
            let learning = self.options.learning.clone();
            *self = format!("{self} {}", settings.join(" ")).parse().expect("the settings are our own");
            self.options.learning = learning;
        }
    }

    /// The same strategy, which prints as every other spelling of it does.
    pub(crate) fn canonical(self) -> Self {
        Self { spelling: Spelling::default(), ..self }
    }

    /// The same strategy, in the words of release 0.1.0, which no later renaming changes.
    pub(crate) fn in_first_words(self) -> Self {
        Self { spelling: Spelling { by_techniques: true, aliases: Options::ALIASES.into() }, ..self }
    }

    /// The engine whose name stands for this composition and value of `finite`.
    fn name(&self) -> Option<EngineKind> {
        let is_alone = |technique| matches!(&self.composition[..], [group] if group == &[technique]);
        let stands_for = |(technique, finite)| is_alone(technique) && self.options.engine.finite == finite;
        Some(self.engine()).filter(|engine| engine.in_techniques().is_some_and(stands_for))
    }
}

impl FromStr for Strategy {
    type Err = String;

    fn from_str(spec: &str) -> Result<Self, String> {
        let mut words: Vec<&str> = spec.split_whitespace().collect();
        let named = EngineKind::ALL.into_iter().find(|engine| words.first() == Some(&engine.name()));
        words.drain(..usize::from(named.is_some()));
        let (composition, settings) = words.split_at(words.iter().take_while(|word| !word.contains('=')).count());
        let (mut options, mut aliases) = (Options::default(), Vec::new());
        let alone = named.and_then(EngineKind::in_techniques);
        options.engine.finite = alone.map_or(Finite::Off, |(_, finite)| finite);
        for setting in settings {
            let (key, value) =
                setting.split_once('=').ok_or_else(|| format!("expected key=value, found `{setting}`"))?;
            options.set(key, value).ok_or_else(|| refusal(key, value))?;
            aliases.extend(Options::renamed(key).map(|(alias, _)| alias));
        }
        let composition = match (alone, composition) {
            (Some((technique, _)), []) => vec![vec![technique]],
            (Some(_), [word, ..]) => return Err(format!("expected key=value, found `{word}`")),
            (None, []) if named.is_some() => parse_composition(USUAL_COMPOSITION)?,
            (None, _) => parse_composition(&composition.join(" "))?,
        };
        let spelling = Spelling { by_techniques: named.is_none(), aliases };
        let strategy = Self { composition, options, spelling, command: None };
        match named.filter(|&named| named != strategy.engine()) {
            Some(named) => Err(format!("the rest asks for `{}`, not `{}`", strategy.engine().name(), named.name())),
            None => Ok(strategy),
        }
    }
}

fn refusal(key: &str, value: &str) -> String {
    match Options::table().iter().find(|option| option.name == key || option.alias == Some(key)) {
        Some(option) => format!("`{key}` takes {}, not `{value}`", option.values),
        None => format!("there is no option `{key}`; `herbrand strategies` lists them"),
    }
}

fn parse_composition(text: &str) -> Result<Vec<Vec<Technique>>, String> {
    let mut seen = Vec::new();
    let mut technique = |word: &str| {
        let word = word.trim();
        let Some(technique) = Technique::ALL.into_iter().find(|technique| technique.letter() == word) else {
            let letters = Technique::ALL.map(Technique::letter).join(", ");
            let engines = EngineKind::ALL.map(EngineKind::name).join(", ");
            return Err(format!("expected a technique ({letters}) or an engine ({engines}), found `{word}`"));
        };
        if seen.contains(&technique) {
            return Err(format!("the technique `{word}` is named twice"));
        }
        seen.push(technique);
        Ok(technique)
    };
    text.split(';').map(|group| group.split('+').map(&mut technique).collect()).collect()
}

/// A SPEC that reads back as this strategy, without the options that have their defaults.
impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(command) = &self.command {
            return f.write_str(&command.name);
        }
        let group = |group: &Vec<Technique>| group.iter().map(|t| t.letter()).collect::<Vec<_>>().join("+");
        let named = self.name().filter(|_| !self.spelling.by_techniques);
        match named {
            Some(engine) => f.write_str(engine.name())?,
            None => f.write_str(&self.composition.iter().map(group).collect::<Vec<_>>().join(";"))?,
        }
        for (option, value) in Options::table().iter().zip(self.options.shown()) {
            if value != option.default && !(named.is_some() && option.owner == Owner::EngineOptions) {
                let alias = option.alias.filter(|alias| self.spelling.aliases.contains(alias));
                write!(f, " {}={value}", alias.unwrap_or(&option.name))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spec_prints_as_it_reads() {
        for spec in ["e", "e;u", "u+e relevancy=off"] {
            assert_eq!(spec.parse::<Strategy>().unwrap().to_string(), spec);
        }
        assert_eq!("e ; u relevancy=off relevancy=on".parse::<Strategy>().unwrap().to_string(), "e;u");
    }

    #[test]
    fn released_words_mean_the_present_ones_and_print_as_written() {
        for (released, present) in [
            (
                "s eligible=fewest cases=rest fitted-cost=9",
                "saturation literal-selection=fewest splitting=rest learned-clause-cost=9",
            ),
            ("e contrasts=2 cost-fitted=3", "e ackermann=2 learned-match-cost=3"),
            ("u sorts=on finite=flat", "finite-models sorts=on"),
            ("g miniscope=on", "arithmetic miniscope=on"),
        ] {
            let [old, new] = [released, present].map(|spec| spec.parse::<Strategy>().unwrap());
            assert_eq!(old, new);
            assert_eq!([old.to_string(), new.to_string(), old.canonical().to_string()], [released, present, present]);
            assert_eq!(new.in_first_words().to_string(), released);
        }
        assert_eq!("instantiation".parse::<Strategy>(), "instantiation c;e+u".parse());
    }

    #[test]
    fn a_bad_spec_names_its_fault() {
        for (spec, cause) in [
            ("", "expected a technique"),
            ("e;;u", "expected a technique"),
            ("e+e", "twice"),
            ("saturation e", "expected key=value"),
            ("saturation finite=flat", "asks for `finite-models`"),
            ("saturation ackermann=2", "asks for `instantiation`"),
            ("instantiation s", "asks for `saturation`"),
            ("s cases=all", "`cases` takes off|"),
            ("e colour=red", "no option `colour`"),
            ("e relevancy=1", "takes on|off"),
            ("e round-limit=0", "takes 1.."),
            ("e relevancy=on u", "expected key=value"),
        ] {
            assert!(spec.parse::<Strategy>().unwrap_err().contains(cause), "{spec}");
        }
    }
}
