//! `herbrand setup`: the links and files through which another program calls us.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::{Args, ValueEnum};

use super::stand_in::installed;
use crate::tuning::save;

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct SetupArguments {
    /// The program that is to call Herbrand
    #[arg(value_enum)]
    caller: Caller,

    /// The folder to write into [default: herbrand/CALLER in $XDG_DATA_HOME or ~/.local/share]
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,

    /// Stand in for provers that are installed, too
    #[arg(long)]
    shadow: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Caller {
    Coq,
    Dafny,
    Isabelle,
    Why3,
    Lean,
}

enum Content {
    /// To this program.
    Link,
    Text(String),
}

/// One of Why3's own, since a driver elsewhere cannot import the parts that those share. It keeps datatypes and arrays.
const WHY3_DRIVER: &str = "cvc4_17";

/// Its successor asks for the reason of `unknown` after `sat` too, and then takes only CVC4's own words for the error.
const WHY3_MODEL_DRIVER: &str = "cvc4_16_counterexample";

const LEAN_ADVICE: &str = "
and these to a Lean file that uses lean-auto:

  set_option auto.smt true
  set_option auto.smt.solver.name \"cvc5\"
  set_option auto.smt.trust true

The last has `auto` close a goal by an axiom when Herbrand says unsat: Lean checks no proof.
Without it, the answer closes nothing. lean-smt cannot use Herbrand.
";

/// It is followed by the path of the link.
const LEAN_HAMMER_ADVICE: &str = "
For LeanHammer, or for lean-auto with `auto.tptp`, where Lean checks a proof from the facts that Herbrand names:

  set_option auto.tptp.zipperposition.useDefault false
  set_option auto.tptp.zipperposition.customPath ";

/// What to tell the user.
pub(super) fn run(SetupArguments { caller, dir, shadow }: &SetupArguments) -> Result<String, String> {
    let program =
        env::current_exe().and_then(fs::canonicalize).map_err(|error| format!("cannot find this program: {error}"))?;
    let folder = dir.clone().or_else(|| default_folder(*caller)).ok_or("HOME is not set, so give --dir")?;
    let folder = std::path::absolute(folder).map_err(|error| format!("--dir: {error}"))?;
    let text = |path: &Path| path.to_str().map(String::from).ok_or(format!("{} is not UTF-8", path.display()));
    let (home, mut remarks) = (text(&folder)?, String::new());
    let quoted = |word: &str| shlex::try_quote(word).expect("a path has no zero byte").into_owned();
    let string = |text: String| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));

    let mut links_on_path = |names: &[&'static str]| {
        if home.contains(':') {
            return Err("a folder on PATH cannot have a colon in its name; choose another --dir".to_owned());
        }
        let mut links = Vec::new();
        for &name in names {
            match installed(name).filter(|_| !shadow) {
                Some(real) if fs::canonicalize(folder.join(name)).is_ok_and(|target| target == program) => {
                    remarks += &format!("{} is shadowed by {home}/{name}; remove that to use it.\n", real.display())
                }
                Some(real) => {
                    remarks += &format!("{} is left in place; --shadow stands in for it too.\n", real.display())
                }
                None => links.push((name, Content::Link)),
            }
        }
        if links.is_empty() { Err(format!("nothing was written. {}", remarks.trim_end())) } else { Ok(links) }
    };
    let on_path = format!("Add this line to your shell's profile:\n\n  export PATH={}:\"$PATH\"\n", quoted(&home));
    let (files, advice) = match caller {
        Caller::Coq => (links_on_path(&["cvc4", "eprover", "vampire"])?, on_path),
        Caller::Dafny => {
            let link = quoted(&format!("{home}/z3"));
            let advice = format!(
                "Run Dafny like this:\n\n  dafny /z3exe:{link} FILE\n\nFrom Dafny 4 on, the flag is --solver-path.\n"
            );
            (vec![("z3", Content::Link)], advice)
        }
        Caller::Lean => {
            let links = links_on_path(&["cvc5", "zipperposition"])?;
            let advice = |&(name, _): &(&str, _)| match name {
                "cvc5" => on_path.clone() + LEAN_ADVICE,
                _ => format!("{LEAN_HAMMER_ADVICE}{}\n", string(format!("{home}/{name}"))),
            };
            let advice = links.iter().map(advice).collect();
            (links, advice)
        }
        Caller::Isabelle => {
            // The first line keeps the real program within reach of the calls that are passed on.
            let slot = |setting: &str, value: &str| {
                format!("  HERBRAND_{setting}=\"${setting}\"\n  {setting}={}\n", quoted(value))
            };
            let advice = format!(
                "To have Herbrand run in the place of Isabelle's cvc5, add these lines to $ISABELLE_HOME_USER/etc/settings:\n\n\
                {}\nFor the place of E:\n\n{}\nFor that of Vampire:\n\n{}\nFor that of Zipperposition:\n\n{}\n\
                For that of veriT, which the method smt calls too:\n\n{}\n\
                Other provers and the method smt use these settings too. The first line of each pair lets Herbrand\n\
                pass their calls on to the real program.\n",
                slot("CVC5_SOLVER", &format!("{home}/cvc5")),
                slot("E_HOME", &home),
                slot("VAMPIRE_HOME", &home),
                slot("ZIPPERPOSITION_HOME", &home),
                slot("ISABELLE_VERIT", &format!("{home}/verit"))
            );
            let names =
                super::stand_in::NAMES.into_iter().filter(|&name| name != "z3").chain(["eprover-ho", "epclextract"]);
            (names.map(|name| (name, Content::Link)).collect(), advice)
        }
        Caller::Why3 => {
            let call = format!("{} --memory-limit %m", quoted(&text(&program)?).replace('%', "%%"));
            let [timed, counted] = ["--time-limit %t", "--steps %S"].map(|limit| string(format!("{call} {limit} %f")));
            let version = env!("CARGO_PKG_VERSION");
            let prover = |alternative: &str, driver: &str| {
                format!(
                    "[prover]\nname = \"herbrand\"\nversion = \"{version}\"\n{alternative}command = {timed}\n\
                    command_steps = {counted}\ndriver = \"{driver}\"\n"
                )
            };
            let explaining =
                prover("alternative = \"counterexamples\"\nshortcut = \"herbrand-ce\"\n", WHY3_MODEL_DRIVER);
            let stanza = format!("{}\n{explaining}", prover("shortcut = \"herbrand\"\n", WHY3_DRIVER));
            let advice = format!(
                "Run Why3 like this:\n\n  why3 prove --extra-config {} -P herbrand FILE\n\n\
                For counterexamples, give -P herbrand-ce --check-ce.\n",
                quoted(&format!("{home}/herbrand.conf"))
            );
            (vec![("herbrand.conf", Content::Text(stanza))], advice)
        }
    };
    write(&folder, &files, &program)?;
    let names = Vec::from_iter(files.iter().map(|&(name, _)| name)).join(", ");
    Ok(format!("{home} has {names}.\n{remarks}{advice}"))
}

