//! Tells which language a problem is in.

use std::path::Path;

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Language {
    Tptp,
    #[value(alias = "smt2")]
    Smtlib,
}

impl Language {
    /// For an input whose content does not tell: it is missing, blank, late or starts like neither language.
    pub(crate) fn by_extension(path: Option<&Path>) -> Self {
        let extension = path.map(unpacked).and_then(Path::extension).unwrap_or_default();
        let is_smtlib = ["smt2", "smt", "smtlib"].iter().any(|known| extension.eq_ignore_ascii_case(known));
        if is_smtlib { Self::Smtlib } else { Self::Tptp }
    }

    pub(crate) fn by_content(head: &[u8]) -> Option<Self> {
        const TPTP: [&str; 9] = ["%", "/*", "include(", "cnf(", "fof(", "tff(", "tcf(", "thf(", "tpi("];
        let start: Vec<u8> = head.iter().copied().filter(u8::is_ascii_graphic).take(8).collect();
        match start[..] {
            [b'(' | b';', ..] => Some(Self::Smtlib),
            _ => TPTP.iter().any(|word| start.starts_with(word.as_bytes())).then_some(Self::Tptp),
        }
    }
}

/// The file's name without `.gz`.
pub(crate) fn unpacked(path: &Path) -> &Path {
    path.file_stem().filter(|_| path.extension().is_some_and(|end| end == "gz")).map_or(path, Path::new)
}
