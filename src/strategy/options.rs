//! The one table of options. Parsing, printing, help and the manual all come from it.

use super::value::{Setting, choice, options};

choice! {
    /// How the next literal to decide is chosen.
    Decide { Justify = "justify", Activity = "activity", Mixed = "mixed" }
}

options! {
    decide: Decide = Decide::Mixed,
        "Decide literals that justify an open formula, the most active ones, or active ones first";
    relevancy: bool = true,
        "Match only the terms of literals that the assignment needs";
    round_limit: u32 [1..=1_000_000] = 1000,
        "Instances that `e` takes in a round, at first";
}
