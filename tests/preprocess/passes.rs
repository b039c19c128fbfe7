//! Runs `herbrand preprocess` with chosen passes, whatever the defaults are.

use crate::common::{herbrand, run};

/// The passes that keep satisfiability, one by one and together.
pub const COMPLETE: [&str; 9] = [
    "sub=normal",
    "sub=eager",
    "sub=solitary",
    "prune=on",
    "unfold=30",
    "orient=on",
    "miniscope=on",
    "sorts=on",
    "sub=normal prune=on unfold=30 miniscope=on sorts=on",
];

/// A strategy with no optional pass but those in `settings`.
pub fn strategy(composition: &str, settings: &str) -> String {
    format!(
        "{composition} select=0 tolerance=200 sub=off prune=off unfold=0 orient=off miniscope=off sorts=off \
        skolemize=up-front split=on prenex=on clausify=16 naming=off eliminate=on {settings}"
    )
}

fn print(flags: &[&str], settings: &str, problem: &str) -> String {
    let run =
        run(herbrand().args(["preprocess", "--strategy", &strategy("u", settings)]).args(flags).write_stdin(problem));
    assert_eq!(run.code, Some(0), "{run:?}");
    run.stdout
}

/// The problem after all passes.
pub fn preprocessed(settings: &str, problem: &str) -> String {
    print(&[], settings, problem)
}

/// The problem before Skolemization.
pub fn rewritten(settings: &str, problem: &str) -> String {
    print(&["--keep-structure"], settings, problem)
}
