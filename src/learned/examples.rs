//! What training learns from: the candidates of a search that succeeded, and which of them it needed.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use super::Candidates;

/// Of the candidates that were not needed, about so many are written.
const SAMPLE: usize = 1000;

/// The columns before those of the features.
pub(crate) const FACTS: [&str; 4] = ["needed", "stands_for", "waited_from", "waited_until"];

/// Gets a CSV file for each network and refutation.
#[derive(Clone, Debug)]
pub(crate) struct ExampleFolder(Arc<Path>);

impl ExampleFolder {
    /// Makes the folder, and fails before any search if it cannot be written to.
    pub(crate) fn create(path: &Path) -> Result<Self, String> {
        let tried = fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
        tried.map(|_| Self(path.into())).map_err(|error| failure(path, &error))
    }

    /// A file appears whole and under the first free number, since workers write side by side and may be killed.
    fn add(&self, network: &str, text: &str) -> io::Result<()> {
        let mut file = tempfile::Builder::new().make_in(&self.0, |path| fs::File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        for number in 1.. {
            match file.persist_noclobber(self.0.join(format!("{network}-{number}.csv"))) {
                Ok(_) => break,
                Err(refusal) if refusal.error.kind() == ErrorKind::AlreadyExists => file = refusal.file,
                Err(refusal) => return Err(refusal.error),
            }
        }
        Ok(())
    }
}

fn failure(folder: &Path, error: &io::Error) -> String {
    format!("cannot write examples to {}: {}", folder.display(), error.kind())
}

#[derive(Clone)]
pub(crate) struct Examples<Key, const N: usize> {
    candidates: Candidates,
    folder: ExampleFolder,
    pub(super) names: Vec<String>,
    offered: Vec<(Key, u32, [f32; N])>,
    /// The time, in any unit. Candidates compete only if they wait at the same time.
    pub(crate) now: u32,
}

impl<Key, const N: usize> Examples<Key, N> {
    pub(super) fn new(candidates: Candidates, folder: ExampleFolder) -> Self {
        Self { candidates, folder, names: Vec::new(), offered: Vec::new(), now: 0 }
    }

    #[cold]
    pub(super) fn offer(&mut self, key: Key, features: [f32; N]) {
        self.offered.push((key, self.now, features));
    }

    /// `fate` tells whether a candidate was needed, and until when it waited; or that it is to be left out.
    ///
    /// A row has 1 or 0 for that, how many candidates it stands for, when its wait began and ended, and the features.
    pub(crate) fn write(&self, mut fate: impl FnMut(&Key, u32) -> Option<(bool, u32)>) {
        let (stride, mut rows) = (self.offered.len().div_ceil(SAMPLE), String::new());
        let mut random = fastrand::Rng::with_seed(0);
        for (key, start, features) in &self.offered {
            let Some((is_needed, end)) = fate(key, *start) else { continue };
            if is_needed || random.usize(..stride) == 0 {
                let (label, count) = if is_needed { (1, 1) } else { (0, stride) };
                let features = features.map(|feature| format!("{feature:.3}")).join(",");
                rows += &format!("{label},{count},{start},{end},{features}\n");
            }
        }
        if rows.is_empty() {
            return;
        }
        let text = format!("{},{}\n{rows}", FACTS.join(","), self.names.join(","));
        // The answer stands without its examples. Only the command line asks for them, so the library stays silent.
        if let Err(error) = self.folder.add(self.candidates.name(), &text) {
            _ = writeln!(io::stderr(), "warning: {}", failure(&self.folder.0, &error));
        }
    }
}
