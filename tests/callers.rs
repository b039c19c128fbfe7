//! The command lines of other programs, the rules by which they read replies, and `herbrand setup`.

#[path = "common/folder.rs"]
mod folder;

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use folder::Folder;

const FROM_COQ: &str = "fof('Coq.eq_sym', axiom, ![X]: (p(X)\n => q(X))). fof('idle', axiom, r).
    fof('$_def_f\\'', axiom, p(a)). fof('lower', axiom, q(a) => s). fof('_HAMMER_GOAL', conjecture, s).";
const USED_BY_COQ: [&str; 4] = ["'Coq.eq_sym'", "'$_def_f\\''", "'lower'", "'_HAMMER_GOAL'"];

const FROM_ISABELLE: &str = "; a comment\n(set-option :produce-unsat-cores true)(set-logic AUFDTLIA)
    (declare-datatypes () ((N (z) (s (pred N)))))(declare-fun p (N) Bool)
    (assert (! (forall ((x N)) (! (p x) :pattern ((p x)))) :named a0))(assert (! (p z) :named a1))
    (assert (! (not (p (s z))) :named conjecture0))(check-sat)(get-unsat-core)";

/// Only an infinite model has such an order, and the schedule finds no saturation of it.
const ENDLESS: &str = "fof(a, axiom, ![X]: (less(X,s(X)) & ~less(X,X))).
    fof(b, axiom, ![X,Y,Z]: ((less(X,Y) & less(Y,Z)) => less(X,Z))). fof(c, axiom, ![X,Y]: (less(X,Y) => less(s(X),s(Y)))).";

fn piped(mut command: Command, input: &str) -> String {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn coqhammer_finds_the_status_and_the_quoted_names() {
    let folder = Folder::with(&[("it's.p", FROM_COQ)]);
    let output = folder.output("--as cvc4 --tlimit 20 --dump-unsat-cores-full \"it's.p\"");
    assert!(output.starts_with("% SZS status Theorem"), "{output}");
    assert_eq!(Vec::from_iter(output.lines().filter(|line| !line.starts_with('%'))), USED_BY_COQ);

    for (command, status, gap) in [
        (
            "eprover -s --cpu-limit=20 --auto-schedule -R --print-statistics -p --tstp-format",
            "# SZS status Theorem",
            " ",
        ),
        ("vampire --mode casc -t 20 --proof tptp --output_axiom_names on", "% SZS status Theorem", ""),
    ] {
        let output = folder.output(&format!("--as {command} \"it's.p\""));
        let leaves = Vec::from_iter(output.lines().filter(|line| line.contains("file('")));
        let names = leaves.iter().map(|line| line.rsplit_once(',').unwrap().1);
        assert!(output.starts_with(status) && leaves[0].starts_with("fof(f1, axiom, "), "{output}");
        assert_eq!(Vec::from_iter(names), USED_BY_COQ.map(|name| format!("{gap}{name})).")));
    }
}

#[test]
fn sledgehammer_gets_a_name_on_each_line_from_a_file_or_a_pipe() {
    let folder = Folder::with(&[("cache-io-1", FROM_ISABELLE)]);
    for slice in [
        "cvc5 --full-saturate-quant --inst-when=full-last-call --inst-no-entail --term-db-mode=relevant --multi-trigger-linear",
        "cvc5 --decision=internal --simplification=none --full-saturate-quant",
        "cvc5 --trigger-sel=max --relevant-triggers --no-e-matching",
        "cvc4 --finite-model-find --fmf-inst-engine --random-seed=1",
    ] {
        let arguments = format!("--as {slice} --no-stats --sat-random-seed=1 --lang=smt2 --tlimit 60000");
        assert_eq!(folder.output(&format!("{arguments} cache-io-1")), "unsat\n(\na0\nconjecture0\n)\n");
        assert_eq!(piped(folder.command(&arguments), FROM_ISABELLE), "unsat\n(\na0\nconjecture0\n)\n");
    }
    let satisfiable = piped(
        folder.command("--as cvc5"),
        &FROM_ISABELLE
            .replace("(not (p (s z)))", "(p (s z))")
            .replace("(forall ((x N)) (! (p x) :pattern ((p x))))", "true"),
    );
    assert!(satisfiable.starts_with("sat\n(error "), "{satisfiable}");
    assert!(folder.failure("--as cvc5 --proof-format-mode=alethe").contains("see --proof-format"));
}

#[test]
fn sledgehammer_gets_a_refutation_whose_leaves_are_the_facts_used() {
    let problem = "tff(t, type, p: !>[A: $tType]: (A > $o)). tff(fact_0_all, axiom, ![A: $tType, X: A]: p(A, X)).
        tff(fact_1_idle, axiom, q). tff(conj_0, conjecture, p($int, 1)).";
    let folder = Folder::with(&[("prob", problem)]);
    for command in [
        "eprover --tstp-in --tstp-out --silent --auto-schedule --cpu-limit=60 --proof-object=1 prob",
        "vampire --input_syntax tptp --proof tptp --output_axiom_names on --mode portfolio --schedule snake_slh \
        -t 60 --input_file prob --proof_extra free --forced_options splitting=off",
    ] {
        let expected = "% SZS output start Refutation for prob
tff(f1, axiom, ![A: $tType, X: A]: p(A, X), file('prob','fact_0_all')).
tff(f2, conjecture, p($int, 1), file('prob','conj_0')).
tff(negation, negated_conjecture, ~((p($int, 1))), inference(negate,[status(cth)],[f2])).
tff(refutation, plain, $false, inference(herbrand,[status(thm)],[f1,negation])).
% SZS output end Refutation for prob\n";
        assert_eq!(
            folder.output(&format!("--as {command}")).replace("', '", "','").split_once('\n').unwrap().1,
            expected
        );
    }
}

/// As Sledgehammer writes for E, where the premise `h` is the conjecture `~h`.
const WITH_PREMISES: &str = "tff(fact_0_pq, axiom, ![X]: (p(X) => q(X))). tff(fact_1_idle, axiom, r).
    tff(conj_0, conjecture, ~ ![X]: p(f(X))). tff(conj_1, conjecture, ~s). tff(conj_2, conjecture, q(f(x))).";

#[test]
fn every_stand_in_negates_each_conjecture_by_itself() {
    for (problem, ours, theirs) in [
        (WITH_PREMISES, "CounterSatisfiable", "Theorem"),
        ("fof(a, conjecture, p). fof(b, conjecture, ~p).", "CounterSatisfiable", "Theorem"),
        ("fof(a, axiom, p). fof(b, question, p). fof(c, conjecture, q).", "CounterSatisfiable", "Theorem"),
        (
            "fof(a, negated_conjecture, p | q). fof(b, conjecture, p). fof(c, question, q).",
            "CounterSatisfiable",
            "Theorem",
        ),
        ("fof(a, axiom, r). fof(b, conjecture, p). fof(c, conjecture, q).", "CounterSatisfiable", "CounterSatisfiable"),
        ("fof(a, axiom, p). fof(b, conjecture, p).", "Theorem", "Theorem"),
        ("fof(a, axiom, p). fof(b, negated_conjecture, ~p).", "Unsatisfiable", "Unsatisfiable"),
    ] {
        let folder = Folder::with(&[("p", problem)]);
        assert_eq!(folder.output("--verify p"), format!("% SZS status {ours} for p\n"), "{problem}");
        let remark = match (problem.contains("b, question"), problem.contains("c, question")) {
            (true, _) => "% No answer is printed: the question is not the only conjecture\n",
            (_, true) => "% No answer is printed: the question does not start by asking for individuals\n",
            _ => "",
        };
        for flags in ["--conjectures any --verify", "--as eprover", "--as vampire", "--as cvc4", "--as cvc5"] {
            let output = folder.output(&format!("{flags} p"));
            assert_eq!(output[1..], format!(" SZS status {theirs} for p\n{remark}"), "{problem}");
        }
    }
}

#[test]
fn only_the_premises_that_were_used_are_listed() {
    let folder = Folder::with(&[("p", WITH_PREMISES)]);
    let expected = "# SZS status Theorem for p
% SZS output start Refutation for p
tff(f1, axiom, ![X]: (p(X) => q(X)), file('p', 'fact_0_pq')).
tff(f2, conjecture, ~ ![X]: p(f(X)), file('p', 'conj_0')).
tff(f3, conjecture, q(f(x)), file('p', 'conj_2')).
tff(negation, negated_conjecture, ~((~ ![X]: p(f(X)))), inference(negate,[status(cth)],[f2])).
tff(negation2, negated_conjecture, ~((q(f(x)))), inference(negate,[status(cth)],[f3])).
tff(refutation, plain, $false, inference(herbrand,[status(thm)],[f1,negation,negation2])).
% SZS output end Refutation for p\n";
    assert_eq!(folder.output("--as eprover --tstp-in --tstp-out --silent --proof-object=1 p"), expected);
    let core = folder.output("--conjectures any --minimize-core --steps 1000000 p");
    assert!(core.ends_with("p\n% core: fact_0_pq\n% core: conj_0\n% core: conj_2\n"), "{core}");
}

#[test]
fn a_proof_of_some_conjecture_is_no_proof_of_all() {
    let polymorphic = "tff(t, type, p: !>[A: $tType]: (A > $o)).
        tff(h, conjecture, ~ ![A: $tType, X: A]: p(A, X)). tff(g, conjecture, ![B: $tType, Y: B]: p(B, Y)).";
    let first_alone = "fof(a, axiom, p). fof(b, conjecture, p). fof(c, conjecture, q).";
    let one_name = "fof(g, conjecture, p). fof(g, conjecture, ~p).";
    for problem in [WITH_PREMISES, polymorphic, first_alone, one_name] {
        let folder = Folder::with(&[("p", problem)]);
        folder.write("proof", folder.output("--conjectures any --proof p"));
        assert_eq!(folder.output("check --conjectures any p proof"), "verified: Theorem\n");
        let refusal = folder.run("check p proof");
        assert!(refusal.code == Some(1) && refusal.stdout.contains("a conjecture is left out"), "{refusal:?}");
    }
}

#[test]
fn a_conjecture_that_is_negated_by_itself_is_neither_asserted_nor_changed() {
    let folder = Folder::with(&[("p", "fof(a, axiom, p). fof(b, conjecture, p). fof(c, conjecture, q).")]);
    let proof = |leaf: &str, step: &str| {
        let text = format!(
            "fof(a, axiom, p, file('p',a)). fof(b, conjecture, {leaf}, file('p',b)).
            fof(n, {step},[b])). fof(f, plain, $false, inference(resolution,[status(thm)],[a,n]))."
        );
        folder.write("proof", text);
        folder.run("check --conjectures any p proof").stdout
    };
    let negate = |formula: &str| format!("negated_conjecture, {formula}, inference(negate,[status(cth)]");
    assert_eq!(proof("p", &negate("~p")), "verified: Theorem\n");
    assert!(proof("q", &negate("~p")).starts_with("rejected: step b"));
    assert!(proof("p", &negate("$false")).starts_with("rejected: step n"));
    assert!(proof("p", "conjecture, ~p, inference(simplify,[status(thm)]").starts_with("rejected"));
}

#[test]
fn a_countermodel_of_the_disjunction_falsifies_every_conjecture() {
    let goals = "fof(b, conjecture, p). fof(c, conjecture, q).";
    let folder = Folder::with(&[("neither", goals), ("one", &format!("fof(a, axiom, p). {goals}"))]);
    folder.write("model", folder.output("--conjectures any --model neither"));
    assert_eq!(folder.output("check --conjectures any neither model"), "verified: CounterSatisfiable\n");
    folder.write("model", folder.output("--model one"));
    assert_eq!(folder.output("check one model"), "verified: CounterSatisfiable\n");
    assert!(folder.run("check --conjectures any one model").stdout.starts_with("rejected"));
}

#[test]
fn sledgehammer_finds_the_facts_of_a_higher_order_slice_in_every_slot() {
    let problem = |premise: &str| {
        format!(
            "thf(ty_n, type, nat: $tType). thf(sy_all, type, all: (nat > $o) > $o). thf(sy_p, type, p: nat > $o).
            thf(fact_0_allI, axiom, ![P: nat > $o]: ((![X: nat]: (P @ X)) => (all @ P)), [], [isabelle_intro, isabelle_rank(1)]).
            thf(fact_1_idle, axiom, (all @ p) | ~ (all @ p)).
            thf(conj_0, {premise} ![X: nat]: (p @ X)).
            thf(conj_1, conjecture, all @ (^[X: nat]: ($ite(p @ X, $true, $false))))."
        )
    };
    let folder = Folder::with(&[("hypothesis", &problem("hypothesis,")), ("conjecture", &problem("conjecture, ~"))]);
    for command in [
        "eprover --tstp-in --tstp-out --silent --auto-schedule --cpu-limit=60 --proof-object=1 conjecture",
        "vampire --input_syntax tptp --proof tptp --output_axiom_names on --mode portfolio --schedule snake_slh -t 60 \
            --input_file hypothesis",
        "zipperposition --input tptp --output tptp --timeout 60.000 --mode=ho-pragmatic -nc --tptp-def-as-rewrite \
            --try-e=/opt/eprover -q '4|prefer-sos|pnrefined(2,1,1,1,2,2,2)' --avatar=off hypothesis",
    ] {
        let output = folder.output(&format!("--as {command}"));
        let (status, steps) = output.split_once("% SZS output start Refutation").unwrap();
        let leaves = steps.lines().filter(|line| line.contains("file('")).map(|line| line.rsplit('\'').nth(1).unwrap());
        assert_eq!(Vec::from_iter(leaves), ["fact_0_allI", "conj_0", "conj_1"]);
        assert!(status.contains("SZS status Theorem") && !steps.contains("tff("), "{output}");
    }
}

#[test]
fn lean_auto_finds_its_facts_among_the_names_of_zipperpositions_steps() {
    let query = "thf(sortdecl_0, type, s_a0: $tType). thf(typedecl_t_a0, type, t_a0: (s_a0 > $o)).
        thf(typedecl_t_a1, type, t_a1: s_a0). thf(fact0, axiom, ((~) @ (t_a0 @ t_a1))).
        thf(fact1, axiom, (((=) @ t_a1) @ t_a1)). thf(fact2, axiom, (! [X0 : s_a0] : (((&) @ (t_a0 @ X0)) @ $true))).";
    let mut command = Folder::with(&[]).command("--as zipperposition -i=tptp -o=tptp --mode=ho-competitive -t=60");
    command.current_dir("/");
    let output = piped(command, query);
    // It parses all of the output, and knows no comment but this kind.
    let steps = output.lines().filter(|line| !line.starts_with('%')).map(|line| line.split(", ").next().unwrap());
    assert_eq!(Vec::from_iter(steps), ["thf(fact0", "thf(fact2", "thf(refutation"]);
    assert!(output.starts_with("% SZS status Unsatisfiable"), "{output}");
}

#[test]
fn lean_auto_hears_the_answer_first_and_may_then_ask() {
    let mut command = Folder::with(&[]).command("--as cvc5 --tlimit=60000 --produce-models --enum-inst");
    let mut child = command.current_dir("/").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let options = "(set-option :produce-proofs true)(set-option :produce-unsat-cores true)";
    writeln!(input, "{options}(assert (! false :named valid_fact_0))(check-sat)").unwrap();
    let (mut first, mut rest) = ([0; 6], String::new());
    output.read_exact(&mut first).unwrap();
    assert_eq!(&first, b"unsat\n");
    writeln!(input, "(get-unsat-core)(get-proof)").unwrap();
    drop(input);
    output.read_to_string(&mut rest).unwrap();
    assert!(rest.starts_with("(\nvalid_fact_0\n)\n% SZS output start") && child.wait().unwrap().success(), "{rest}");
}

#[test]
fn each_prover_has_its_time_limit_and_its_complaint() {
    let folder = Folder::with(&[("p", ENDLESS)]);
    for command in [
        "cvc5 --tlimit=50",
        "cvc4 --tlimit-per 50",
        "vampire -t 1d",
        "eprover --soft-cpu-limit=0.05",
        "vampire -t 1d --",
    ] {
        assert!(folder.output(&format!("--as {command} p")).contains("SZS status Timeout"), "{command}");
    }
    for (command, cause) in
        [("z4", "one of cvc4"), ("cvc5 --tlimit", "needs a value"), ("vampire -t soon", "-t: expected a number")]
    {
        assert!(folder.failure(&format!("--as {command}")).contains(cause), "{command}");
    }
}

#[test]
fn what_is_no_request_for_a_status_gets_none() {
    let folder = Folder::with(&[("axioms", "fof(a, axiom, p)."), ("goal", "fof(g, conjecture, p).")]);
    for (command, cause) in [
        ("vampire --mode clausify goal", "no mode `clausify`"),
        ("eprover --cnf goal", "only solves"),
        ("cvc5 --parse-only goal", "only solves"),
        ("eprover -o ./goal goal", "would overwrite the input"),
    ] {
        let done = folder.run(&format!("--as {command}"));
        assert!(done.code == Some(2) && done.stdout.is_empty() && done.stderr.contains(cause), "{command}: {done:?}");
    }
    assert!(folder.output("--as eprover -x Auto --print-saturated=ieIE goal").contains("CounterSatisfiable"));
}

#[test]
fn every_mode_that_solves_is_answered() {
    let folder = Folder::with(&[("p", FROM_COQ)]);
    for mode in ["casc_ltb", "casc_epr", "random_strategy"] {
        assert_eq!(folder.output(&format!("--as vampire --mode {mode} p")), "% SZS status Theorem for p\n");
    }
}

#[test]
fn free_numbers_and_objects_may_be_equal() {
    let folder = Folder::with(&[
        ("numbers", "fof(g, conjecture, 1 != 2)."),
        ("objects", r#"fof(g, conjecture, "a" != "b")."#),
        ("neither", r#"fof(g, conjecture, p(1, "a") => p(1, "a"))."#),
    ]);
    for (call, status) in [
        ("--free-numbers numbers", "CounterSatisfiable"),
        ("--free-objects numbers", "Theorem"),
        ("--free-objects objects", "CounterSatisfiable"),
        ("--free-numbers objects", "Theorem"),
        ("--free-numbers --free-objects neither", "Theorem"),
    ] {
        let output = folder.output(&format!("--as eprover {call}"));
        assert!(output.starts_with(&format!("# SZS status {status} ")), "{call}: {output}");
    }
}

#[test]
fn e_writes_where_it_is_told() {
    let (folder, status) = (Folder::with(&[("p", FROM_COQ), ("old", FROM_COQ)]), "# SZS status Theorem for p\n");
    for (flag, file) in [("-o new", "new"), ("--output-file=old", "old")] {
        assert_eq!(folder.output(&format!("--as eprover {flag} p")), "");
        assert_eq!(folder.read(file), status);
    }
    for flag in ["-o -", "-o /dev/stdout"] {
        assert_eq!(folder.output(&format!("--as eprover {flag} p")), status);
    }
    assert!(folder.failure("--as eprover -o no/where p").contains("cannot write no/where"));
}

#[test]
fn e_reads_all_its_files_and_none_may_be_missing() {
    let folder = Folder::with(&[("axioms", "fof(a, axiom, p)."), ("goal", "fof(g, conjecture, p).")]);
    for files in ["axioms goal", "goal axioms", "-x Auto axioms goal goal"] {
        let output = folder.output(&format!("--as eprover -p {files}"));
        let parts = ["status Theorem", "fof(f1, ", "axiom, p, file(", "conjecture, p, file("];
        assert!(parts.iter().all(|part| output.contains(part)), "{files}: {output}");
    }
    for call in
        ["eprover gone goal", "eprover goal gone", "eprover --new=1 gone goal", "eprover --new gone", "cvc5 gone goal"]
    {
        let done = folder.run(&format!("--as {call}"));
        assert!(done.code == Some(1) && done.stdout.contains("cannot read gone"), "{call}: {done:?}");
    }
}

#[test]
fn different_flags_search_differently() {
    // Which of several sufficient facts is used shows the order of the search.
    let facts: String = (0..30)
        .map(|it| format!("fof(a{it}, axiom, ![X]: (p(X) | q{it}(X))). fof(b{it}, axiom, ~q{it}(c))."))
        .collect();
    let folder = Folder::with(&[("p", &format!("{facts} fof(g, conjecture, p(c))."))]);
    let core = |flags: &str| folder.output(&format!("--as cvc4 --dump-unsat-cores {flags} p"));
    let cores = std::collections::BTreeSet::from(["", "--one", "--two", "--three=3", "--four"].map(core));
    assert!(cores.len() > 2 && core("--one") == core("--one"), "{cores:?}");
    assert_eq!(core("--produce-models --enum-inst"), core(""), "lean-auto's flags get the usual search");
}

#[test]
fn a_link_is_a_stand_in_that_owns_up() {
    let folder = Folder::with(&[("p", FROM_COQ)]);
    assert!(folder.output("setup isabelle --dir 'my links'").contains("my links/cvc5'\n"));
    for (name, comment) in [("cvc4", '%'), ("cvc5", '%'), ("eprover", '#'), ("eprover-ho", '#'), ("vampire", '%')] {
        let run = |argument: &str| {
            let output =
                Command::new(folder.path("my links").join(name)).arg(argument).current_dir(folder.path("")).output();
            String::from_utf8(output.unwrap().stdout).unwrap()
        };
        assert!(run("--version").starts_with("herbrand "));
        assert_eq!(run("p"), format!("{comment} SZS status Theorem for p\n"));
    }
}

/// Mock provers in `real/`, which print their name, their arguments and their input, and exit with 7.
fn with_mocks() -> Folder {
    let folder = Folder::with(&[("p", FROM_COQ), ("s", FROM_ISABELLE)]);
    // A shell writes them, since a file that this process has had open for writing may be busy in another test's child.
    let script = r#"mkdir real; for name in eprover epclextract vampire cvc5; do
        printf '#!/bin/sh\nread -r line; printf "%%s|" "real %s" "$@" "$line"; exit 7' $name >real/$name
        chmod +x real/$name; done"#;
    assert!(Command::new("sh").args(["-c", script]).current_dir(folder.path("")).status().unwrap().success());
    folder
}

/// The exit code and all output of a script, with only `links/` and `real/` on `PATH`.
fn shell(folder: &Folder, script: &str) -> (i32, String) {
    let script = format!("exec 2>&1; PATH=$PWD/links:$PWD/real; {script}");
    let output = Command::new("sh").args(["-c", &script]).current_dir(folder.path("")).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_settings_for_isabelle_leave_other_provers_their_helpers() {
    let folder = with_mocks();
    let advice = folder.output("setup isabelle --dir 'my links'");
    let settings: String = advice.split_inclusive('\n').filter(|line| line.starts_with("  ")).collect();
    // Isabelle reads its own settings and then the user's, and exports them all.
    let before = "set -a; PATH=/nowhere; E_HOME=$PWD/real; VAMPIRE_HOME=$PWD/real; CVC5_SOLVER=$PWD/real/cvc5";
    let run = |call: &str| shell(&folder, &format!("{before}\n{settings} echo input | {call}"));
    for (call, reply) in [
        (r#""$E_HOME/eprover" --pos-ext=all 'a b' --cpu-limit=2 -p"#, "eprover|--pos-ext=all|a b|--cpu-limit=2|-p"),
        (r#""$E_HOME/eprover" --version"#, "eprover|--version"),
        (r#""$E_HOME/epclextract" --tstp-out"#, "epclextract|--tstp-out"),
        (r#""$E_HOME/eprover-ho" --print-saturated=ieIE p"#, "eprover|--print-saturated=ieIE|p"),
        (r#""$VAMPIRE_HOME/vampire" --mode clausify -t 5"#, "vampire|--mode|clausify|-t|5"),
        (r#""$CVC5_SOLVER" --lang=tptp p"#, "cvc5|--lang=tptp|p"),
        (r#""$CVC5_SOLVER" --no-stats --proof-format-mode=alethe"#, "cvc5|--no-stats|--proof-format-mode=alethe"),
    ] {
        assert_eq!(run(call), (7, format!("real {reply}|input|")));
    }
    for (call, reply) in [
        (r#""$E_HOME/eprover-ho" --tstp-in --tstp-out --silent --cpu-limit=60 p"#, "# SZS status Theorem"),
        (r#""$VAMPIRE_HOME/vampire" --output_axiom_names on --mode portfolio --input_file p"#, "% SZS status Theorem"),
        (
            r#""$ZIPPERPOSITION_HOME/zipperposition" --input tptp --output tptp --timeout 60.000 p"#,
            "% SZS status Theorem",
        ),
        (r#""$CVC5_SOLVER" --no-stats --sat-random-seed=1 --lang=smt2 s"#, "unsat"),
    ] {
        let (code, output) = run(call);
        assert!(code == 0 && output.starts_with(reply), "{call}: {output}");
    }
    for (call, cause) in [
        (r#"HERBRAND_E_HOME=gone "$E_HOME/eprover" p"#, "cannot pass this call on to gone/eprover"),
        (r#"HERBRAND_E_HOME= "$E_HOME/epclextract""#, "set HERBRAND_E_HOME"),
        // The settings were read twice, so the real program is the link itself.
        (r#"HERBRAND_VAMPIRE_HOME=$VAMPIRE_HOME "$VAMPIRE_HOME/vampire" --mode clausify"#, "no mode `clausify`"),
    ] {
        let (code, output) = run(call);
        assert!(code == 2 && output.contains(cause), "{call}: {output}");
    }
}

#[test]
fn a_shadowed_prover_gets_the_calls_that_are_beyond_us() {
    let folder = with_mocks();
    let advice = folder.output("setup lean --shadow --dir links");
    assert!(
        ["smt true", "smt.trust true", "by an axiom", "links/zipperposition\""].iter().all(|it| advice.contains(it)),
        "{advice}"
    );
    assert!(shell(&folder, "cvc5 --enum-inst s").1.starts_with("unsat\n"));
    assert_eq!(shell(&folder, "echo input | cvc5 --dump-hints"), (7, "real cvc5|--dump-hints|input|".into()));
    assert_eq!(shell(&folder, "cvc5 --as cvc5 --parse-only s").0, 2);
}

#[test]
fn setup_shadows_no_prover_unasked_and_overwrites_nothing() {
    let folder = Folder::with(&[("real/eprover", ""), ("real/cvc5", ""), ("taken/vampire", "mine")]);
    for prover in ["real/eprover", "real/cvc5"] {
        fs::set_permissions(folder.path(prover), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let setup = |arguments: &str| {
        let mut command = folder.command(&format!("setup {arguments}"));
        let path = format!("{}:{}", folder.path("links").display(), folder.path("real").display());
        command
            .env("PATH", path)
            .env("HOME", folder.path("home"))
            .env_remove("XDG_DATA_HOME")
            .output()
            .unwrap()
            .status
            .success()
    };
    let count = |name: &str| fs::read_dir(folder.path(name)).map_or(0, Iterator::count);
    assert!(setup("coq --dir links") && setup("coq --dir links"));
    assert!(count("links") == 2 && !folder.path("links/eprover").exists());
    assert!(setup("coq --dir links --shadow") && count("links") == 3);
    assert!(setup("lean --dir lean") && count("lean") == 1 && folder.path("lean/zipperposition").exists());
    assert!(!setup("coq --dir taken") && count("taken") == 1 && folder.read("taken/vampire") == "mine");
    assert!(setup("why3") && folder.read("home/.local/share/herbrand/why3/herbrand.conf").contains("--time-limit %t"));
}

#[test]
fn gzipped_problems_and_includes_are_read() {
    let gzipped = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let (folder, script) = (Folder::with(&[]), gzipped(FROM_ISABELLE));
    folder.write("facts.gz", gzipped(FROM_COQ));
    folder.write("a.p.gz", gzipped("include('facts.gz')."));
    folder.write("b.gz", &script);
    folder.write("cut.smt2.gz", &script[..script.len() / 2]);
    assert_eq!(folder.output("a.p.gz"), "% SZS status Theorem for a\n");
    assert!(folder.output("b.gz").starts_with("unsat\n"));
    let cut = folder.run("cut.smt2.gz");
    assert!(cut.code == Some(1) && cut.stdout.starts_with("(error \"cannot read cut.smt2.gz"), "{cut:?}");
}

#[test]
fn the_manual_and_the_completions_have_every_command() {
    let folder = Folder::with(&[]);
    for (command, words) in [
        ("man", ["HERBRAND SCHEDULE BUILD", "solver\\-time", ".SH EXAMPLES"]),
        ("completions bash", ["tune", "--solver-time", "why3"]),
    ] {
        let text = folder.output(command);
        assert!(words.iter().all(|word| text.contains(word)), "{text}");
    }
}
