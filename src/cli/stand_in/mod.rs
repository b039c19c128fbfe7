//! Standing in for other provers: their command lines become ours, and a few outputs take their form.

mod flags;
mod real;

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use crate::syntax::tptp::escaped;
use crate::tuning::table::scramble;
use flags::{Effect, Flags};
use real::Call;
pub(super) use real::installed;

pub(super) const NAMES: [&str; 4] = ["cvc4", "cvc5", "eprover", "vampire"];

/// Whose output to imitate.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    #[default]
    Own,
    Cvc,
    E,
    Vampire,
}

/// What our own options cannot say.
#[derive(Default)]
pub(super) struct Disguise {
    pub(super) dialect: Dialect,
    /// For every strategy, so that the provers which a hammer runs side by side search differently.
    pub(super) settings: Vec<&'static str>,
    pub(super) check_limit: Option<Duration>,
}

/// Our own command line for this one, which it already is unless `--as` or the program's name says otherwise.
///
/// It does not return from a call that is passed on to the real prover.
pub(super) fn translate(mut words: Vec<OsString>) -> Result<(Vec<OsString>, Disguise), String> {
    let program = words.first().and_then(|first| Path::new(first).file_name()).unwrap_or_default();
    let program = program.to_string_lossy().into_owned();
    let (mut name, is_link) = (program.replace("eprover-ho", "eprover"), !words.iter().any(is_as));
    while let Some(at) = words.iter().take_while(|&word| word != "--").position(is_as) {
        let flag = words.remove(at).to_string_lossy().into_owned();
        let separate = || (at < words.len()).then(|| words.remove(at).to_string_lossy().into());
        name = flag.strip_prefix("--as=").map(String::from).or_else(separate).unwrap_or_default();
        if !NAMES.contains(&&*name) {
            return Err(format!("--as takes one of {}, not `{name}`", NAMES.join(", ")));
        }
    }
    let arguments = words.get(1..).unwrap_or_default();
    let pass_on =
        |is_beyond_us| if is_link { Call { name: &program, arguments }.pass_on(is_beyond_us) } else { Ok(()) };
    let (dialect, flags, settings) = match &*name {
        "cvc4" | "cvc5" => (Dialect::Cvc, flags::CVC, Vec::new()),
        "eprover" => (Dialect::E, flags::E, vec!["shuffle=on term-order=size"]),
        "vampire" => (Dialect::Vampire, flags::VAMPIRE, vec!["shuffle=on miniscope=on"]),
        "epclextract" => return pass_on(true).and(Err("E's epclextract is not found; set HERBRAND_E_HOME".into())),
        _ => return Ok((words, Disguise::default())),
    };
    let mut translation = Translation {
        disguise: Disguise { dialect, settings, check_limit: None },
        // Each of them negates every conjecture by itself.
        ours: vec!["herbrand".into(), "--conjectures=any".into()],
        // CoqHammer passes seconds where CVC4 takes milliseconds, and only it asks for this output.
        is_coqhammer: words.iter().any(|word| word == "--dump-unsat-cores-full"),
        seconds: (dialect == Dialect::Vampire).then_some(flags::VAMPIRE_SECONDS),
        lacks_output: false,
        seed: 0,
        file: None,
    };
    let refusal = translation.read(flags, arguments);
    pass_on(refusal.is_err() || translation.lacks_output)?;
    refusal?;
    let Translation { disguise, mut ours, seconds, seed, file, .. } = translation;
    ours.extend(seconds.map(|seconds| format!("--time-limit={seconds}").into()));
    ours.extend([format!("--seed={seed}").into(), "--".into()].into_iter().chain(file));
    Ok((ours, disguise))
}

fn is_as(word: &OsString) -> bool {
    word == "--as" || word.as_encoded_bytes().starts_with(b"--as=")
}

struct Translation {
    disguise: Disguise,
    ours: Vec<OsString>,
    is_coqhammer: bool,
    seconds: Option<f64>,
    /// Whether something was asked for that we do not print.
    lacks_output: bool,
    seed: u64,
    file: Option<OsString>,
}

