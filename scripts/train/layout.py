#!/usr/bin/env python3
"""Lays out the problems that weights and schedules may be trained on, in one folder with an index.

Suites that are kept for testing are left out. The TPTP's formulas are shuffled, as at CASC, since their order often
gives the proof away. A hammer's order is its own ranking of the premises, so that stays.

Benchmarks lack the small problems that people type, so the tests' cases are added, and some random ones. Few have
thousands of premises, so each of Mizar's large problems also lends its premises to the theorems before its goal.
"""

import argparse
import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT, Row, index_rows, shuffled, write_index
from soundness.formulas import smtlib
from soundness.generator import generate

# These have a training side, whose names begin with `train-`.
TEST_SUITES = ("casc-", "isabelle-ho", "hol4-ho", "metamath")
RANDOM_PROBLEMS = 600
# A theorem of Mizar, with its number and its article. Each formula has a line.
THEOREM = re.compile(r"fof\(t(\d+)_(\w+), (axiom|conjecture),")


def save(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)


def copy(row: Row, source: Path, folder: Path) -> Row:
    file, content = folder / row["problem"], (source / row["problem"]).read_bytes()
    if row["problem"].startswith("tptp/Problems/") and "hol4" not in row["suite"]:
        content = shuffled(file.name, content)
    save(file, content)
    return {**row, "sha256": hashlib.sha256(content).hexdigest()}


def small_problems() -> Iterator[tuple[str, bytes]]:
    yield from ((file.name, file.read_bytes()) for file in sorted((ROOT / "tests/cases").glob("*.smt2")))
    yield from ((f"{seed}.smt2", smtlib(generate(Random(seed))).encode()) for seed in range(RANDOM_PROBLEMS))


def earlier_theorems(folder: Path, rows: list[Row]) -> Iterator[tuple[str, bytes]]:
    """Only those of the goal's own article, since other articles may be kept for testing."""
    taken = {Path(row["problem"]).stem.partition("__")[2] for row in rows}
    for problem in sorted(row["problem"] for row in rows):
        text = (folder / problem).read_text().replace("include('", f"include('../{Path(problem).parent}/")
        lines = [(THEOREM.match(line), line) for line in text.splitlines(keepends=True)]
        (article,) = (found[2] for found, _ in lines if found and found[3] == "conjecture")
        numbered = [(int(found[1]) if found and found[2] == article else 0, line) for found, line in lines]
        for goal in sorted(number for number, _ in numbered if number):
            if (name := f"t{goal}_{article}") not in taken:
                taken.add(name)
                kept = (
                    line.replace("axiom", "conjecture", 1) if number == goal else line
                    for number, line in numbered
                    if number <= goal
                )
                yield f"{article}__{name}.p", "".join(kept).encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the problems go")
    parser.add_argument("sources", type=Path, nargs="+", help="folders of problems, each with an index.tsv")
    arguments = parser.parse_args()

    rows: dict[str, Row] = {}
    for source in arguments.sources:
        for row in index_rows(source / "index.tsv"):
            if not row["suite"].startswith(TEST_SUITES):
                rows[row["problem"]] = copy(row, source, arguments.folder)
        for included in source.rglob("*.ax"):
            save(arguments.folder / included.relative_to(source), included.read_bytes())
    large = [row for row in rows.values() if row["suite"] == "mizar-large"]
    for suite, made in (("small", small_problems()), ("mizar-earlier", earlier_theorems(arguments.folder, large))):
        for name, content in made:
            save(arguments.folder / (problem := f"{suite}/{name}"), content)
            facts = {"expected": "unknown", "source": "", "sha256": hashlib.sha256(content).hexdigest()}
            rows[problem] = {"suite": suite, "problem": problem, **facts}
    write_index(arguments.folder / "index.tsv", list(rows.values()))
    print(f"{len(rows)} problems are in {arguments.folder}")


if __name__ == "__main__":
    main()
