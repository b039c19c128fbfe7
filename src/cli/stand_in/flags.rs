//! The flags of other provers, as far as they mean something to us.

/// What a flag does. Those from `Seconds` on take a value.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    /// It concerns only output that we do not print.
    Nothing,
    /// It is these options of ours.
    Means(&'static [&'static str]),
    /// It asks for a kind of search, to which these settings of every strategy come closest.
    Sets(&'static str),
    /// It asks for an output that we do not print, beside a status that we do.
    Unprinted,
    /// It asks for something other than a status. The text says why that fails.
    Refused(&'static str),
    /// Untyped numbers are constants like any other.
    FreesNumbers,
    /// So are distinct objects.
    FreesObjects,
    Seconds,
    /// The value is optional, and this many seconds without it.
    SecondsOr(f64),
    /// The same for a second limit. The lesser of the two holds.
    SoftSecondsOr(f64),
    /// Milliseconds, except from CoqHammer.
    CvcLimit,
    Milliseconds,
    CheckMilliseconds,
    Megabytes,
    Seed,
    File,
    OutputFile,
    /// It is the options of ours that its value is paired with. Other values do nothing.
    Chooses(&'static [(&'static str, &'static [&'static str])]),
    /// Vampire's, some of which transform the problem instead of solving it.
    Mode,
}

use Effect::{
    CheckMilliseconds, Chooses, CvcLimit, File, FreesNumbers, FreesObjects, Means, Megabytes, Milliseconds, Mode,
    Nothing, OutputFile, Refused, Seconds, SecondsOr, Seed, Sets, SoftSecondsOr, Unprinted,
};

pub(super) const ONLY_SOLVES: &str = "as a stand-in, Herbrand only solves problems";

/// The modes in which Vampire does something other than solve the problem, with spaces between.
pub(super) const OTHER_MODES: &str = "axiom_selection clausify consequence_elimination grounding ltb_build model_check \
    output preprocess preprocess2 profile program_analysis tclausify tpreprocess";

/// The seconds that Vampire takes if it is given no limit.
pub(super) const VAMPIRE_SECONDS: f64 = 60.0;

/// The spellings of a flag, with spaces between, and its effect.
pub(super) type Flags = &'static [(&'static str, Effect)];

const LANGUAGES: Effect = Chooses(&[
    ("tptp", &["--lang=tptp"]),
    ("smt", &["--lang=smtlib"]),
    ("smt2", &["--lang=smtlib"]),
    ("smt2.6", &["--lang=smtlib"]),
    ("smtlib2", &["--lang=smtlib"]),
]);

pub(super) const CVC: Flags = &[
    ("--version -V", Means(&["--version"])),
    ("--help -h", Means(&["--help"])),
    ("--tlimit", CvcLimit),
    ("--tlimit-per", CheckMilliseconds),
    ("--seed --random-seed --sat-random-seed", Seed),
    ("--lang -L", LANGUAGES),
    ("--dump-unsat-cores", Means(&["--core"])),
    // CoqHammer's flag. It reconstructs more proofs from smaller cores.
    ("--dump-unsat-cores-full", Means(&["--core", "--compare-cores"])),
    ("--dump-models", Means(&["--model"])),
    (
        "--proof-format-mode",
        Refused("cvc5's own proof rules are not printed; for Alethe see --proof-format and --as verit"),
    ),
    ("--parse-only --preprocess-only", Refused(ONLY_SOLVES)),
    ("--dump-proofs --dump-instantiations --dump-hints", Unprinted),
    ("--rlimit --rlimit-per --output-lang", Chooses(&[])),
    ("--no-stats --quiet -q --incremental -i --interactive --no-interactive", Nothing),
    ("--minimal-unsat-cores", Means(&["--minimize-core"])),
    ("--produce-models -m --produce-unsat-cores --produce-proofs", Nothing),
    // Two names for enumeration, which the schedule has anyway.
    ("--full-saturate-quant --enum-inst", Nothing),
    ("--finite-model-find", Means(&["--intent=sat"])),
    ("--e-matching", Means(&["--intent=any"])),
    ("--no-e-matching", Sets("tuples=4 round-limit=20")),
    ("--trigger-sel=max", Sets("triggers=largest")),
    ("--decision=internal", Sets("decide=activity")),
    ("--relevant-triggers", Sets("cost-distance=8 goal-bias=8")),
    ("--multi-trigger-linear", Sets("multi=always")),
];

pub(super) const E: Flags = &[
    ("--version -V", Means(&["--version"])),
    ("--help -h", Means(&["--help"])),
    ("--cpu-limit", SecondsOr(300.0)),
    ("--soft-cpu-limit", SoftSecondsOr(290.0)),
    ("--cnf --prune --app-encode --syntax-only", Refused(ONLY_SOLVES)),
    ("--free-numbers", FreesNumbers),
    ("--free-objects", FreesObjects),
    ("--output-file -o", OutputFile),
    ("--print-saturated -S --print-sat-info --answers --pcl-out", Unprinted),
    ("--memory-limit -m", Megabytes),
    ("--proof-object -p", Means(&["--core"])),
    ("--proof-object=0 --silent -s -R --resources-info --print-statistics --auto --auto-schedule", Nothing),
    ("--tstp-in --tstp-out --tstp-format --tptp3-in --tptp3-out --tptp3-format", Nothing),
    ("--output-level -l", Chooses(&[])),
];

pub(super) const ZIPPERPOSITION: Flags = &[
    ("--version", Means(&["--version"])),
    ("--help -help", Means(&["--help"])),
    ("--timeout -t", Seconds),
    ("--mem-limit", Megabytes),
    ("--seed", Seed),
    ("--input -i", LANGUAGES),
    ("--output -o", Chooses(&[("tptp", &["--core"]), ("tstp", &["--core"])])),
    ("--mode -q --try-e --tmp-dir", Chooses(&[])),
    ("--no-color -nc", Nothing),
];

pub(super) const VERIT: Flags = &[
    ("--version -V", Means(&["--version"])),
    ("--help -h", Means(&["--help"])),
    ("--max-time", Milliseconds),
    ("--max-virtual-mem", Megabytes),
    ("--proof=-", Means(&["--proof"])),
    ("--proof", Refused("a proof goes to standard output only, so give --proof=-")),
    ("--input -i", LANGUAGES),
    ("--proof-version", Chooses(&[])),
    ("--disable-banner --disable-print-success --print-cvc5-numbers", Nothing),
    // Every proof is like that.
    ("--proof-with-sharing --proof-define-skolems --proof-prune --proof-merge", Nothing),
    // Isabelle's first choice, which so gets the default search.
    ("--index-sorts --index-fresh-sorts --triggers-new --triggers-sel-rm-specific", Nothing),
];

pub(super) const VAMPIRE: Flags = &[
    ("--version", Means(&["--version"])),
    ("--help -h", Means(&["--help"])),
    ("--time_limit -t", Seconds),
    ("--memory_limit -m", Megabytes),
    ("--random_seed", Seed),
    ("--input_file", File),
    ("--input_syntax", LANGUAGES),
    ("--proof -p", Chooses(&[("tptp", &["--core"]), ("on", &["--core"])])),
    ("--mode", Mode),
    ("--intent", Chooses(&[("sat", &["--intent=sat"]), ("unsat", &["--intent=unsat"])])),
    ("--output_axiom_names --proof_extra --cores --statistics", Chooses(&[])),
];
