#!/usr/bin/env python3
"""Runs every script on tiny inputs, so that none is found broken on the day that it is needed.

The scripts run in a copy of the project, since some write into it. The exit code is 1 if one fails, or has no test here.
"""

import argparse
import csv
import gzip
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path

from common import ANSWERS, ROOT, output, read_runs, shuffled
from measure.benchmarks import RACED, RECORDED, SUITES
from train.rebuild import kind

PROBLEMS = ROOT / "tests/release/problems"
THEOREMS = ["ancestors.p", "nested.p", "lists.smt2"]
NON_THEOREMS = ["converse.p", "bounded.smt2"]
# Of each table from which the built-in schedules are made, so many solved problems of each class and answer are kept.
TABLE_PROBLEMS = 12
CHECKER = """if [ "$1" = check ]; then grep -q '(cl)' "$2" && echo valid
else grep -q false "${*: -1}" && echo status VerifiedGood; fi"""


class Project:
    """A copy of the scripts and of what they write, with a corpus of a few problems."""

    def __init__(self, folder: Path, binary: Path) -> None:
        self.folder, self.binary = folder, str(binary)
        self.scripts_run: set[str] = set()
        for name in ["scripts", "schedules", "weights", "docs"]:
            shutil.copytree(ROOT / name, folder / name)
        for name in ["src", "tests", "examples", "strategies", "LICENSE-MIT", "LICENSE-APACHE"]:
            (folder / name).symlink_to(ROOT / name)
        self.make_corpus()
        for table in folder.glob("schedules/runs/*.csv.gz"):
            shorten(table)

    def write(self, name: str, text: str) -> Path:
        file = self.folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(gzip.compress(text.encode()) if file.suffix == ".gz" else text.encode())
        return file

    def make_corpus(self) -> None:
        """Every suite has a problem, and every prover is said to have solved it."""
        index, runs = "suite\tproblem\texpected\n", "suite,problem,prover,answer,seconds,limit\n"
        for at, suite in enumerate(SUITES):
            answer, names = (
                ("sat", NON_THEOREMS) if suite == "nontheorem" else ("unsat", [THEOREMS[at % len(THEOREMS)]])
            )
            for name in names:
                self.write(f"corpus/{suite}/{name}", (PROBLEMS / name).read_text())
                index += f"{suite}\t{suite}/{name}\t{answer}\n"
                runs += "".join(f"{suite},{suite}/{name},{prover},{answer},0.1,30\n" for prover in RACED | RECORDED)
        self.write("corpus/index.tsv", index)
        self.write("corpus/peers.csv", runs)
        for table in self.folder.glob("docs/**/race*.csv.gz"):
            self.write(str(table), runs)

    def run(self, script: str, *arguments: str, prints: str = "", codes: tuple[int, ...] = (0,)) -> None:
        self.scripts_run.add(script)
        command = [f"scripts/{script}", *arguments]
        environment = {**os.environ, "PATH": f"{self.folder}/mocks:{os.environ['PATH']}"}
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        is_right = done.returncode in codes and re.search(prints, done.stdout) and "Traceback" not in done.stderr
        expect(is_right, f"{' '.join(command)} exits with {done.returncode}:\n{done.stdout}{done.stderr}")


def expect(condition: object, failure: str) -> None:
    if not condition:
        raise AssertionError(failure)


