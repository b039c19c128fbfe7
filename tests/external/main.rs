//! Tests that need outside programs, or the problems in `../shared`. They fail if those are missing.

mod browser;
mod callers;
#[path = "../common/mod.rs"]
mod common;
mod dafny;
mod differential;
#[path = "../common/folder.rs"]
mod folder;
mod formulas;
mod preprocess;
mod projections;
mod quantified;
mod slurm;
mod syntax;
mod tables;

use std::env;
use std::path::PathBuf;

fn corpus(folder: &str) -> PathBuf {
    shared(&format!("corpus/{folder}"))
}

/// `HERBRAND_SHARED` overrides `../shared`.
fn shared(folder: &str) -> PathBuf {
    let path = PathBuf::from(env::var_os("HERBRAND_SHARED").unwrap_or("../shared".into())).join(folder);
    assert!(path.is_dir(), "{} is missing: set HERBRAND_SHARED to the folder that holds `corpus`", path.display());
    path.canonicalize().unwrap()
}