impl Translation {
    fn read(&mut self, flags: Flags, words: &[OsString]) -> Result<(), String> {
        let mut words = words.iter().cloned().peekable();
        let find =
            |spelling: &str| flags.iter().find(|(all, _)| all.split(' ').any(|it| it == spelling)).map(|it| it.1);
        while let Some(word) = words.next() {
            let text = word.to_string_lossy().into_owned();
            if text == "--" {
                return words.try_for_each(|word| self.take_file(word));
            }
            if !text.starts_with('-') || text == "-" {
                self.take_file(word)?;
                continue;
            }
            let (flag, attached) = text.split_once('=').map_or((&*text, None), |(flag, value)| (flag, Some(value)));
            match find(&text).or(find(flag)) {
                Some(Effect::Nothing) => {}
                Some(Effect::Unprinted) => self.lacks_output = true,
                Some(Effect::Means(ours)) => self.ours.extend(ours.iter().map(OsString::from)),
                Some(Effect::Sets(settings)) => self.disguise.settings.push(settings),
                Some(Effect::Refused(cause)) => return Err(format!("{flag}: {cause}")),
                Some(effect) => {
                    let is_number = |word: &OsString| word.to_string_lossy().parse::<f64>().is_ok();
                    let value = attached.map(OsString::from).or_else(|| match effect {
                        Effect::SecondsOr(usual) => words.next_if(is_number).or(Some(usual.to_string().into())),
                        _ => words.next(),
                    });
                    self.apply(effect, value.ok_or(format!("{flag} needs a value"))?)
                        .map_err(|it| format!("{flag}: {it}"))?;
                }
                // Some other kind of search was meant, so at least this one is not repeated.
                None => {
                    let has_value = self.disguise.dialect == Dialect::Vampire && attached.is_none();
                    let value = has_value.then(|| words.next()).flatten().unwrap_or_default();
                    self.seed ^= scramble(&format!("{text} {}", value.display()));
                    self.disguise.settings.push("shuffle=on");
                }
            }
        }
        Ok(())
    }

    /// A word that names no file may be the value of a flag that we do not know.
    fn take_file(&mut self, word: OsString) -> Result<(), String> {
        let is_input = |word: &OsString| word == "-" || Path::new(word).exists();
        match &self.file {
            Some(_) if !is_input(&word) => {}
            // E reads them all as one problem, so an answer for the last alone could be wrong.
            Some(first) if self.disguise.dialect == Dialect::E && is_input(first) => {
                return Err(format!("Herbrand reads one file, not both {} and {}", first.display(), word.display()));
            }
            _ => self.file = Some(word),
        }
        Ok(())
    }

    fn apply(&mut self, effect: Effect, value: OsString) -> Result<(), String> {
        let text = value.to_string_lossy();
        let number = |text: &str| {
            let number = text.parse::<f64>().ok().filter(|number| (0.0..1e15).contains(number));
            number.ok_or(format!("expected a number, found `{}`", value.display()))
        };
        // Zero means no limit to all of them.
        let limit = |amount: f64| (amount > 0.0).then_some(amount);
        match effect {
            Effect::Seconds | Effect::SecondsOr(_) => {
                let units = [('d', 0.1), ('s', 1.0), ('m', 60.0), ('h', 3600.0), ('D', 86400.0)];
                let unit = units.iter().find_map(|&(letter, factor)| Some((text.strip_suffix(letter)?, factor)));
                let (digits, factor) = unit.unwrap_or((&text, 1.0));
                let earlier = self.seconds.filter(|_| matches!(effect, Effect::SecondsOr(_)));
                self.seconds = limit(number(digits)? * factor).into_iter().chain(earlier).reduce(f64::min);
            }
            Effect::CvcLimit => self.seconds = limit(number(&text)? / if self.is_coqhammer { 1.0 } else { 1000.0 }),
            Effect::CheckMilliseconds => {
                self.disguise.check_limit =
                    Some(Duration::from_secs_f64(number(&text)? / 1000.0)).filter(|it| !it.is_zero());
            }
            Effect::Megabytes if text == "Auto" => {}
            Effect::Megabytes => {
                self.ours.extend(limit(number(&text)?.ceil()).map(|it| format!("--memory-limit={it}").into()))
            }
            // Sledgehammer always passes 1, which so gets the default search.
            Effect::Seed => self.seed ^= (number(&text)? as u64).saturating_sub(1),
            Effect::File => self.file = Some(value.clone()),
            Effect::Chooses(choices) => {
                self.ours.extend(choices.iter().filter(|it| it.0 == text).flat_map(|it| it.1).map(OsString::from));
            }
            Effect::Mode if !flags::SOLVING_MODES.contains(&&*text) => {
                return Err(format!("{}, and has no mode `{text}`", flags::ONLY_SOLVES));
            }
            Effect::Mode => self.ours.extend((text == "casc_sat").then(|| "--intent=sat".into())),
            Effect::Nothing | Effect::Means(_) | Effect::Sets(_) | Effect::Unprinted | Effect::Refused(_) => {
                unreachable!("these take no value")
            }
        }
        Ok(())
    }
}

