//! Result tables say which search and weights they measured, and know a strategy in any of its spellings.

#[path = "common/folder.rs"]
mod folder;

use folder::Folder;

const WEIGHTS: &str = include_str!("../weights/default.txt");

/// The versions, and what they stand for. The first test says how to renew it.
const RECORD: &str = include_str!("versions/steps.txt");

/// Between them they use every engine, technique and network, and the passes that the schedules use most.
const PROBES: [(&str, &str); 12] = [
    ("c;e+u", "product.p"),
    ("e ranked=on round-limit=2 learned-match-cost=30", "product.p"),
    ("u pool=10", "product.p"),
    ("saturation learned-clause-cost=50", "product.p"),
    ("c+e+u premises=7 sub=normal miniscope=on sorts=on", "sets.p"),
    ("saturation prune=on unfold=20 splitting=literal", "sets.p"),
    ("e+s eager=2", "product.p"),
    ("finite-models sorts=on", "group.p"),
    ("u finite=on", "group.p"),
    ("m", "product.p"),
    ("arithmetic", "coins.smt2"),
    ("c;e+g+u", "sorted.smt2"),
];

const THEOREM: &str = "fof(a, axiom, ![X]: p(X)). fof(g, conjecture, p(c)).";

/// As release 0.1.0 wrote it, with another prover under a name that is also a SPEC.
const RELEASED: &str = "problem,strategy,answer,seconds,limit,expected,logic,features,conditions,detail
a.p,s cases=rest,unsat,0.01,10.0,,,quantified,,
'=b.p,s cases=rest,error,0.01,10.0,,,,,\"expected `,`\"
a.p,e,timeout,10.0,10.0,,,,,
";

/// The two cells of each row that say them. No cell after those has a comma.
fn versions(table: &str) -> Vec<[&str; 2]> {
    table.lines().skip(1).map(|row| [4, 3].map(|back| row.rsplit(',').nth(back).unwrap())).collect()
}

fn with_own_weights() -> Folder {
    let (_, networks) = WEIGHTS.split_once("\nnetwork").unwrap();
    let mine = format!("version mine\nnetwork{networks}");
    let edited = mine.replacen("\nfacts ", "\n# facts ", 1);
    Folder::with(&[("a.p", THEOREM), ("b.p", THEOREM), ("copy.txt", &mine), ("mine.txt", &edited)])
}

#[test]
fn the_search_and_the_weights_change_only_with_their_versions() {
    let folder = Folder::with(&[("a.p", THEOREM)]);
    folder.output("bench a.p --strategy e -o r.csv");
    let table = folder.read("r.csv");
    let [search, weights] = versions(&table)[0];
    let mut checksum = flate2::Crc::new();
    WEIGHTS.split_once("\nnetwork").unwrap().1.split_whitespace().for_each(|word| checksum.update(word.as_bytes()));
    let mut found = format!("search {search}, weights {weights}\nweights' checksum {:08x}\n", checksum.sum());
    for (spec, problem) in PROBES {
        let path = format!("{}/tests/versions/{problem}", env!("CARGO_MANIFEST_DIR"));
        let output = folder.output(&format!("--strategy '{spec}' --steps 100000 --stats '{path}'"));
        let steps = output.split_once("steps: ").unwrap().1.split(',').next().unwrap();
        found += &format!("{steps:>7} steps on {problem:11} by {spec}\n");
    }
    let is_same = |line: usize| found.lines().nth(line) == RECORD.lines().nth(line);
    let advice = match (is_same(0), is_same(1)) {
        (true, false) => "The weights have changed. Raise `version` in weights/default.txt, and run this again",
        (true, true) => "The search has changed. Raise SEARCH in src/tuning/versions.rs, and run this again",
        (false, _) => "A version has changed. Put what was found into tests/versions/steps.txt",
    };
    assert!(found == RECORD, "{advice}.\n\nRecorded:\n{RECORD}\nFound:\n{found}");
}

#[test]
fn a_row_has_the_versions_of_this_program_and_none_for_another() {
    let folder = with_own_weights();
    let arguments = "bench a.p --strategy e --command \"x=sh -c 'echo unsat'\" -j 1";
    for (options, file) in [("", "usual"), ("--weights copy.txt", "copy"), ("--weights mine.txt", "mine")] {
        assert_eq!(folder.run(&format!("{arguments} {options} -o {file}.csv")).stderr, "");
    }
    let [usual, copy, mine] = ["usual.csv", "copy.csv", "mine.csv"].map(|file| folder.read(file));
    let [search, weights] = versions(&usual)[0];
    assert!(RECORD.starts_with(&format!("search {search}, weights {weights}\n")));
    assert_eq!(versions(&copy), [[search, weights], ["", ""]]);
    assert!(versions(&mine)[0][1].starts_with("mine#"), "{mine}");
    assert!(folder.failure("bench a.p -o s.csv --weights a.p").contains("a.p:1:1: a file of weights starts with"));
    assert!(folder.failure("bench a.p -o s.csv -- --weights mine.txt").contains("belongs before --"));
    assert!(!folder.path("s.csv").exists());
}

