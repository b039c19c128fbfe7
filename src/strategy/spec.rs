//! The SPEC language: a composition of techniques, then `key=value` words.

use std::fmt;
use std::str::FromStr;

use super::Options;

/// A way to find instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Conflicts,
    Triggers,
    Enumerate,
    Models,
    Guided,
    Saturate,
}

impl Technique {
    pub(crate) const ALL: [Self; 6] =
        [Self::Conflicts, Self::Triggers, Self::Enumerate, Self::Models, Self::Guided, Self::Saturate];

    pub(crate) fn letter(self) -> &'static str {
        match self {
            Self::Conflicts => "c",
            Self::Triggers => "e",
            Self::Enumerate => "u",
            Self::Models => "m",
            Self::Guided => "g",
            Self::Saturate => "s",
        }
    }

    pub(crate) fn help(self) -> &'static str {
        match self {
            Self::Conflicts => "conflicting instances, and else propagating ones",
            Self::Triggers => "instances from matching triggers",
            Self::Enumerate => "enumerative instantiation",
            Self::Models => "instances that are false in a candidate model",
            Self::Guided => "counterexample-guided instances for linear arithmetic",
            Self::Saturate => "the instances of a refutation by superposition",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Strategy {
    /// Groups in order of priority (`;`), each of interleaved techniques (`+`).
    pub(crate) composition: Vec<Vec<Technique>>,
    pub(crate) options: Options,
}

impl Strategy {
    pub(crate) fn has(&self, technique: Technique) -> bool {
        self.composition.iter().any(|group| group.contains(&technique))
    }
}

impl FromStr for Strategy {
    type Err = String;

    fn from_str(spec: &str) -> Result<Self, String> {
        let words: Vec<&str> = spec.split_whitespace().collect();
        let (composition, settings) = words.split_at(words.iter().take_while(|word| !word.contains('=')).count());
        let mut options = Options::default();
        for setting in settings {
            let (key, value) =
                setting.split_once('=').ok_or_else(|| format!("expected key=value, found `{setting}`"))?;
            options.set(key, value).ok_or_else(|| match Options::table().iter().find(|option| option.name == key) {
                Some(option) => format!("`{key}` takes {}, not `{value}`", option.values),
                None => format!("there is no option `{key}`; `herbrand strategies` lists them"),
            })?;
        }
        Ok(Self { composition: parse_composition(&composition.join(" "))?, options })
    }
}

fn parse_composition(text: &str) -> Result<Vec<Vec<Technique>>, String> {
    let mut seen = Vec::new();
    let mut technique = |word: &str| {
        let word = word.trim();
        let Some(technique) = Technique::ALL.into_iter().find(|technique| technique.letter() == word) else {
            let letters = Technique::ALL.map(Technique::letter).join(", ");
            return Err(format!("expected a technique ({letters}), found `{word}`"));
        };
        if seen.contains(&technique) {
            return Err(format!("the technique `{word}` is named twice"));
        }
        seen.push(technique);
        Ok(technique)
    };
    text.split(';').map(|group| group.split('+').map(&mut technique).collect()).collect()
}

/// The shortest SPEC that reads back as this strategy.
impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let group = |group: &Vec<Technique>| group.iter().map(|t| t.letter()).collect::<Vec<_>>().join("+");
        f.write_str(&self.composition.iter().map(group).collect::<Vec<_>>().join(";"))?;
        for (option, value) in Options::table().iter().zip(self.options.shown()) {
            if value != option.default {
                write!(f, " {}={value}", option.name)?;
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
    fn a_bad_spec_names_its_fault() {
        for (spec, cause) in [
            ("", "expected a technique"),
            ("e;;u", "expected a technique"),
            ("e+e", "twice"),
            ("e colour=red", "no option `colour`"),
            ("e relevancy=1", "takes on|off"),
            ("e round-limit=0", "takes 1.."),
            ("e relevancy=on u", "expected key=value"),
        ] {
            assert!(spec.parse::<Strategy>().unwrap_err().contains(cause), "{spec}");
        }
    }
}
