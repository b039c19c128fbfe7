//! Standing in for other provers: their command lines become ours, and a few outputs take their form.

mod flags;
mod real;
mod z3;

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::options::Options;
use crate::syntax::tptp::{Free, escaped, quoted};
use crate::tuning::table::scramble;
use flags::{Effect, Flags};
use real::Call;
pub(super) use real::installed;
pub(super) use z3::VERSION as Z3_VERSION;

pub(super) const NAMES: [&str; 7] = ["cvc4", "cvc5", "eprover", "vampire", "verit", "z3", "zipperposition"];

/// Whose output to imitate.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    #[default]
    Own,
    Cvc,
    E,
    Vampire,
    Verit,
    Z3,
    Zipperposition,
}

/// What our own options cannot say.
#[derive(Default)]
pub(super) struct Disguise {
    pub(super) dialect: Dialect,
    /// For every strategy, so that the provers which a hammer runs side by side search differently.
    pub(super) settings: Vec<&'static str>,
    pub(super) check_limit: Option<Duration>,
    /// Those that a script starts with.
    pub(super) options: Options,
    /// What to print in place of any work.
    pub(super) greeting: Option<String>,
    pub(super) free: Free,
    /// The files that come before the last one, and make one problem with it.
    pub(super) earlier_files: Vec<PathBuf>,
    output: Option<PathBuf>,
}

impl Disguise {
    /// Sends standard output to the file that the call names, if any. `input` is the last file of the problem.
    pub(super) fn redirect(&self, input: Option<&Path>) -> Result<(), String> {
        let Some(output) = &self.output else { return Ok(()) };
        let mut inputs = self.earlier_files.iter().map(PathBuf::as_path).chain(input).flat_map(fs::canonicalize);
        if fs::canonicalize(output).is_ok_and(|output| inputs.any(|input| input == output)) {
            return Err(format!("the output would overwrite the input {}", output.display()));
        }
        let redirected = File::create(output).and_then(|file| Ok(nix::unistd::dup2_stdout(file)?));
        redirected.map_err(|error| format!("cannot write {}: {error}", output.display()))
    }
}

/// Our own command line for this one, which it already is unless `--as` or the program's name says otherwise.
///
/// It does not return from a call that is passed on to the real prover.
pub(super) fn translate(mut words: Vec<OsString>) -> Result<(Vec<OsString>, Disguise), String> {
    let program = words.first().and_then(|first| Path::new(first).file_name()).unwrap_or_default();
    let program = program.to_string_lossy().into_owned();
    let (mut name, is_link) =
        (program.replace("eprover-ho", "eprover").replace("veriT", "verit"), !words.iter().any(is_as));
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
        // Alethe has no rule for what these two do.
        "verit" => (Dialect::Verit, flags::VERIT, vec!["induction=off order-constants=off"]),
        "zipperposition" => (Dialect::Zipperposition, flags::ZIPPERPOSITION, Vec::new()),
        "z3" => return z3::translate(arguments).or_else(|refusal| pass_on(true).and(Err(refusal))),
        "epclextract" => return pass_on(true).and(Err("E's epclextract is not found; set HERBRAND_E_HOME".into())),
        _ => return Ok((words, Disguise::default())),
    };
    let mut translation = Translation {
        disguise: Disguise { dialect, settings, ..Disguise::default() },
        // Each of them negates every conjecture by itself.
        ours: vec!["herbrand".into(), "--conjectures=any".into()],
        // CoqHammer passes seconds where CVC4 takes milliseconds, and only it asks for this output.
        is_coqhammer: words.iter().any(|word| word == "--dump-unsat-cores-full"),
        seconds: (dialect == Dialect::Vampire).then_some(flags::VAMPIRE_SECONDS),
        soft_seconds: None,
        lacks_output: false,
        seed: 0,
        files: Vec::new(),
        stray: None,
    };
    let refusal = translation.read(flags, arguments);
    pass_on(refusal.is_err() || translation.lacks_output)?;
    refusal?;
    let Translation { mut disguise, mut ours, seconds, soft_seconds, seed, mut files, stray, .. } = translation;
    let seconds = seconds.into_iter().chain(soft_seconds).reduce(f64::min);
    // A missing file is the one to open, so that it is reported.
    let file = files.iter().find(|file| !is_input(file)).cloned().or_else(|| files.pop()).or(stray);
    if dialect == Dialect::E && file.as_ref().is_some_and(is_input) {
        disguise.earlier_files = files.into_iter().map(PathBuf::from).collect();
    }
    if dialect == Dialect::Verit {
        disguise.options.set(":produce-proofs", "true");
    }
    ours.extend(seconds.map(|seconds| format!("--time-limit={seconds}").into()));
    ours.extend([format!("--seed={seed}").into(), "--".into()].into_iter().chain(file));
    Ok((ours, disguise))
}

