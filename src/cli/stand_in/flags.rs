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
    Seconds,
    /// Milliseconds, except from CoqHammer.
    CvcLimit,
    CheckMilliseconds,
    Megabytes,
    Seed,
    File,
    /// It is the options of ours that its value is paired with. Other values do nothing.
    Chooses(&'static [(&'static str, &'static [&'static str])]),
    /// It asks for an output that cannot be given.
    Refused(&'static str),
}

use Effect::{CheckMilliseconds, Chooses, CvcLimit, File, Means, Megabytes, Nothing, Refused, Seconds, Seed, Sets};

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
    ("--dump-unsat-cores --dump-unsat-cores-full", Means(&["--core"])),
    ("--dump-models", Means(&["--model"])),
    ("--proof-format-mode", Refused("Herbrand prints proofs only in TSTP")),
    ("--rlimit --rlimit-per --output-lang", Chooses(&[])),
    ("--no-stats --quiet -q --incremental -i --interactive --no-interactive", Nothing),
    ("--produce-models -m --produce-unsat-cores --produce-proofs --full-saturate-quant", Nothing),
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
    ("--cpu-limit --soft-cpu-limit", Seconds),
    ("--memory-limit -m", Megabytes),
    ("--proof-object -p", Means(&["--core"])),
    ("--proof-object=0 --silent -s -R --resources-info --print-statistics --auto --auto-schedule", Nothing),
    ("--tstp-in --tstp-out --tstp-format --tptp3-in --tptp3-out --tptp3-format", Nothing),
    ("--output-level -l", Chooses(&[])),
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
    ("--mode", Chooses(&[("casc_sat", &["--intent=sat"])])),
    ("--intent", Chooses(&[("sat", &["--intent=sat"]), ("unsat", &["--intent=unsat"])])),
    ("--output_axiom_names --proof_extra --cores --statistics", Chooses(&[])),
];
