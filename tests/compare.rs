//! `herbrand compare`.

#[path = "common/folder.rs"]
mod folder;

use folder::Folder;

const TABLE: &str = "problem,strategy,result,seconds,limit,expected
x/p,a,unsat,1,10,\nx/p,b,unsat,3,10,\nx/q,a,timeout,10,10,\nx/q,b,sat,4,10,\nx/r,a,unsat,2,10,\nx/r,b,unknown,1,10,
y/s,a,unsat,9,10,\ny/t,a,sat,1,10,\ny/t,b,unsat,1,10,\ny/u,a,unsat,1,10,unsat\ny/u,b,sat,1,10,unsat\n";

#[test]
fn the_figures_are_those_worked_out_by_hand() {
    let folder = Folder::with(&[("t.csv", TABLE)]);
    let printed = folder.output("compare t.csv --export out");
    assert!(printed.contains("`b` against `a`:\n  1 gained\n    x/q\n  2 lost\n    x/r\n    y/u\n"), "{printed}");
    for (file, expected) in [
        (
            "summary",
            "strategy,solved,PAR-2,unique,wrong,not run\na,4,8.833,3,0,0\nb,2,14.500,1,1,1\nvirtual best,5,6.167,,,\n",
        ),
        ("solved", "family,problems,a,b,virtual best\nx,3,2,2,3\ny,3,2,0,2\n(all),6,4,2,5\n"),
        (
            "par2",
            "family,problems,a,b,virtual best\nx,3,7.667,9.000,2.333\ny,3,10.000,20.000,10.000\n(all),6,8.833,14.500,6.167\n",
        ),
        ("unique", "strategy,problem,seconds\na,x/r,2\na,y/s,9\na,y/u,1\nb,x/q,4\n"),
        ("changes", "strategy,change,problem,seconds\nb,gained,x/q,4\nb,lost,x/r,2\nb,lost,y/u,1\n"),
        ("disagreements", "problem,expected,say sat,say unsat,wrong\ny/t,,a,b,\ny/u,unsat,b,a,b\n"),
    ] {
        assert_eq!(folder.read(&format!("out/{file}.csv")), expected);
    }
    assert!(folder.read("out/solved.tex").contains("x & 3 & 2 & 2 & 3 \\\\\n"));
    assert_eq!(folder.read("out/scatter-2.svg").matches("<circle").count(), 5);
    assert!(folder.output("compare t.csv -t 2 --common --baseline b").contains("Of 5 problems, within 2 s"));
    assert!(folder.failure("compare t.csv --baseline '*'").contains("just one of `a`, `b`"));
    assert!(folder.failure("compare t.csv -o t.csv").contains("would replace the input"));
}

#[test]
fn two_runs_of_one_strategy_are_compared_and_not_merged() {
    let table = |first, second| format!("problem,strategy,result,seconds\np,s,{first},1\nq,s,{second},1\n");
    let (old, new) = (table("sat", "timeout"), table("timeout", "sat"));
    let folder = Folder::with(&[
        ("old.csv", &old),
        ("new.csv", &new),
        ("more.csv", &new.replace("\np,", "\nr,").replace("\nq,", "\nt,")),
    ]);
    assert!(
        folder
            .output("compare old.csv new.csv")
            .contains("`s (new)` against `s (old)`:\n  1 gained\n    q\n  1 lost\n    p\n")
    );
    folder.write("short.csv", "problem,strategy,result,seconds,limit\np,s,timeout,1,1\n");
    folder.write("long.csv", "problem,strategy,result,seconds,limit\np,s,sat,2,5\n");
    assert!(folder.output("compare short.csv long.csv").contains("0 gained"));
    for merged in ["old.csv more.csv", "old.csv new.csv --repeats best"] {
        let printed = folder.output(&format!("compare {merged}"));
        assert!(!printed.contains("against") && printed.contains("\n     2  "), "{printed}");
    }
}

#[test]
fn a_name_stays_text_in_every_format() {
    let folder = Folder::with(&[("t.csv", "problem,=cmd|x,<b>\\input{a}--b_1\n[p]<i>,1,\nq\u{1b}[2J,,2\n")]);
    assert!(!folder.output("compare t.csv --export out -o page.html").contains('\u{1b}'));
    assert!(folder.read("out/summary.csv").contains("\n'=cmd|x,1,"));
    let latex = r"\textless{}b\textgreater{}\textbackslash{}input\{a\}-{}-b\_1 & 1";
    assert!(folder.read("out/summary.tex").contains(latex), "{}", folder.read("out/summary.tex"));
    for file in ["page.html", "out/cactus.svg", "out/scatter-2.svg"] {
        let text = folder.read(file);
        assert!(
            text.contains("&#60;b&#62;") && ["<b>\\", "<i>", "<script", "src="].iter().all(|it| !text.contains(it)),
            "{text}"
        );
    }
}
