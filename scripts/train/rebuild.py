#!/usr/bin/env python3
"""Rebuilds the built-in schedules from the tables of runs in schedules/runs.

Every list comes from `herbrand schedule build`. This script only says which runs each is built from.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT, Row, digest
from train.campaign import ANSWERS, FAMILY, RUNS, read

BUDGETS = [0.1, 0.3, 1, 2, 5, 10]
# In percent. Smoothing allows for some spread of times already, and users' machines are mostly slower than ours.
MARGIN = 30
# A hammer gives up after seconds, where other callers wait for later stages. So each of its goals counts several times.
HAMMER_WEIGHT = 3
HAMMER_FOLDERS = ("smt/isabelle", "mizar/", "coq/", "tptp/Problems/HL4/")
# Most callers who do not ask for a model have a theorem, so `any` counts only one in so many of the non-theorems.
MODEL_SHARE = 3
# These kinds of problem get the same lists in every schedule. One long run mostly decides them, so they have no tail.
DECIDABLE = {"unquantified": {"quantified": False}, "pure-arithmetic": {"pure-arithmetic": True}}
# Of the other problems, those with one of these features get lists of their own. The first that a problem has decides.
CLASSES = ["higher-order", "recursive", "arithmetic", "unit-equality", "function-free", "horn", "many-sorted", "large"]
# Too few problems of the other classes have models to give each a list in `sat`.
MODEL_CLASSES = ["higher-order", "recursive", "arithmetic", "function-free"]
DESCRIPTIONS = {
    "any": "Looks for a refutation or a model",
    "unsat": "Looks for a refutation",
    "sat": "Looks for a model",
}

Json = dict[str, Any]


@dataclass(frozen=True)
class Part:
    """The list for one kind of problem, and a summary for each budget."""

    slices: list[Json]
    summaries: list[Json]


@cache
def table(name: str) -> list[Row]:
    return [row for row in read(RUNS / f"{name}.csv.gz") if row["answer"] in ANSWERS]


def kind(row: Row) -> str:
    features = row["features"].split()
    if "quantified" not in features:
        return "unquantified"
    return next((it for it in ["pure-arithmetic", *CLASSES] if it in features), "general")


def runs(schedule: str, name: str) -> list[Row]:
    """The runs for a class of quantified problems outside pure arithmetic."""
    if name == "recursive":
        # A problem with a recursive definition need not be about that, so small problems without one count too.
        others = [
            row for it in ("arithmetic", "many-sorted") for row in table(it) if "large" not in row["features"].split()
        ]
        return table(name) + [row for row in others if not row["problem"].startswith(HAMMER_FOLDERS)]
    names = (
        [name]
        if schedule != "sat" or name in MODEL_CLASSES
        else [it for it in [*CLASSES, name] if it not in MODEL_CLASSES]
    )
    models = [row for it in ("models", "higher-order-models") for row in table(it) if kind(row) in names]
    if schedule == "any":
        return table(name) + [row for row in models if int(digest(row["problem"]), 16) % MODEL_SHARE == 0]
    return [row for row in [*(row for it in names for row in table(it)), *models] if row["answer"] == schedule]


def classes(schedule: str) -> dict[str, list[Row]]:
    """The last class has no condition."""
    return {name: runs(schedule, name) for name in [*(MODEL_CLASSES if schedule == "sat" else CLASSES), "general"]}


def build(binary: str, rows: list[Row], folds: int) -> Part:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "runs.csv"), Path(folder, "schedule.json")
        with source.open("w", newline="") as file:
            writer = csv.DictWriter(
                file, ["problem", "strategy", "answer", "seconds", "limit", "family"], extrasaction="ignore"
            )
            writer.writeheader()
            writer.writerows({**row, "family": family(row["problem"])} for row in rows)
        options = f"--budget {','.join(map(str, BUDGETS))} --staged --smooth --margin {MARGIN} --solver-time 0 --json"
        command = [binary, "schedule", "build", str(source), *options.split(), f"--folds={folds}", f"--output={output}"]
        printed = subprocess.run(command, capture_output=True, text=True, check=False)
        if printed.returncode:
            sys.exit(printed.stderr)
        (only,) = json.loads(output.read_text())["lists"]
        return Part(only["slices"], [json.loads(line) for line in printed.stdout.splitlines()])


def family(problem: str) -> str:
    """A copy that is there for its weight is in a family of copies."""
    found = re.search(FAMILY, problem)
    return problem.partition("/")[0] + found[0] if found else problem


def weighted(rows: list[Row]) -> list[Row]:
    hammers = [row for row in rows if row["problem"].startswith(HAMMER_FOLDERS) and row["answer"] == "unsat"]
    return rows + [
        {**row, "problem": f"{copy}/{row['problem']}"} for copy in range(1, HAMMER_WEIGHT) for row in hammers
    ]


def listed(binary: str, name: str, rows: list[Row]) -> str:
    """As `herbrand schedule build` lays it out, with a slice to a line."""
    when = DECIDABLE.get(name, {name: True})
    head = [
        *([] if name == "general" else [f'"when": {json.dumps(when)}']),
        *([] if name in DECIDABLE else ['"tail": true']),
    ]
    slices = ",\n".join(f"        {{ {json.dumps(it)[1:-1]} }}" for it in build(binary, weighted(rows), folds=0).slices)
    fields = "".join(f"      {field},\n" for field in head)
    return f'    {{\n{fields}      "slices": [\n{slices}\n      ]\n    }}'


def text(binary: str, schedule: str) -> str:
    parts = {name: table(name) for name in DECIDABLE} | classes(schedule)
    with ThreadPoolExecutor(2) as pool:
        lists = ",\n".join(pool.map(partial(listed, binary), parts, parts.values()))
    return f'{{\n  "version": 1,\n  "description": "{DESCRIPTIONS[schedule]}",\n  "lists": [\n{lists}\n  ]\n}}\n'


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herbrand", help="the binary")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file would change")
    arguments = parser.parse_args()

    texts = {ROOT / "schedules" / f"{name}.json": text(arguments.herbrand, name) for name in DESCRIPTIONS}
    changed = [file for file, content in texts.items() if file.read_text() != content]
    for file in changed:
        print(f"{file.name} {'is not what the tables give' if arguments.check else 'has changed'}")
        if not arguments.check:
            file.write_text(texts[file])
    return int(arguments.check and bool(changed))


if __name__ == "__main__":
    sys.exit(main())
