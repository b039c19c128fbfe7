"""Reads a corpus and tables of runs on it, and judges the answers."""

import csv
import gzip
import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

ANSWERS = ("sat", "unsat")
# One problem in so many is held out of fitting, to show how well the fit carries over.
HELD_OUT = 5


@dataclass(frozen=True)
class Run:
    answer: str
    seconds: float


# By prover or strategy, then by problem.
Runs = dict[str, dict[str, Run]]


def read_runs(file: Path) -> Runs:
    """A table as `race` or `herbrand bench` writes it. An answer after the limit is a timeout."""
    runs: Runs = defaultdict(dict)
    with gzip.open(file, "rt") if file.suffix == ".gz" else file.open() as text:
        for row in csv.DictReader(text):
            is_late = float(row["seconds"]) > float(row["limit"])
            run = Run("timeout" if is_late else row["answer"], float(row["seconds"]))
            runs[row.get("prover") or row["strategy"]][row["problem"]] = run
    return dict(runs)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def problem_key(problem: str) -> str:
    return digest(Path(problem).name)


def is_held_out(key: str) -> bool:
    return int(key, 16) % HELD_OUT == 0


class Corpus:
    def __init__(self, folder: Path) -> None:
        self.recorded = read_runs(folder / "peers.csv") if (folder / "peers.csv").exists() else {}
        self.suites: dict[str, list[str]] = defaultdict(list)
        # What the problem declares, and what the recorded provers add to that.
        self.declared: dict[str, str] = {}
        self.status: dict[str, str] = {}
        with (folder / "index.tsv").open() as index:
            for row in csv.DictReader(index, delimiter="\t"):
                problem = row["problem"]
                self.suites[row["suite"]].append(problem)
                self.declared[problem] = row["expected"]
                said = {runs[problem].answer for runs in self.recorded.values() if problem in runs} & set(ANSWERS)
                if row["expected"] in ANSWERS or len(said) == 1:
                    self.status[problem] = row["expected"] if row["expected"] in ANSWERS else said.pop()

    def problems(self, suites: Iterable[str]) -> list[str]:
        return [problem for suite in suites for problem in self.suites[suite]]

    def solved(self, runs: dict[str, Run], problems: Iterable[str]) -> dict[str, float]:
        """With their times. A `sat` counts only if the corpus or a recorded prover confirms it."""
        return {it: runs[it].seconds for it in problems if runs[it].answer == self.status.get(it, "unsat")}

    def wrong(self, runs: dict[str, Run]) -> list[str]:
        return [
            it for it, run in runs.items() if run.answer in ANSWERS and self.status.get(it, run.answer) != run.answer
        ]

    def unconfirmed(self, runs: dict[str, Run]) -> list[str]:
        return [it for it, run in runs.items() if run.answer == "sat" and it not in self.status]
