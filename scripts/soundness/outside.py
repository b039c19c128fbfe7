#!/usr/bin/env python3
"""Has checkers that are not ours judge the proofs of a corpus's problems, and prints each that is not accepted.

`carcara` checks proofs in Alethe, and fails if one is invalid.
`gdv` checks the structure and the leaves of proofs in TSTP, with E for the tautologies, and fails if one is bad.
With `--steps` it has E, or else cvc5, prove every step again. GDV is kept from calling its web service.
A problem that GDV misreads is respelled, proved again, and counted apart.
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import TPTP_TOKEN, Corpus, answer, output, statements, with_includes

# For a run to start and to end.
GRACE_SECONDS = 30

# What GDV calls in place of the web service. Its last three arguments are the prover, the seconds and the problem.
# Nothing can prove that a Skolemized formula follows from its parent, so that is not tried.
# Nor is a model of the problem's axioms sought, which says nothing about the proof.
PROVER = """#!/bin/bash
system=${*: -3:1} seconds=${*: -2:1} file=${*: -1} result=Unknown
proves() { "$@" "$file" 2>&1 | grep -qE 'SZS status (Theorem|ContradictoryAxioms|Unsatisfiable)'; }
e() { proves eprover --silent --free-numbers "$@"; }
if [[ $system == E--* && $file != *_model.p && " $SKOLEMIZED " != *" $(basename "$file" _thm.p) "* ]]; then
    if e --auto --cpu-limit=1 ||
        { [[ $file != *_is_tautology_* ]] && proves cvc5 --lang=tptp --full-saturate-quant --tlimit="${seconds}000"; } ||
        e --auto-schedule --cpu-limit="$seconds"; then
        result=Theorem
    fi
