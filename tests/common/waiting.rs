//! Waits for events, so that no test depends on how long they take.

use std::time::Duration;
use std::{fs, thread};

#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    let happens = (0..6000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        condition()
    });
    assert!(happens);
}

/// Whether the process with this number has ended.
pub fn is_gone(pid: &str) -> bool {
    fs::read_to_string(format!("/proc/{}/stat", pid.trim())).map_or(true, |state| state.contains(") Z"))
}
