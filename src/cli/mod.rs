//! The command line.

mod answer;
mod dialogue;
