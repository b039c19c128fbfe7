//! Compiles every file of `strategies/` and `schedules/` into the binary, under its file's name, and the
//! weights as numbers, which would take longer to parse than a small problem does to prove.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const WEIGHTS: &str = "weights/default.txt";

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for folder in ["strategies", "schedules"] {
        println!("cargo::rerun-if-changed={folder}");
        fs::write(out.join(format!("{folder}.rs")), table(Path::new(folder))?)?;
    }
    println!("cargo::rerun-if-changed={WEIGHTS}");
    fs::write(out.join("weights.rs"), weights(&fs::read_to_string(WEIGHTS)?))
}

/// An expression of type `(&str, &[(&str, &[(&str, Row)])])`: the version, and each network's name and rows.
fn weights(text: &str) -> String {
    let words = text.lines().map(|line| Vec::from_iter(line.split('#').next().unwrap_or(line).split_whitespace()));
    let (mut version, mut networks) = ("", Vec::new());
    for words in words {
        match words[..] {
            [] => {}
            ["version", name] => version = name,
            ["network", name] => networks.push((name, String::new())),
            [name, ref numbers @ ..] => {
                let (_, rows) = networks.last_mut().expect("a row of weights follows `network NAME`");
                *rows += &format!("({name:?}, [{}f32]),\n", numbers.join("f32, "));
            }
        }
    }
    let networks = networks.iter().map(|(name, rows)| format!("({name:?}, &[\n{rows}])"));
    format!("({version:?}, &[{}])", Vec::from_iter(networks).join(", "))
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