#[test]
fn mixing_versions_is_warned_about_wherever_a_table_is_used() {
    let folder = with_own_weights();
    folder.output("bench a.p --strategy e -o usual.csv");
    folder.output("bench b.p --strategy e --weights mine.txt -o mine.csv");
    assert!(!folder.run("schedule build mine.csv --budget 10 -o s.json").stderr.contains("warning"));
    folder.write("t.runs.csv", folder.read("mine.csv"));
    for command in [
        "schedule build usual.csv mine.csv --budget 10 -o s.json",
        "schedule simulate s.json usual.csv mine.csv",
        "schedule report s.json usual.csv mine.csv",
        "tune . --all --budget 100 --for 60s -o t.json",
        "bench b.p --strategy e --weights mine.txt -o usual.csv",
        "bench b.p --command 'x=echo unsat' -o usual.csv",
        "schedule simulate s.json usual.csv",
    ] {
        let done = folder.run(command);
        let warnings = Vec::from_iter(done.stderr.lines().filter(|it| it.contains("different versions are mixed")));
        assert!(done.code == Some(0) && warnings[0].contains("with weights mine#"), "{command}: {done:?}");
        assert!(warnings.len() == 1 || command.starts_with("tune"), "{command}: {done:?}");
    }
    folder.write("old.csv", "problem,strategy,answer,seconds,search_version,weights_version\na.p,e,unsat,1,0,1\n");
    assert!(folder.run("schedule simulate s.json old.csv").stderr.contains("the runs are of search 0"));
}

#[test]
fn a_released_table_is_resumed_in_any_words_and_keeps_its_rows() {
    let folder = with_own_weights();
    folder.write("r.csv", RELEASED);
    let summary = folder.output("bench a.p --strategy 'saturation splitting=rest' --strategy 's cases=rest' -o r.csv");
    assert!(summary.ends_with("0.01  saturation splitting=rest\n") && summary.lines().count() == 2, "{summary}");
    assert_eq!(folder.read("r.csv"), RELEASED);
    let warning = folder.run("bench a.p --strategy 's cases=rest' --weights mine.txt -o r.csv").stderr;
    assert!(warning.contains("search 1 with weights 1 (in r.csv)"), "{warning}");

    let done = folder.run("bench a.p b.p --strategy 's cases=rest' --command 'x=sh -c \"echo unsat\"' -j 1 -o r.csv");
    assert_eq!(done.stderr.is_empty(), RECORD.starts_with("search 1, weights 1\n"), "{done:?}");
    let table = folder.read("r.csv");
    let added = [",search_version,weights_version,family,measures,command", ",1,1,,,", ",1,1,,,", ",,,,,"];
    let kept = String::from_iter(RELEASED.lines().zip(added).map(|(row, cells)| format!("{row}{cells}\n")));
    assert!(table.starts_with(&kept) && table.contains("\nb.p,s cases=rest,unsat,"), "{table}");
    assert_eq!(table.lines().count(), 7);
}

#[test]
fn a_schedule_keeps_the_words_of_its_tables_and_is_the_same_in_any() {
    // Either strategy would do, and the two spellings sort differently.
    let table = |names: [&str; 2]| {
        format!("problem,strategy,seconds,answer\n{}", names.map(|it| format!("a,{it},1,sat\n")).concat())
    };
    let (released, present) = (table(["u finite=flat", "m"]), table(["finite-models", "m"]));
    let more = "problem,strategy,seconds,answer\nb,u finite=flat,1,sat\n";
    let folder = Folder::with(&[("old.csv", &released), ("new.csv", &present), ("more.csv", more)]);
    let built = |tables: &str| {
        folder.output(&format!("schedule build {tables} --budget 1 -o s.json"));
        folder.read("s.json")
    };
    assert_eq!(built("old.csv").replace("u finite=flat", "finite-models"), built("new.csv"));
    assert!(built("old.csv more.csv").contains("\"u finite=flat\""));
    assert_eq!(built("new.csv more.csv"), built("more.csv new.csv"));
    assert!(folder.read("s.json").contains("\"finite-models\""));
    assert!(folder.output("schedule simulate s.json old.csv more.csv").contains("solves 2 of 2"));
    assert!(folder.output("schedule report s.json old.csv more.csv").contains("1<td class=name>u finite=flat<td>2"));
}
