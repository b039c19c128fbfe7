#!/usr/bin/env python3
"""Measures preprocessing on a corpus.

`peers` has Z3 (SMT-LIB) and cvc5 (TPTP) solve what `herbrand preprocess` prints, and fails if they
reject it, contradict a known answer or decide less than half. `time` reports how long a pass takes.
"""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ANSWERS, Corpus

COMPLETE_PASSES = "u select=0 sub=normal prune=on unfold=30 miniscope=on sorts=on"
SZS = {"Theorem": "unsat", "Unsatisfiable": "unsat", "Satisfiable": "sat", "CounterSatisfiable": "sat"}
PEER_SECONDS = 1.0


@dataclass(frozen=True)
class Problem:
    suite: str
    path: Path
    expected: str
    # The time that the peer for its language took on the original, or infinity.
    seconds: float


def read_corpus(folder: Path) -> list[Problem]:
    def seconds(problem: str) -> float:
        run = corpus.recorded["z3" if problem.endswith(".smt2") else "cvc5"].get(problem)
        return run.seconds if run and run.answer in ANSWERS else float("inf")

    corpus = Corpus(folder)
    return [
        Problem(suite, folder / problem, corpus.declared[problem], seconds(problem))
        for suite, problems in corpus.suites.items()
        for problem in problems
    ]


def sample(problems: list[Problem], expected: str, count: int) -> list[Problem]:
    """A fixed choice among the problems with this answer, those that the peers solve quickly first."""
    fitting = [problem for problem in problems if problem.expected == expected]
    random.Random(0).shuffle(fitting)
    return sorted(fitting, key=lambda problem: max(problem.seconds, PEER_SECONDS / 2))[:count]


def ask_peer(problem: Problem, text: bytes) -> str:
    """`sat`, `unsat`, `unknown`, or what the peer has against the text."""
    mode = "--finite-model-find" if problem.expected == "sat" else "--full-saturate-quant"
    command = ["z3", "-smt2"] if problem.path.suffix == ".smt2" else ["cvc5", "--lang=tptp", mode]
    with tempfile.NamedTemporaryFile(suffix=problem.path.suffix) as file:
        file.write(text)
        file.flush()
        try:
            run = subprocess.run(
                [*command, file.name], capture_output=True, text=True, timeout=PEER_SECONDS, check=False
            )
        except subprocess.TimeoutExpired:
            return "unknown"
    if "(error" in run.stdout or run.returncode != 0:
        return " ".join((run.stdout + run.stderr).split())[:200]
    status = re.search(r"SZS status (\w+)", run.stdout)
    return SZS.get(status[1], "unknown") if status else run.stdout.strip()


def check_peers(herbrand: str, problems: list[Problem], count: int, flags: list[str]) -> bool:
    satisfiable = count * 2 // 5
    chosen = sample(problems, "sat", satisfiable) + sample(problems, "unsat", count - satisfiable)
    outcomes: Counter[tuple[str, str, str]] = Counter()
    for problem in chosen:
        command = [herbrand, "preprocess", "--strategy", COMPLETE_PASSES, *flags, str(problem.path)]
        answer = ask_peer(problem, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        outcome = {problem.expected: "decided", "unknown": "undecided"}.get(answer, "failed")
        if outcome == "failed":
            print(f"{problem.path}: expected {problem.expected}, got {answer}")
        outcomes["SMT-LIB" if problem.path.suffix == ".smt2" else "TPTP", problem.expected, outcome] += 1
    for (language, expected, outcome), number in sorted(outcomes.items()):
        print(f"{language:8} {expected:6} {outcome:10} {number:4}")
    totals = Counter(outcome for _, _, outcome in outcomes.elements())
    print(f"{totals['decided']} of {len(chosen)} decided, {totals['failed']} failed")
    return totals["failed"] == 0 and 2 * totals["decided"] >= len(chosen)


def time_pass(herbrand: str, problems: list[Problem], name: str, strategy: str) -> None:
    times: list[float] = []
    for problem in problems:
        command = [herbrand, "--strategy", strategy, "--steps", "1", "--stats", "--json", str(problem.path)]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        result = json.loads(next(line for line in output.splitlines() if line.startswith("{")))
        times += [1000 * it["seconds"] for it in result["slices"][0]["stats"]["passes"] if it["pass"] == name]
    if not times:
        sys.exit(f"no pass `{name}` ran")
    print(f"{name} on {len(times)} problems: median {statistics.median(times):.3f} ms, most {max(times):.3f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herbrand", help="the binary")
    parser.add_argument("corpus", type=Path, help="the folder with index.tsv and peers.csv")
    commands = parser.add_subparsers(dest="command", required=True)
    peers = commands.add_parser("peers")
    peers.add_argument("--count", type=int, default=200, help="two fifths are satisfiable")
    peers.add_argument("--keep-structure", action="store_true")
    timing = commands.add_parser("time")
    timing.add_argument("--suite", default="isabelle")
    timing.add_argument("--pass", dest="name", default="sub")
    timing.add_argument("--strategy", default="e select=0 sub=normal")
    arguments = parser.parse_args()

    os.environ["TPTP"] = str(arguments.corpus / "tptp")
    problems = read_corpus(arguments.corpus)
    if arguments.command == "time":
        suite = [problem for problem in problems if problem.suite == arguments.suite]
        time_pass(arguments.herbrand, suite, arguments.name, arguments.strategy)
    else:
        flags = ["--keep-structure"] if arguments.keep_structure else []
        sys.exit(0 if check_peers(arguments.herbrand, problems, arguments.count, flags) else 1)


if __name__ == "__main__":
    main()
