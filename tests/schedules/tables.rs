//! One set of results in every layout, and as people save it.

use std::io::Write;

use serde_json::{Value, json};

use crate::folder::Folder;

const LONG: &str = "problem,strategy,result,seconds
p,fast,unsat,0.5\np,deep,unsat,2.5\nq,fast,timeout,10\nq,deep,sat,1.25\nr,fast,unsat,0.75\nr,deep,unknown,0.25\n";

/// The lengths of the schedule's slices, and its count.
#[track_caller]
fn built(table: impl AsRef<[u8]>, options: &str) -> Value {
    let folder = Folder::with(&[]);
    folder.write("table", table);
    let summary = folder.json(&format!("schedule build table --budget 4 --slices 1,2,4 -o s.json {options}"));
    let lengths =
        Vec::from_iter(folder.lists()[0]["slices"].as_array().unwrap().iter().map(|it| it["seconds"].clone()));
    json!([lengths, summary["solved"], summary["problems"], summary["strategies"]])
}

/// The same runs as SMT-COMP publishes them.
fn smtcomp() -> String {
    let run = |row: &str| {
        let [name, solver, result, seconds] = Vec::from_iter(row.split(','))[..] else { panic!("{row}") };
        json!({
            "track": "SingleQuery", "solver": solver, "result": result.replace("timeout", "Timeout"),
            "file": {"incremental": false, "logic": "UF", "family": ["some", "deep"], "name": name},
            "cpu_time": 9.0, "wallclock_time": seconds.parse::<f64>().unwrap(), "memory_usage": 1e6, "nb_answers": 1,
        })
    };
    serde_json::to_string_pretty(&json!({"results": Vec::from_iter(LONG.lines().skip(1).map(run))})).unwrap()
}

#[test]
fn smtcomps_answers_are_judged_by_its_list_of_benchmarks() {
    let file = json!({"incremental": false, "logic": "UF", "family": ["some", "deep"], "name": "q"});
    let facts = json!({"incremental": [], "non_incremental": [{"file": file, "status": "unsat", "asserts": 1}]});
    let folder = Folder::with(&[("data/benchmarks-2024.json", &facts.to_string()), ("data/schedule.json", "{}")]);
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzipped.write_all(smtcomp().as_bytes()).unwrap();
    folder.write("data/results-sq-2024.json.gz", gzipped.finish().unwrap());
    let done = folder.run("schedule build data --budget 9 --columns time=cpu_time -o s.json");
    assert!(
        done.stderr.contains("`deep` is disqualified: it is WRONG on `non-incremental/UF/some/deep/q`"),
        "{done:?}"
    );
    assert_eq!(folder.lists()[0]["slices"], json!([{"seconds": 9, "strategy": "fast"}]));
    folder.write("cut.json", smtcomp().replacen("\"solver\"", "\"prover\"", 1));
    assert!(folder.failure("compare cut.json").contains("cut.json:20:5: missing field `solver`"));
}

#[test]
fn what_was_read_is_said_and_can_be_changed() {
    let rows = [
        "p,1,1,4,sat",
        "p,2,2,5,sat",
        "p,3,3,6,sat",
        "q,1,1,4,unsat",
        "q,2,9,9,timeout",
        "q,3,9,9,timeout",
        "r,1,1,7,done",
    ];
    let table = format!("problem,seed,wall_time,cpu_time,result\n{}", rows.join("\n"));
    let folder = Folder::with(&[("t.csv", &table)]);
    for (options, said, solved, seconds) in [
        ("", "Times are from `wall_time`, not `cpu_time`", 1, 3),
        ("", "Solved: 3 `sat`, 1 `unsat`. Unsolved: 2 `timeout`, 1 `done`", 1, 3),
        ("", "up to 3 times, in 2 cases; the worst counts", 1, 3),
        ("--repeats median", "the median counts", 1, 2),
        ("--repeats best", "the best counts", 2, 1),
        ("--columns time=cpu_time", "Times are from `cpu_time`, not `wall_time`", 1, 6),
        ("--solved done,unsat", "Solved: 1 `done`, 1 `unsat`. Unsolved: 3 `sat`", 1, 1),
    ] {
        let done = folder.run(&format!("schedule build t.csv --budget 8 --slices 1,2,3,6 {options} -o s.json"));
        assert!(done.stderr.contains(said) && done.stdout.contains(&format!("solves {solved} of 3")), "{done:?}");
        assert_eq!(folder.lists()[0]["slices"][0]["seconds"], seconds, "{options}");
    }
}

