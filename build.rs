//! Compiles every file of `strategies/` and `schedules/` into the binary, under its file's name.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for folder in ["strategies", "schedules"] {
        println!("cargo::rerun-if-changed={folder}");
        fs::write(out.join(format!("{folder}.rs")), table(Path::new(folder))?)?;
    }
    Ok(())
}

/// An expression of type `&[(&str, &str)]`: each JSON file's name and text, sorted by name.
fn table(folder: &Path) -> io::Result<String> {
    let mut rows = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".json")) {
            rows.push((name.to_owned(), fs::read_to_string(&path)?));
        }
    }
    rows.sort();
    Ok(format!("&{rows:?}"))
}
