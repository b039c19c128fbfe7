//! Tests that need outside programs, or the problems in `../shared`. They fail if those are missing.

#[path = "../common/mod.rs"]
mod common;
mod differential;
mod formulas;
mod preprocess;
mod projections;
mod quantified;
mod syntax;

use std::env;
use std::path::PathBuf;

/// A folder of the corpus. `HERBRAND_SHARED` overrides `../shared`.
fn corpus(folder: &str) -> PathBuf {
    let path = PathBuf::from(env::var_os("HERBRAND_SHARED").unwrap_or("../shared".into())).join("corpus").join(folder);
    assert!(path.is_dir(), "{} is missing: set HERBRAND_SHARED to the folder that holds `corpus`", path.display());
    path
}