#[test]
fn every_layout_gives_the_same_schedule() {
    let starexec = "pair id,benchmark,benchmark id,solver,configuration,status,cpu time,wallclock time,result,expected
        1,a/p,1,s,fast,complete,9,0.5,unsat,unsat\n2,b/p,1,s,deep,complete,9,2.5,unsat,unsat
        3,a/q,2,s,fast,timeout (wallclock),9,10,--,sat\n4,b/q,2,s,deep,complete,9,1.25,sat,sat
        5,a/r,3,s,fast,complete,9,0.75,Theorem,starexec-unknown\n6,b/r,3,s,deep,complete,9,0.25,starexec-unknown,-";
    let benchexec = "tool\t\tx\tx\tx\ty\ty\nrun set\t\tall\tall\tall\tall\tall
        tasks/\t\tstatus\tcputime (s)\twalltime (s)\tstatus\twalltime (s)\np\tfalse\tfalse(reach)\t9\t0.5\tfalse\t2.5
        q\ttrue\tTIMEOUT (true)\t9\t0.1\ttrue\t1.25\nr\t\ttrue\t9\t0.75\t\t";
    let aslib = "% runs\n@RELATION r\n@ATTRIBUTE instance_id STRING\n@attribute repetition NUMERIC
        @ATTRIBUTE 'algorithm' STRING\n@ATTRIBUTE runtime NUMERIC\n@ATTRIBUTE runstatus {ok, crash}\n@DATA
        'p, 1',1,fast,0.5,ok\n'p, 1', 1, deep, 2.5, ok\nq,1,fast,?,other\nq,1,deep,0.1,ok\nq,2,deep,1.25,ok
        % a remark\nr,1,fast,0.75,ok\nr,1,deep,0.25,crash";
    let schedgen =
        "benchmark;logic;strategy;solved;time\np;UF;--a;yes;0.5\nq;UF;--a;no;0.1\nq;UF;--b;yes;1.25\nr;UF;--a;yes;0.75";
    for (table, options) in [
        (LONG, ""),
        (starexec, ""),
        (benchexec, ""),
        (aslib, ""),
        (schedgen, ""),
        (&smtcomp(), ""),
        ("problem,fast,deep\np,THM-CRf 0.5,UNS-Ref 2.5\nq,TMO-Non,CSA-FMo 1.25\nr,THM-Ass 0.75,GUP-Non 0.25\n", ""),
        ("problem,fast,deep\np,0.5,2.5\nq,TIMEOUT,1.25\nr,0.75,\n", ""),
        (",fast,problem,note,deep\n1,0.5,p,easy,2.5\n2,,q,,1.25\n3,0.75,r,mine,\n", ""),
        ("problem,time (a),time (b)\np,0.5,2.5\nq,OOM,1.25\nr,0.75,-1\n", ""),
        ("task,tool,durationMs,solved\n# a, b\np,fast,500,1\nq,fast,1,-1\nq,deep,1250,1\nr,fast,750,1\n", ""),
        (",fast,deep\np,THM 0.5,THM 2.5\nq,>10,1.25 s\nr,750 ms,GUP 0.25\n", ""),
        ("name,fast,deep\np,0.5,2.5\nq,1.5,1.25\nr,0.75,1.5\n", "--cutoff 1.5"),
        ("File,Solver,Time (ms)\np,fast,500\nq,deep,1250\nr,fast,750\n", ""),
        (
            &LONG.replacen("problem,strategy,result,seconds", "a,b,c,d", 1),
            "--columns problem=a,strategy=b,result=c,time=d",
        ),
    ] {
        assert_eq!(built(table, options), json!([[1, 2], 3, 3, 2]), "{table}");
    }
}