fn default_folder(caller: Caller) -> Option<PathBuf> {
    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|data| data.is_absolute());
    let data =
        data.or(env::var_os("HOME").filter(|home| !home.is_empty()).map(|home| Path::new(&home).join(".local/share")))?;
    Some(data.join("herbrand").join(caller.to_possible_value()?.get_name()))
}

/// Writes nothing if any name is taken by something else.
fn write(folder: &Path, files: &[(&str, Content)], program: &Path) -> Result<(), String> {
    let mut missing = Vec::new();
    for (name, content) in files {
        let file = folder.join(name);
        let is_right = match content {
            Content::Link => fs::canonicalize(&file).is_ok_and(|target| target == program),
            Content::Text(text) => fs::read(&file).is_ok_and(|bytes| bytes == text.as_bytes()),
        };
        match (is_right, fs::symlink_metadata(&file)) {
            (true, _) => {}
            (false, Ok(_)) => {
                return Err(format!(
                    "{} exists, and is not what would be written; remove it, or choose another --dir",
                    file.display()
                ));
            }
            (false, Err(_)) => missing.push((file, content)),
        }
    }
    fs::create_dir_all(folder).map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
    missing.into_iter().try_for_each(|(file, content)| match content {
        Content::Link => symlink(program, &file).map_err(|error| format!("cannot make {}: {error}", file.display())),
        Content::Text(text) => save(&file, text),
    })
}
