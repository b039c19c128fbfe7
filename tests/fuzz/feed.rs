//! One program for all targets, so that the library is built once. `scripts/soundness/fuzz.py` runs it.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("HERBRAND_TARGET").expect("a target is named"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    herbrand::feed(&TARGET, bytes);
});