#[test]
fn a_table_is_read_however_it_was_saved() {
    let european = LONG.replace(',', ";").replace('.', ",");
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzipped.write_all(LONG.as_bytes()).unwrap();
    let texts = [
        format!("\u{feff}{}", LONG.replace('\n', "\r\n")),
        format!("sep=;\nResults of May;;;\n\n{european};;;\nTotal;;;15,25"),
        format!("Results, in seconds\n{}", LONG.replace('\n', "\n\n").to_uppercase()),
        LONG.replace(',', " \t ").replace('\n', "\r"),
        LONG.replace("1.25", "\"1,25\""),
        european.replace(";10", ";1.000"),
        format!("{LONG}{LONG}"),
    ];
    let utf16 = format!("\u{feff}{european}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = LONG.bytes().map(|byte| if byte == b'q' { 0xE9 } else { byte }).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin1, gzipped.finish().unwrap()]) {
        assert_eq!(built(&bytes, ""), json!([[1, 2], 3, 3, 2]), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_folder_may_have_a_file_for_each_strategy_and_one_of_facts() {
    let folder = Folder::with(&[
        ("t/benchmarks.csv", "benchmark_id,logic,expected\n1,UF,sat\n2,UF,unsat\n3,UF,sat\n"),
        ("t/honest.csv", "benchmark_id,wallclock_time,result\n1,2,sat\n2,9,starexec-unknown\n"),
        ("t/liar.csv", "benchmark_id,wallclock_time,result\n1,0.1,unsat\n2,0.1,unsat\n"),
        ("t/LICENSE", "Free."),
    ]);
    let done = folder.run("schedule build t --budget 4 -o s.json");
    assert!(done.stderr.contains("`liar` is disqualified") && done.stdout.contains("solves 1 of 2"), "{done:?}");
    assert_eq!(folder.lists()[0]["slices"], json!([{"seconds": 2, "strategy": "honest"}]));
}

#[test]
fn files_of_one_name_are_not_one_strategy() {
    let folder = Folder::with(&[
        ("a/t.csv", "problem,time,result\np,1,sat\nq,9,timeout"),
        ("b/t.csv", "problem,time,result\np,9,timeout\nq,1,sat"),
    ]);
    assert_eq!(folder.json("schedule build a b --budget 4 -o s.json")["solved"], 2);
}

#[test]
fn answers_that_contradict_each_other_do_not_count() {
    let folder = Folder::with(&[("t.csv", &LONG.replace("p,deep,unsat", "p,deep,sat"))]);
    let done = folder.run("schedule build t.csv --budget 4 -o s.json");
    assert!(done.stderr.contains("CONTRADICT") && done.stdout.contains("solves 2 of 3"), "{done:?}");
}

#[test]
fn what_is_guessed_is_said() {
    for (table, warning) in [
        (LONG.replace("timeout", "maybe"), "t.csv:4: the unknown result `maybe` counts as unsolved"),
        ("problem,a,b\np,1,300\nq,300,2\n".into(), "add --cutoff 300"),
        (LONG.replace("result", "said"), "no column has results"),
        (LONG.replace("unknown,0.25", "unknown,\"0.25\ns,deep,sat,1"), "a quote is left open"),
        (LONG.replace("p,deep,unsat", "p,deep,sat (wrong)"), "`deep` is disqualified"),
        (LONG.replace("p,fast", "p,Fast"), "`Fast` and `fast` count as two strategies"),
    ] {
        let done = Folder::with(&[("t.csv", &table)]).run("schedule build t.csv --budget 4 -o s.json");
        assert!(done.code == Some(0) && done.stderr.contains(warning), "{done:?}");
    }
}

#[test]
fn a_bad_table_names_its_fault() {
    for (table, cause) in [
        ("", "t.csv: the table is empty"),
        ("PK\x03\x04", "is not text"),
        ("problem,strategy,time\n", "no runs"),
        ("a,b,c\nx,k,z\n", "--columns"),
        ("p,1,2\nq,3,4\n", "no header"),
        ("problem,run,cost\np,1,2\np,2,3\n", "t.csv:3: column 1: `p` has a second row"),
        (&LONG.replace("1.25", "soon"), "t.csv:5: column 4: the run is solved, but `soon` is not a time"),
        (&LONG.replace("1.25", "-1.25"), "`-1.25` is not a time"),
        (&LONG.replace("1.25", "1,25"), "t.csv:5: column 5: the row has 5 cells"),
        (&format!("{LONG}\n\ns,fa"), "t.csv:10: column 3: the row has 2 cells"),
        ("problem,a\np,\"1,250\"\n", "decimals or thousands"),
        ("problem,a,b\np,soon,3\nq,1,9\nr,8,2\n", "t.csv:2: column 2: `soon`"),
        ("problem,a\np,1\nq,soon\n", "t.csv:3: column 2: `soon` is no time or result"),
    ] {
        let message = Folder::with(&[("t.csv", table)]).failure("schedule build t.csv --budget 4 -o s.json");
        assert!(message.contains(cause), "{table}: {message}");
    }
}
