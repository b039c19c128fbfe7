//! Prints how many statements the `tptp` crate, unaided, reads in each file, or where it stops.
//!
//! `scripts/soundness/certificates.py` uses this to show that other programs can read the proofs.

use std::{env, fs, io};

use tptp::TPTPIterator;

/// The crate's parser is recursive.
const STACK: usize = 1 << 30;

fn count(text: &[u8]) -> Result<usize, usize> {
    let mut statements = TPTPIterator::<()>::new(text);
    let count = statements.by_ref().take_while(Result::is_ok).count();
    // The iterator also ends, without an error, at a statement that is cut off.
    if statements.remaining.trim_ascii().is_empty() { Ok(count) } else { Err(text.len() - statements.remaining.len()) }
}

fn main() -> io::Result<()> {
    for path in env::args_os().skip(1) {
        let text = fs::read(path)?;
        match stacker::grow(STACK, || count(&text)) {
            Ok(count) => println!("{count}"),
            Err(place) => println!("stops at byte {place}"),
        }
    }
    Ok(())
}
