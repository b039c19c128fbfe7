//! What the command line and the library have in common.

pub(crate) mod conjecture;
