#!/usr/bin/env python3
"""Goes on tuning one class of problems for the built-in schedules, and adds the runs to its table in schedules/runs.

The options after the class are those of `herbrand tune`, such as `--budget 5 --for 1h`.
"""

import argparse
import csv
import gzip
import io
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT, Row, index_rows, write_index

RUNS = ROOT / "schedules" / "runs"
# The class of each problem that is tuned on.
CLASSES = ROOT / "schedules" / "problems.tsv"
# Problems of one TPTP number are near copies, and so are ten neighbouring theorems of HOL4.
FAMILY = r"HL4\d{4}|[A-Z]{3}\d{3}"
MEGABYTES = 4000
ANSWERS = ("sat", "unsat")
# Runs under a limit of so many seconds or more are long.
LONG_SECONDS = 5
# A repeated run that now fails takes its whole limit. So it gets the least of these that is some times its old time.
REPEAT_LIMITS = (0.15625, 0.625, 2.5)
REPEAT_FACTOR = 4


def read(file: Path) -> list[Row]:
    if not file.exists():
        return []
    with gzip.open(file, "rt", newline="") as text:
        return list(csv.DictReader(text))


def pack(source: Path, target: Path) -> None:
    """Sorted, and with each problem's measures only once, a table takes far less room."""
    with source.open(newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row["strategy"], row["problem"]))
    if not rows:
        return
    text, measured = io.StringIO(), set()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({**row, "measures": ""} if row["problem"] in measured else row)
        if row["measures"]:
            measured.add(row["problem"])
    target.write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))


def refresh(binary: Path, table: Path, index: list[Row], environment: dict[str, str]) -> None:
    """Repeats every run that succeeded, in its place. The failures stay, since they only say where time is wasted."""
    with table.open(newline="") as file:
        reader = csv.DictReader(file)
        rows, columns = list(reader), list(reader.fieldnames or ())
    solved: dict[tuple[str, float], set[str]] = defaultdict(set)
    for row in rows:
        if row["answer"] in ANSWERS:
            enough = (it for it in REPEAT_LIMITS if it >= REPEAT_FACTOR * float(row["seconds"]))
            solved[row["strategy"], min([float(row["limit"]), *enough])].add(row["problem"])
    rows = [row for row in rows if row["answer"] not in ANSWERS]
    with tempfile.TemporaryDirectory() as scratch:
        part, runs = Path(scratch, "index.tsv"), Path(scratch, "runs.csv")
        for (strategy, limit), problems in solved.items():
            write_index(part, [it for it in index if it["problem"] in problems])
            options = [f"--index={part}", f"--strategy={strategy}", f"-t{limit}", f"-m{MEGABYTES}", f"-o{runs}"]
            done = subprocess.run(
                [binary, "bench", *options], cwd=table.parent, env=environment, capture_output=True, check=False
            )
            if done.returncode:
                sys.exit((done.stdout + done.stderr).decode())
            with runs.open(newline="") as file:
                rows += csv.DictReader(file)
            runs.unlink()
    with table.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def account() -> str:
    rows = [row for file in sorted(RUNS.glob("*.csv.gz")) for row in read(file)]
    hours, long = (
        sum(float(it["seconds"]) for it in rows if float(it["limit"]) >= least) / 3600 for least in (0, LONG_SECONDS)
    )
    return f"The tables have {len(rows)} runs of {hours:.2f} core-hours, {long:.2f} under limits of {LONG_SECONDS} s or more."


def main() -> int:
    classes = {row["problem"]: row["class"] for row in index_rows(CLASSES)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refresh", action="store_true", help="first repeat the successes, after the search changed")
    parser.add_argument("herbrand", type=Path, help="the binary")
    parser.add_argument("folder", type=Path, help="the problems, as layout.py leaves them; the work is kept there too")
    parser.add_argument("name", metavar="class", choices=sorted(set(classes.values())), help="one of %(choices)s")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="for `herbrand tune`")
    arguments = parser.parse_args()

    name, folder = arguments.name, arguments.folder.resolve()
    binary, environment = arguments.herbrand.resolve(), {**os.environ, "TPTP": str(folder / "tptp")}
    index = [it for it in index_rows(folder / "index.tsv") if classes.get(it["problem"]) == name]
    write_index(folder / f"{name}.tsv", index)
    tables = {
        folder / f"{name}.runs.csv": RUNS / f"{name}.csv.gz",
        folder / f"{name}.trials.csv": RUNS / f"{name}.trials.csv.gz",
    }
    for working, packed in tables.items():
        # One that is there may have the runs of a call that was killed.
        if packed.exists() and not working.exists():
            working.write_bytes(gzip.decompress(packed.read_bytes()))
    if arguments.refresh:
        refresh(binary, folder / f"{name}.runs.csv", index, environment)
    fixed = [f"--index={name}.tsv", f"--family={FAMILY}", "--all", "--from-scratch", f"-m{MEGABYTES}", f"-o{name}.json"]
    intent = ["--intent=sat"] if name.endswith("models") else []
    command = [str(binary), "tune", *fixed, *intent, *arguments.options]
    code = subprocess.run(command, cwd=folder, env=environment, check=False).returncode
    for working, packed in tables.items():
        if working.exists():
            pack(working, packed)
    print(account())
    return code


if __name__ == "__main__":
    sys.exit(main())
