//! Passes a call on to the prover that a link of ours has displaced.
//!
//! Isabelle's `E_HOME`, `VAMPIRE_HOME` and `CVC5_SOLVER` are also how other provers find their helpers, and those want
//! clauses, proofs and formats that we do not print. The user's settings keep each old value under the prefix
//! `HERBRAND_`, which tells us both that we run in Isabelle and where the real program is.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Set for the program that gets a call, so that two copies of Herbrand do not hand it back and forth.
const PASSED_ON: &str = "HERBRAND_PASSED_ON";

/// A call that came through a link.
pub(super) struct Call<'a> {
    /// That of the link.
    pub(super) name: &'a str,
    pub(super) arguments: &'a [OsString],
}

impl Call<'_> {
    /// Becomes the real program, if there is one and the call is better off with it.
    pub(super) fn pass_on(&self, is_beyond_us: bool) -> Result<(), String> {
        let real = match self.displaced_in_isabelle() {
            Some(real) if is_beyond_us || !self.is_from_sledgehammer() => Some(real),
            None if is_beyond_us => installed(self.name),
            _ => None,
        };
        let Some(real) = real.filter(|_| env::var_os(PASSED_ON).is_none()) else { return Ok(()) };
        let error = Command::new(&real).args(self.arguments).env(PASSED_ON, "1").exec();
        Err(format!("cannot pass this call on to {}: {error}", real.display()))
    }

    fn displaced_in_isabelle(&self) -> Option<PathBuf> {
        let kept = |setting| env::var_os(format!("HERBRAND_{setting}")).filter(|it| !it.is_empty()).map(PathBuf::from);
        match self.name {
            "eprover" | "epclextract" => Some(kept("E_HOME")?.join(self.name)),
            "eprover-ho" => {
                let home = kept("E_HOME")?;
                Some(home.join(if home.join(self.name).exists() { self.name } else { "eprover" }))
            }
            "vampire" => Some(kept("VAMPIRE_HOME")?.join(self.name)),
            "zipperposition" => Some(kept("ZIPPERPOSITION_HOME")?.join(self.name)),
            "cvc4" => kept("CVC4_SOLVER"),
            "cvc5" => kept("CVC5_SOLVER"),
            "verit" => kept("ISABELLE_VERIT"),
            _ => None,
        }
    }

    /// Sledgehammer prefers the name `eprover-ho`, which no other prover is given, and it alone calls Zipperposition.
    /// To the rest it always passes a flag. Its call of veriT is that of the method `smt`, and we take both.
    fn is_from_sledgehammer(&self) -> bool {
        let has = |flag: &str| self.arguments.iter().any(|word| word == flag);
        match self.name {
            "vampire" => has("--output_axiom_names"),
            "cvc4" | "cvc5" => has("--no-stats"),
            name => matches!(name, "eprover-ho" | "verit" | "zipperposition"),
        }
    }
}

/// A program of this name on `PATH` that is not us.
pub(in crate::cli) fn installed(name: &str) -> Option<PathBuf> {
    let is_runnable =
        |file: &Path| fs::metadata(file).is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0);
    let (program, path) = (env::current_exe().and_then(fs::canonicalize).ok()?, env::var_os("PATH")?);
    let mut found = env::split_paths(&path).map(|folder| folder.join(name));
    found.find(|file| is_runnable(file) && fs::canonicalize(file).is_ok_and(|real| real != program))
}