def shorten(table: Path) -> None:
    with gzip.open(table, "rt", newline="") as file:
        rows = list(csv.DictReader(file))
    kept: set[str] = set()
    for name, answer in product(set(map(kind, rows)), ANSWERS):
        problems = sorted({row["problem"] for row in rows if row["answer"] == answer and kind(row) == name})
        kept.update(problems[:: len(problems) // TABLE_PROBLEMS + 1])
    with gzip.open(table, "wt", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(row for row in rows if row["problem"] in kept)


def benchmarks(project: Project) -> None:
    project.run("measure/experiments.py", project.binary, "corpus", "experiments")
    written = [*project.folder.glob("docs/**/benchmarks.md"), *project.folder.glob("docs/**/cactus.svg")]
    for file in written:
        file.unlink()
    project.run("measure/benchmarks.py", project.binary, "corpus")
    page, plot = (file.read_text() for file in written)
    expect(
        "| hammers | the six above | 6 |" in page and "Herbrand: 2" in plot, f"the page or its plot is wrong:\n{page}"
    )


def given(project: Project) -> None:
    project.write("endless/a.p", "cnf(a, axiom, tree(leaf)). cnf(b, axiom, tree(f(X,Y)) | ~tree(X) | ~tree(Y)).")
    project.write("endless/index.tsv", "suite\tproblem\texpected\nall\ta.p\tsat\n")
    options = ["--suites=all", "--count=1", "--time=2"]
    project.run("measure/given.py", project.binary, "endless", *options, prints="over 1 problems")


def instructions(project: Project) -> None:
    options = ["--suites=isabelle", "--count=1"]
    project.run("measure/instructions.py", "corpus", project.binary, *options, prints=r"[1-9].* M reading")


def limits(project: Project) -> None:
    # Their verdicts are about time, so a busy machine may fail them.
    project.run("measure/limits.py", project.binary, "overshoot", "corpus", "1", prints=r"crashes: \[\]", codes=(0, 1))
    project.run("measure/limits.py", project.binary, "growth", "--axioms=1000", prints="grow by", codes=(0, 1))


def preprocess(project: Project) -> None:
    # On a busy machine the peers may run out of time.
    project.run(
        "measure/preprocess.py", project.binary, "corpus", "peers", "--count=5", prints=" 0 failed", codes=(0, 1)
    )
    project.run("measure/preprocess.py", project.binary, "corpus", "time", prints="sub on 1 problems")


def steps(project: Project) -> None:
    files = [project.binary, "corpus", "steps.csv"]
    project.run("measure/steps.py", "record", *files, "--count=1", "--steps=20000", prints="on 1 problems")
    project.run("measure/steps.py", "compare", *files, "--every=10", prints=r"all +[1-9]\d* +0 +0 +0\n")
    rows = ["e,isabelle/ancestors.p,20000,Theorem,1", "u,isabelle/ancestors.p,20000,GaveUp,1", "s,none,1,,0"]
    project.write("steps.csv", "\n".join(["strategy,problem,limit,answer,steps", *rows]))
    differences = r"all +0 +1 \(.*\) +0 +1\n(.*\n).*under 'u': GaveUp"
    project.run("measure/steps.py", "compare", *files, "--matching=^[eu]", prints=differences, codes=(1,))


def certificates(project: Project) -> None:
    parser = f"--parser={Path(project.binary).parent}/examples/count_statements"
    audit = ["soundness/certificates.py", project.binary, "corpus", "corpus/peers.csv"]
    project.run(*audit, "accept", prints="2 model accepted.* 13 proof accepted")
    project.run(*audit, "reprove", "--count=1", parser, prints="1 proofs parsed.*steps re-proved")
    project.run(*audit, "cores", "--count=3", prints="3 refuted by a peer")


def check_models(project: Project) -> None:
    project.run("soundness/check_models.py", project.binary, "corpus", "--time=30", prints="^2 confirmed")


def differential(project: Project) -> None:
    for options in ([], ["--shipped"]):
        project.run("soundness/differential.py", project.binary, "--count=8", *options, prints="as Z3 says")


def theories(project: Project) -> None:
    for options in ([], ["--dialogues"]):
        project.run("soundness/theories.py", project.binary, "--count=8", *options, prints="as Z3 says")


def outside(project: Project) -> None:
    """Neither checker comes in a package, so a mock looks for the last step."""
    checker = project.write("mocks/checker", f"#!/bin/bash\n{CHECKER}\n")
    checker.chmod(0o755)
    for name, prints in [("gdv", r"refuted: \d accepted$"), ("carcara", r"refuted: \d valid$")]:
        suites = "corpus:" + ",".join(SUITES)
        project.run("soundness/outside.py", project.binary, name, str(checker), suites, "--count=1", prints=prints)


def coq(project: Project) -> None:
    options = ["--provers=herbrand", "--files=Sets/Powerset_facts", "--count=1", "--time=1", "--replay=1"]
    project.run("measure/coq.py", project.binary, *options, prints="herbrand: of 1 lemmas")


def dialogue(project: Project) -> None:
    for measure, prints in [("rounds", "ratio"), ("memory", "kB after")]:
        project.run("measure/dialogue.py", project.binary, measure, "--rounds=10", prints=prints)


def shapes(project: Project) -> None:
    project.run("measure/shapes.py", project.binary, "--size=30", prints="conjectures: ", codes=(0, 1))


def saturations(project: Project) -> None:
    project.run("soundness/saturations.py", project.binary, "corpus", "--time=2", prints=r"\d+ unsat")
    project.write("wrong/index.tsv", "suite\tproblem\texpected\nall\ta.p\tunsat\n")
    project.write("wrong/a.p", "cnf(a, axiom, s(X) != z). cnf(b, axiom, p(s(X)) = X).")
    project.run("soundness/saturations.py", project.binary, "wrong", "--time=30", prints="1 FAILED", codes=(1,))


def lowering(project: Project) -> None:
    project.write("higher/index.tsv", "suite\tproblem\texpected\nall\tcantor.p\tunsat\nall\topen.p\tsat\n")
    project.write("higher/cantor.p", (ROOT / "examples/cantor.p").read_text())
    project.write("higher/open.p", "thf(goal, conjecture, ![F: $i > $i, X: $i]: ((F @ X) = X)).")
    project.run("measure/lowering.py", project.binary, "read", "higher", prints="2 of 2 read")
    project.run("measure/lowering.py", project.binary, "growth", "--size=200", prints="grow by", codes=(0, 1))
    audit = ["soundness/lowerings.py", project.binary, "higher", "--suites=all", "--strategies=3"]
    project.run(*audit, prints="schedule: 1 sat")
    project.write("higher/index.tsv", "suite\tproblem\texpected\nall\topen.p\tunsat\n")
    project.run(*audit, "--time=30", prints="1 FAILED", codes=(1,))


def fuzz(project: Project) -> None:
    """The fuzzer takes minutes to build, so a mock of `cargo fuzz` makes one that counts what it is given."""
    project.write("feed", '#!/bin/sh\necho "$HERBRAND_TARGET" $(ls inputs | wc -l) $(wc -l <words)\n')
    project.write("mocks/cargo", "#!/bin/sh\ninstall -D feed target/fuzz/build/mock/release/feed\n").chmod(0o755)
    for target in ["search", "table"]:
        project.run("soundness/fuzz.py", project.binary, target, prints=rf"^{target} [1-9]\d* [1-9]")


def races(project: Project) -> None:
    original = project.write("sources/deep/a.p", "% A remark.\n" + (PROBLEMS / "ancestors.p").read_text()).read_bytes()
    files = {"casc-fof\tcasc/a.p": shuffled("a.p", original), "ground\tb.smt2": b"(assert false)(check-sat)"}
    project.write("sources/renamed", "(assert false)(check-sat)")
    rows = "".join(f"{name}\tunsat\tus\t{hashlib.sha256(content).hexdigest()}\n" for name, content in files.items())
    project.write("small.tsv", f"suite\tproblem\texpected\tsource\tsha256\n{rows}lost\tc.p\tsat\tthem\t0\n")
    project.run("measure/gather.py", "--index=small.tsv", "set", "sources", prints="2 of 3.*\nlost lacks 1", codes=(1,))
    provers, options = ["herbrand", "eprover", "cvc5", "z3"], ["--index=small.tsv", "-scasc-fof,ground", "-t30"]
    project.run("measure/races.py", project.binary, "set", *provers, *options, "-oraces.csv")
    project.run("measure/races.py", project.binary, "set", "herbrand", *options, "--cores=2", "-ocores.csv")
    tables = (read_runs(project.folder / name) for name in ("races.csv", "cores.csv"))
    answers = [run.answer for table in tables for runs in table.values() for run in runs.values()]
    expect(answers == ["unsat"] * 9, f"the provers say {answers}")
    project.run("measure/cvc5_package.py", "set/b.smt2", prints="^unsat")


def workbench(project: Project) -> None:
    measure = ["measure/workbench.py", project.binary]
    project.run(*measure, "scale", "--problems=100", "--strategies=25", "--repeats=1", prints="grows by")
    project.run(*measure, "methods", "corpus/peers.csv:1", prints="mean of `solved`.*100.00")
    project.run(*measure, "kills", "--count=2", prints="processes left", codes=(0, 1))


def campaign(project: Project) -> None:
    project.write("source/tptp/Problems/a.p", "include('Axioms/b.ax').\nfof(goal, conjecture, p(c)).")
    project.write("source/tptp/Axioms/b.ax", "fof(all, axiom, ![X]: p(X)).")
    rows = "train-fof\ttptp/Problems/a.p\tunsat\tus\ncasc-fof\tsecret.p\tunsat\tus\n"
    project.write("source/large/b.ax", "fof(t1_b, axiom, p(c)).\n")
    theorems = "fof(t10_a, conjecture, q).\nfof(t2_a, axiom, p(c)).\nfof(t3_a, axiom, ~p(c)).\n"
    project.write("source/large/a__t10_a.p", f"include('b.ax').\n{theorems}")
    rows += "mizar-large\tlarge/a__t10_a.p\tunsat\tus\n"
    project.write("source/index.tsv", f"suite\tproblem\texpected\tsource\n{rows}")
    project.run("train/layout.py", "training", "source")
    earlier = {file.name: file.read_text() for file in (project.folder / "training/mizar-earlier").iterdir()}
    expect(sorted(earlier) == ["a__t2_a.p", "a__t3_a.p"], "other theorems than the article's earlier ones are goals")
    expect(earlier["a__t2_a.p"] == "include('../large/b.ax').\nfof(t2_a, conjecture, p(c)).\n", "a later one is kept")
    expect("secret" not in (project.folder / "training/index.tsv").read_text(), "a test problem is laid out")
    project.write("schedules/problems.tsv", "class\tproblem\ntiny\ttptp/Problems/a.p\n")
    options = ["--budget=4", "--for=2s", "--strategy=u", "-j1"]
    project.run("train/campaign.py", project.binary, "training", "tiny", *options, prints="The tables have")
    runs = read_runs(project.folder / "schedules/runs/tiny.csv.gz")
    expect(runs["u"]["tptp/Problems/a.p"].answer == "unsat", "the run is not in the table")
    table = project.folder / "training/tiny.runs.csv"
    table.write_text(re.sub(r"(?m),u,unsat,[\d.]+,", ",u,unsat,0.9999,", table.read_text()))
    project.run("train/campaign.py", "--refresh", project.binary, "training", "tiny", *options)
    expect(",u,unsat," in table.read_text() and "0.9999" not in table.read_text(), "the run is not repeated")


def rebuild(project: Project) -> None:
    project.run("train/rebuild.py", project.binary, prints="any.json has changed")
    command = [project.binary, f"--schedule={project.folder}/schedules/any.json", "--steps=1000000"]
    expect("Theorem" in output([*command, f"{PROBLEMS}/ancestors.p"], 60), "the rebuilt schedule does not run")


def sample(project: Project) -> None:
    project.run("train/sample.py", "unit-equality", "--count=3", prints=r"^(saturation.*\n){3}$")


def starexec(project: Project) -> None:
    project.run("package/starexec.sh", "herbrand.tgz", project.binary)
    expect("bin/starexec_run_theorem" in output(["tar", "-tf", f"{project.folder}/herbrand.tgz"], 60), "no run script")
    (project.folder / "scripts/package/herbrand").symlink_to(project.binary)
    project.run("package/starexec_run.sh", "corpus/isabelle/ancestors.p", prints="Theorem.*\n% SZS output start")


TESTS: list[Callable[[Project], None]] = [
    *(benchmarks, coq, dialogue, given, instructions, limits, lowering, preprocess, races, shapes, steps, workbench),
    *(certificates, check_models, differential, outside, saturations, theories, fuzz),
    *(campaign, rebuild, sample, starexec),
]


def untested(scripts_run: set[str]) -> list[str]:
    """The scripts that were not run, and the modules that nothing imports."""
    folder = ROOT / "scripts"
    files = sorted(file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    imports = " ".join(re.findall(r"(?m)^(?:from|import) .*", "".join(file.read_text() for file in files)))

    def is_tested(file: Path) -> bool:
        if file.suffix == ".sh" or file.read_text().startswith("#!"):
            return str(file.relative_to(folder)) in scripts_run or file.samefile(__file__)
        return file.suffix != ".py" or file.stem in re.findall(r"\w+", imports)

    return [str(file.relative_to(ROOT)) for file in files if not is_tested(file)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a debug build, beside its folder of examples")
    parser.add_argument("--only", nargs="+", choices=[test.__name__ for test in TESTS], help="run only these tests")
    arguments = parser.parse_args()

    failures = []
    with tempfile.TemporaryDirectory() as folder:
        project = Project(Path(folder), arguments.binary.resolve())
        for test in (test for test in TESTS if not arguments.only or test.__name__ in arguments.only):
            start = time.monotonic()
            try:
                test(project)
            except AssertionError as failure:
                failures.append(f"{test.__name__} FAILED: {failure}")
            print(f"{test.__name__}: {time.monotonic() - start:.1f} s", flush=True)
    if not arguments.only:
        failures += [f"{file} has no smoke test" for file in untested(project.scripts_run)]
    print("\n".join(failures) or "all passed")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