impl Dialect {
    /// What the status line starts with.
    pub(super) fn comment(self) -> char {
        if self == Self::E { '#' } else { '%' }
    }

    /// Whether a core takes the form of a proof, since its callers look there for the facts used.
    pub(super) fn outlines(self) -> bool {
        matches!(self, Self::E | Self::Vampire)
    }

    /// A refutation of these statements in one step. Each has its language, name, role and formula.
    pub(super) fn outline(self, problem: &str, statements: &[[String; 4]]) -> String {
        // CoqHammer cuts the name out by its distance from the last comma.
        let (gap, problem) =
            (if self == Self::E { " " } else { "" }, escaped(&problem.replace(|c| !matches!(c, ' '..='~'), "_")));
        let language = if statements.iter().any(|[language, ..]| language.starts_with('t')) { "tff" } else { "fof" };
        let (mut text, mut parents, mut goals) = (String::new(), Vec::new(), Vec::new());
        for (number, [language, name, role, formula]) in (1..).zip(statements) {
            text += &format!("{language}(f{number}, {role}, {formula}, file('{problem}',{gap}'{}')).\n", escaped(name));
            match role.as_str() {
                "conjecture" | "question" => goals.push((format!("f{number}"), formula)),
                _ => parents.push(format!("f{number}")),
            }
        }
        for (number, (goal, formula)) in (1..).zip(goals) {
            let name = if number == 1 { "negation".into() } else { format!("negation{number}") };
            text += &format!(
                "{language}({name}, negated_conjecture, ~(({formula})), inference(negate,[status(cth)],[{goal}])).\n"
            );
            parents.push(name);
        }
        text + &format!(
            "{language}(refutation, plain, $false, inference(herbrand,[status(thm)],[{}])).",
            parents.join(",")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::translate;

    fn time_limit(line: &str) -> Option<String> {
        let (ours, _) = translate(format!("herbrand --as {line}").split(' ').map(Into::into).collect()).unwrap();
        assert_eq!(ours.last().unwrap(), "p");
        ours.iter().find_map(|word| Some(word.to_str()?.strip_prefix("--time-limit=")?.into()))
    }

    #[test]
    fn each_prover_has_its_own_units_and_defaults_for_time() {
        for (line, seconds) in [
            ("vampire p", Some("60")),
            ("vampire -t 0 p", None),
            ("vampire -t 2m p", Some("120")),
            ("eprover p", None),
            ("eprover --cpu-limit p", Some("300")),
            ("eprover --cpu-limit 7 p", Some("7")),
            ("eprover --soft-cpu-limit=5 --cpu-limit=9 p", Some("5")),
            ("cvc5 --tlimit=1500 p", Some("1.5")),
            ("cvc4 --tlimit 20 --dump-unsat-cores-full p", Some("20")),
        ] {
            assert_eq!(time_limit(line).as_deref(), seconds, "{line}");
        }
    }
}