fn is_as(word: &OsString) -> bool {
    word == "--as" || word.as_encoded_bytes().starts_with(b"--as=")
}

fn is_input(word: &OsString) -> bool {
    word == "-" || Path::new(word).exists()
}

struct Translation {
    disguise: Disguise,
    ours: Vec<OsString>,
    is_coqhammer: bool,
    seconds: Option<f64>,
    soft_seconds: Option<f64>,
    /// Whether something was asked for that we do not print.
    lacks_output: bool,
    seed: u64,
    files: Vec<OsString>,
    /// The last word that was taken for the value of an unknown flag. With no file beside it, it is a missing one.
    stray: Option<OsString>,
}

impl Translation {
    fn read(&mut self, flags: Flags, words: &[OsString]) -> Result<(), String> {
        let mut words = words.iter().cloned().peekable();
        let find =
            |spelling: &str| flags.iter().find(|(all, _)| all.split(' ').any(|it| it == spelling)).map(|it| it.1);
        while let Some(word) = words.next() {
            let text = word.to_string_lossy().into_owned();
            if text == "--" {
                words.for_each(|word| self.take_file(word));
                break;
            }
            if !text.starts_with('-') || text == "-" {
                self.take_file(word);
                continue;
            }
            let (flag, attached) = text.split_once('=').map_or((&*text, None), |(flag, value)| (flag, Some(value)));
            match find(&text).or(find(flag)) {
                Some(Effect::Nothing) => {}
                Some(Effect::Unprinted) => self.lacks_output = true,
                Some(Effect::FreesNumbers) => self.disguise.free.numbers = true,
                Some(Effect::FreesObjects) => self.disguise.free.objects = true,
                Some(Effect::Means(ours)) => self.ours.extend(ours.iter().map(OsString::from)),
                Some(Effect::Sets(settings)) => self.disguise.settings.push(settings),
                Some(Effect::Refused(cause)) => return Err(format!("{flag}: {cause}")),
                Some(effect) => {
                    let is_number = |word: &OsString| split_unit(&word.to_string_lossy()).0.parse::<f64>().is_ok();
                    let value = attached.map(OsString::from).or_else(|| match effect {
                        Effect::SecondsOr(usual) | Effect::SoftSecondsOr(usual) => {
                            words.next_if(is_number).or(Some(usual.to_string().into()))
                        }
                        _ => words.next(),
                    });
                    self.apply(effect, value.ok_or(format!("{flag} needs a value"))?)
                        .map_err(|it| format!("{flag}: {it}"))?;
                }
                // Some other kind of search was meant, so at least this one is not repeated.
                None => {
                    let has_value = self.disguise.dialect == Dialect::Vampire && attached.is_none();
                    let value = has_value.then(|| words.next()).flatten().unwrap_or_default();
                    if !has_value && attached.is_none() {
                        let is_value = |word: &OsString| !word.as_encoded_bytes().starts_with(b"-") && !is_input(word);
                        self.stray = words.next_if(is_value).or(self.stray.take());
                    }
                    self.seed ^= scramble(&format!("{text} {}", value.display()));
                    self.disguise.settings.push("shuffle=on");
                }
            }
        }
        Ok(())
    }

    fn take_file(&mut self, word: OsString) {
        self.files.retain(|file| *file != word);
        self.files.push(word);
    }