fi
echo "RESULT: $file - $system says $result - CPU = 0 WC = 0"
"""

# A verdict, and what is worth printing beside it.
Judgement = tuple[str, str]
MISREAD = "misread by GDV"


def carcara(program: str, problem: Path, printed: str, folder: Path, wait: float) -> Judgement:
    proof = folder / "proof.alethe"
    proof.write_text("".join(re.findall(r"(?m)^\((?:assume|step|anchor|define-fun) .*\n", printed)))
    said = output([program, "check", str(proof), str(problem)], wait)
    verdict = re.search(r"(?m)^(valid|holey|invalid)$", said)
    if verdict and verdict[1] == "invalid":
        proof.write_text("(step t (cl) :rule hole)")
        if "holey" not in output([program, "check", str(proof), str(problem)], wait):
            return "problem not read", ""
    holes = "".join(re.findall(r"(?m)^; Alethe.*", printed))
    return verdict[1] if verdict else "no verdict", holes or said[:300]


def gdv(call: list[str], problem: Path, printed: str, folder: Path, wait: float) -> Judgement:
    proof, prover = folder / "proof.p", folder / "SystemExecution" / "SystemOnTPTP"
    proof.write_text(printed)
    prover.parent.mkdir()
    prover.write_text(PROVER)
    prover.chmod(0o700)
    skolemized = re.findall(r"(?m)^\w+\((\w+),.*inference\(skolemize,", printed)
    environment = {**os.environ, "TPTP_HOME": str(folder), "SKOLEMIZED": " ".join(skolemized)}
    command = [*call, "-T", "-u", "-f", "-q2", "-k", str(folder), "-p", str(problem), str(proof)]
    try:
        done = subprocess.run(command, capture_output=True, env=environment, timeout=wait, check=False)
    except subprocess.TimeoutExpired:
        return "no verdict", "timeout"
    said = (done.stdout + done.stderr).decode(errors="replace")
    complaints = re.findall(r"(?m)^ ?(?:FAILURE|DANGER|GIFTGOD|ERROR|WARNING: Leaf \S+ is not).*", said)
    complaints = [it for it in complaints if not re.search(r"\(forwards esa\)|fails in the forward direction", it)]
    cause = " ".join(complaints)[:300]
    if "status VerifiedBad" in said:
        return "bad", cause
    if "the names don't match" in said or "not expecting number" in said:
        return MISREAD, "quoted names" if "the names don't match" in said else "numerals"
    if complaints or not re.search("status (VerifiedGood|Unknown)", said):
        return "not verified", cause or said[-300:]
    return "accepted", ""


def respelled(problem: Path, library: Path) -> str:
    """GDV misreads the name of a formula if that is quoted, and cannot parse a numeral in FOF."""
    lines = []
    for number, (language, _, role, formula, *_) in enumerate(statements(with_includes(problem, library))):
        plain = TPTP_TOKEN.sub(lambda token: f"numeral_{token[0]}" if token[0].isdigit() else token[0], formula)
        lines.append(f"{language}(name_{number}, {role}, {plain}).\n")
    return "".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("checker", choices=["carcara", "gdv"])
    parser.add_argument("program", help="the checker's path")
    parser.add_argument("suites", nargs="+", metavar="CORPUS:SUITE,...", help="a folder with index.tsv, and suites")
    parser.add_argument("--count", type=int, help="stop after so many proofs, of problems drawn at random")
    parser.add_argument("--time", type=float, default=5, help="the seconds of each search; default 5")
    parser.add_argument("--patience", type=int, default=30, help="GDV's seconds for each step; default 30")
    parser.add_argument("--wait", type=float, default=600, help="the checker's seconds for each proof; default 600")
    parser.add_argument("--steps", action="store_true", help="have GDV check every step")
    parser.add_argument("--strategy", help="a SPEC to run in place of the schedule")
    parser.add_argument("--keep", type=Path, help="a folder for the proofs that are not accepted")
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    arguments = parser.parse_args()

    problems: list[tuple[Path, str]] = []
    for folder, _, suites in (it.rpartition(":") for it in arguments.suites):
        corpus = Corpus(Path(folder))
        theorems = [it for it in corpus.problems(suites.split(",")) if corpus.status.get(it) != "sat"]
        problems += [(Path(folder), it) for it in theorems if it.endswith(".smt2") == (arguments.checker == "carcara")]
    Random(arguments.seed).shuffle(problems)
    # GDV keeps very long strings on its stack.
    resource.setrlimit(resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2)
    flags = [f"-t{arguments.patience}"] + ([] if arguments.steps else ["-d"])
    command = [arguments.binary, "--proof"]
    command += [f"--strategy={arguments.strategy}"] if arguments.strategy else []
    command += ["--proof-format=alethe"] if arguments.checker == "carcara" else []
    tally: Counter[str] = Counter()

    def judge(problem: Path, library: Path, time: float) -> tuple[Judgement, str] | None:
        printed = output(["env", f"TPTP={library}", *command, f"-t{time}", str(problem)], time + GRACE_SECONDS)
        if answer(printed) != "unsat":
            return None
        if not re.search(r"(?m)^\(step |^% SZS output end", printed):
            return ("no proof", printed[:300]), printed
        with tempfile.TemporaryDirectory() as folder:
            if arguments.checker == "carcara":
                return carcara(arguments.program, problem, printed, Path(folder), arguments.wait), printed
            call = ["env", f"TPTP={library}", arguments.program, *flags]
            return gdv(call, problem, printed, Path(folder), arguments.wait), printed

    def run(corpus: Path, problem: str) -> None:
        is_wanted = not arguments.count or tally.total() < arguments.count
        if not (judged := is_wanted and judge(corpus / problem, corpus / "tptp", arguments.time)):
            return
        (verdict, cause), printed = judged
        if verdict == MISREAD:
            with tempfile.NamedTemporaryFile("w", suffix=".p") as copy:
                print(respelled(corpus / problem, corpus / "tptp"), file=copy, flush=True)
                if judged := judge(Path(copy.name), corpus / "tptp", arguments.time + GRACE_SECONDS):
                    (verdict, other), printed = judged
                    verdict, cause = f"{verdict} when respelled", f"{cause} {other}"
        tally[verdict] += 1
        if verdict not in ("valid", "accepted"):
            print(f"{problem}: {verdict}: {' '.join(cause.split())}", flush=True)
            if arguments.keep:
                (arguments.keep / f"{Path(problem).name}.proof").write_text(printed)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(lambda job: run(*job), problems))
    print(f"{tally.total()} refuted: " + ", ".join(f"{count} {verdict}" for verdict, count in tally.most_common()))
    return int(any(verdict.startswith(("invalid", "bad")) for verdict in tally))


if __name__ == "__main__":
    sys.exit(main())
