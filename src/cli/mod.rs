//! The command line.

mod answer;