    fn apply(&mut self, effect: Effect, value: OsString) -> Result<(), String> {
        let text = value.to_string_lossy();
        let number = |text: &str| {
            let number = text.parse::<f64>().ok().filter(|number| (0.0..1e15).contains(number));
            number.ok_or(format!("expected a number, found `{}`", value.display()))
        };
        // Zero means no limit to all of them.
        let limit = |amount: f64| (amount > 0.0).then_some(amount);
        let (digits, unit) = split_unit(&text);
        let seconds = || number(digits).map(|count| limit(count * unit));
        match effect {
            Effect::Seconds | Effect::SecondsOr(_) => self.seconds = seconds()?,
            Effect::SoftSecondsOr(_) => self.soft_seconds = seconds()?,
            Effect::CvcLimit => self.seconds = limit(number(&text)? / if self.is_coqhammer { 1.0 } else { 1000.0 }),
            Effect::Milliseconds => self.seconds = limit(number(&text)? / 1000.0),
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
            Effect::File => self.take_file(value.clone()),
            Effect::OutputFile => {
                self.disguise.output = (!matches!(&*text, "-" | "/dev/stdout")).then(|| PathBuf::from(&value));
            }
            Effect::Chooses(choices) => {
                self.ours.extend(choices.iter().filter(|it| it.0 == text).flat_map(|it| it.1).map(OsString::from));
            }
            Effect::Mode if flags::OTHER_MODES.split(' ').any(|mode| mode == text) => {
                return Err(format!("{}, and has no mode `{text}`", flags::ONLY_SOLVES));
            }
            Effect::Mode => self.ours.extend((text == "casc_sat").then(|| "--intent=sat".into())),
            Effect::Nothing
            | Effect::Means(_)
            | Effect::Sets(_)
            | Effect::Unprinted
            | Effect::Refused(_)
            | Effect::FreesNumbers
            | Effect::FreesObjects => {
                unreachable!("these take no value")
            }
        }
        Ok(())
    }
}

/// A time without its unit, and the seconds of that unit.
fn split_unit(time: &str) -> (&str, f64) {
    let units = [('d', 0.1), ('s', 1.0), ('m', 60.0), ('h', 3600.0), ('D', 86400.0)];
    units.iter().find_map(|&(letter, factor)| Some((time.strip_suffix(letter)?, factor))).unwrap_or((time, 1.0))
}

impl Dialect {
    /// What the status line starts with.
    pub(super) fn comment(self) -> char {
        if self == Self::E { '#' } else { '%' }
    }

    /// Whether a core takes the form of a proof, since its callers look there for the facts used.
    pub(super) fn outlines(self) -> bool {
        matches!(self, Self::E | Self::Vampire | Self::Zipperposition)
    }

    /// A refutation of these statements in one step. Each has its language, name, role and formula.
    pub(super) fn outline(self, problem: &str, statements: &[[String; 4]]) -> String {
        // CoqHammer cuts the name out by its distance from the last comma.
        let (gap, problem) =
            (if self == Self::E { " " } else { "" }, escaped(&problem.replace(|c| !matches!(c, ' '..='~'), "_")));
        let has = |start: &str| statements.iter().any(|[language, ..]| language.starts_with(start));
        let language = [("thf", "thf"), ("t", "tff")].into_iter().find(|it| has(it.0)).map_or("fof", |it| it.1);
        let (mut text, mut parents, mut goals) = (String::new(), Vec::new(), Vec::new());
        for (number, [language, name, role, formula]) in (1..).zip(statements) {
            // lean-auto looks at the name of the step, and not at its source.
            let step = if self == Self::Zipperposition { quoted(name) } else { format!("f{number}") };
            text += &format!("{language}({step}, {role}, {formula}, file('{problem}',{gap}'{}')).\n", escaped(name));
            match role.as_str() {
                "conjecture" | "question" => goals.push((step, formula)),
                _ => parents.push(step),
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
            ("eprover --cpu-limit=1 --cpu-limit=3 p", Some("3")),
            ("eprover --soft-cpu-limit=1 --cpu-limit=9 --soft-cpu-limit=4 p", Some("4")),
            ("zipperposition -t=10 p", Some("10")),
            ("zipperposition --timeout 2.500 -q 1|const|fifo p", Some("2.5")),
            ("verit --max-time=2500 p", Some("2.5")),
            ("cvc5 --tlimit=1500 p", Some("1.5")),
            ("cvc4 --tlimit 20 --dump-unsat-cores-full p", Some("20")),
        ] {
            assert_eq!(time_limit(line).as_deref(), seconds, "{line}");
        }
    }
}
