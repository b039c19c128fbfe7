#!/usr/bin/env python3
"""Rebuilds the built-in schedules from the tables of runs in schedules/runs.

Every list comes from `herbrand schedule build`. This script only says which runs each is built from.
"""

import argparse
import csv
import gzip
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parents[2] / "schedules"
BUDGETS = [0.1, 0.3, 1, 2, 5, 10, 24, 180]
SLICES = "0.03,0.05,0.07,0.1,0.15,0.2,0.3,0.5,0.7,1,1.5,2,3,5"
# In percent. Common machines take twice as long as the one whose times the tables have, and times vary besides.
MARGIN = 125
# A hammer gives up after seconds, where other callers wait for later stages. So each of its goals counts several times.
HAMMER_WEIGHT = 4
HAMMER_FOLDERS = ("smt/isabelle", "mizar/", "coq/", "tptp/Problems/HL4/")
# So long that it never runs out, which would make the result depend on the machine.
SOLVER_SECONDS = 3600
# A caller who did not ask for a model is told of one that is found at once.
MODEL_SECONDS = 0.1
# No problem of the corpus needs these complete strategies, but small problems over numbers do.
COMPLETE = {"any": ["m", "c;e+g+u"], "unsat": ["c;e+g+u"], "sat": ["m", "c;e+g+u"]}
# What each of them gets, by the budget of the stage.
COMPLETE_SECONDS = {0.1: 0.01, 1: 0.02, 5: 0.05}
# The tables have no function over a datatype that is defined by axioms, so this class gets a moment of induction too.
INDUCTION = {"many-sorted": ["e patterns=trust induction=on"]}
# These kinds of problem get the same lists in every schedule.
DECIDABLE = {"unquantified": {"quantified": False}, "pure-arithmetic": {"pure-arithmetic": True}}
# Of the other problems, those with one of these features get lists of their own. The first that a problem has decides.
CLASSES = ["arithmetic", "unit-equality", "function-free", "horn", "many-sorted", "large"]
# One strategy often finds the refutation or the model of such a problem alike, so `any` gives models their full time.
SYMMETRIC = "function-free"
DESCRIPTIONS = {
    "any": "Looks for a refutation or a model",
    "unsat": "Looks for a refutation",
    "sat": "Looks for a model",
}

Row = dict[str, str]
Json = dict[str, Any]


@dataclass(frozen=True)
class Part:
    """The list for one kind of problem, and a summary for each budget."""

    slices: list[Json]
    summaries: list[Json]


@cache
def table(name: str) -> list[Row]:
    with gzip.open(FOLDER / "runs" / f"{name}.csv.gz", "rt", newline="") as file:
        return list(csv.DictReader(file))


def kind(row: Row) -> str:
    features = row["features"].split()
    if "quantified" not in features:
        return "unquantified"
    return next((it for it in ["pure-arithmetic", "recursive", *CLASSES] if it in features), "general")


def runs(name: str, kinds: list[str]) -> list[Row]:
    return [row for row in table(name) if kind(row) in kinds]


def classes(schedule: str) -> dict[str, list[Row]]:
    """The runs for each class of quantified problems outside pure arithmetic. The last class has no condition."""
    kinds = [*CLASSES, "general"]
    if schedule == "sat":
        # Too few problems have models to make a list for each class.
        return {"general": runs("models", kinds)}

    def models(name: str) -> list[Row]:
        found = runs("models", [name]) if schedule == "any" else []
        return [row for row in found if name == SYMMETRIC or float(row["seconds"]) <= MODEL_SECONDS]

    return {name: rows for name in kinds if (rows := runs("theorems", [name]) + models(name))}


def higher_order(schedule: str) -> list[Row]:
    """The runs for higher-order problems, by the same rule."""
    rows = table("higher-order")
    theorems = [row for row in rows if row["expected"] != "sat" and schedule != "sat"]
    longest = {"any": MODEL_SECONDS, "unsat": 0, "sat": float("inf")}[schedule]
    return theorems + [row for row in rows if row["expected"] == "sat" and float(row["seconds"]) <= longest]


