//! Finds the problems in files, folders and lists.

use std::fs;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::portfolio::hearing::Answer;
use crate::syntax::text;

const EXTENSIONS: [&str; 5] = [".p", ".tptp", ".smt2", ".smt", ".smtlib"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Problem {
    pub(crate) path: String,
    /// What an index says of it.
    pub(crate) expected: Option<Answer>,
    pub(crate) family: Option<String>,
}

/// Each file once, in the order given. A folder's are sorted.
pub(crate) fn collect(paths: &[PathBuf], lists: &[PathBuf]) -> Result<Vec<Problem>, String> {
    let mut walk = Walk::default();
    for path in paths {
        walk.visit(path, true)?;
    }
    for list in lists {
        let bytes = text::read(list).map_err(|error| format!("cannot read {}: {error}", list.display()))?;
        for (number, line) in (1..).zip(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").split(['\n', '\r'])) {
            let line = line.trim();
            if !line.is_empty() && !line.starts_with('#') {
                let beside = list.parent().unwrap_or(list).join(line);
                let path = if beside.exists() { &beside } else { Path::new(line) };
                walk.visit(path, true).map_err(|cause| format!("{}:{number}: {cause}", list.display()))?;
            }
        }
    }
    if walk.found.is_empty() {
        return Err(format!("there is no problem to run; in a folder, names must end in {}", EXTENSIONS.join(", ")));
    }
    Ok(walk.found.into_iter().map(|path| Problem { path, expected: None, family: None }).collect())
}

#[derive(Default)]
struct Walk {
    found: Vec<String>,
    /// Links may lead in a circle, or to one file twice.
    seen: FxHashSet<PathBuf>,
}

impl Walk {
    fn visit(&mut self, path: &Path, is_named: bool) -> Result<(), String> {
        let failed = |error: std::io::Error| format!("cannot read {}: {error}", path.display());
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_problem = EXTENSIONS.iter().any(|end| name.trim_end_matches(".gz").ends_with(end));
        let is_wanted = is_named || !name.starts_with('.') && (is_problem || path.is_dir());
        if !is_wanted || !self.seen.insert(fs::canonicalize(path).map_err(failed)?) {
            return Ok(());
        }
        if path.is_dir() {
            let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
            let mut entries: Vec<PathBuf> = entries.map_err(failed)?;
            entries.sort();
            return entries.iter().try_for_each(|entry| self.visit(entry, false));
        }
        let plain: PathBuf = path.components().filter(|&part| part != Component::CurDir).collect();
        let name = plain.to_str().filter(|name| !name.contains(['\n', '\r']));
        self.found.push(name.ok_or(format!("the name {plain:?} cannot stand in a table; rename the file"))?.into());
        Ok(())
    }
}