def recursive() -> list[Row]:
    """A problem with a recursive definition need not be about that, so small problems without one count too."""
    others = [row for row in runs("theorems", ["arithmetic", "many-sorted"]) if "large" not in row["features"].split()]
    return runs("theorems", ["recursive"]) + [row for row in others if not row["problem"].startswith(HAMMER_FOLDERS)]


def build(binary: str, rows: list[Row], folds: int) -> Part:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "runs.csv"), Path(folder, "schedule.json")
        with source.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        budgets = ",".join(map(str, BUDGETS))
        options = f"--budget {budgets} --staged --slices {SLICES} --margin {MARGIN} --solver-time {SOLVER_SECONDS}"
        flags = [f"--folds={folds}", "--json", f"--output={output}"]
        command = [binary, "schedule", "build", str(source), *options.split(), *flags]
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        (only,) = json.loads(output.read_text())["lists"]
        part = Part(only["slices"], [json.loads(line) for line in printed.splitlines()])
    if not all(summary["optimal"] for summary in part.summaries):
        sys.exit("the integer program ran out of time")
    return part


def completed(part: Json, specs: list[str]) -> Json:
    """Ends some stages with those of the strategies that they lack."""
    slices = part["slices"]
    for budget, seconds in COMPLETE_SECONDS.items():
        stage = BUDGETS.index(budget) + 1
        so_far = [it for it in slices if it.get("stage", 1) <= stage]
        present = {it["strategy"] for it in so_far if it.get("stage", 1) == stage}
        number = {"stage": stage} if stage > 1 else {}
        added = [{**number, "seconds": seconds, "strategy": spec} for spec in specs if spec not in present]
        slices = so_far + added + slices[len(so_far) :]
    return {**part, "slices": slices}


def text(description: str, lists: list[Json]) -> str:
    """As `herbrand schedule build` lays it out, with a slice to a line."""

    def one(part: Json) -> str:
        when = f'      "when": {json.dumps(part["when"])},\n' if "when" in part else ""
        slices = ",\n".join(f"        {{ {json.dumps(it)[1:-1]} }}" for it in part["slices"])
        return f'    {{\n{when}      "slices": [\n{slices}\n      ]\n    }}'

    joined = ",\n".join(map(one, lists))
    return f'{{\n  "version": 1,\n  "description": "{description}",\n  "lists": [\n{joined}\n  ]\n}}\n'


def weighted(rows: list[Row]) -> list[Row]:
    hammers = [row for row in rows if row["problem"].startswith(HAMMER_FOLDERS)]
    copies = range(1, HAMMER_WEIGHT)
    return rows + [{**row, "problem": f"{copy}/{row['problem']}"} for copy in copies for row in hammers]


def listed(binary: str, rows: list[Row], when: Json) -> Json:
    slices = build(binary, weighted(rows), folds=0).slices
    return {"when": when, "slices": slices} if when else {"slices": slices}


def schedules(binary: str) -> dict[str, str]:
    """The text of each built-in schedule."""
    decidable = [listed(binary, runs("decidable", [name]), when) for name, when in DECIDABLE.items()]
    inductive = completed(listed(binary, recursive(), {"recursive": True}), COMPLETE["any"])
    texts = {}
    for name, description in DESCRIPTIONS.items():
        others = [
            completed(
                listed(binary, rows, {feature: True} if feature in CLASSES else {}),
                COMPLETE[name] + INDUCTION.get(feature, []),
            )
            for feature, rows in classes(name).items()
        ]
        # `m` finds no model of a higher-order problem.
        higher = completed(listed(binary, higher_order(name), {"higher-order": True}), COMPLETE["unsat"])
        texts[name] = text(description, [*decidable, higher, inductive, *others])
    return texts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herbrand", help="the binary")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file would change")
    arguments = parser.parse_args()

    texts = {FOLDER / f"{name}.json": content for name, content in schedules(arguments.herbrand).items()}
    changed = [file for file, content in texts.items() if file.read_text() != content]
    for file in changed:
        print(f"{file.name} {'is not what the tables give' if arguments.check else 'has changed'}")
        if not arguments.check:
            file.write_text(texts[file])
    return int(arguments.check and bool(changed))


if __name__ == "__main__":
    sys.exit(main())
