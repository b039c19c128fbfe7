#!/usr/bin/env python3
"""Shows whether a change has altered what a built-in strategy does.

Under `--steps` a run does not depend on the machine. `record` runs every strategy that is built in or has a place in a
built-in schedule, on problems from all suites, and writes each answer and its count of steps to a table. `compare`
repeats the table's runs with another binary. Its exit code is 1 if an answer differs.
"""

import argparse
import csv
import math
import os
import re
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import Corpus, built_in_strategies, scheduled_strategies

DECIDED = {"sat", "unsat", "Theorem", "Unsatisfiable", "Satisfiable", "CounterSatisfiable"}


class Row(NamedTuple):
    strategy: str
    problem: str
    limit: int
    # One word for each check. A run that printed none has none.
    answer: str = ""
    steps: int = 0


# A recorded run, and its repetition.
Pair = tuple[Row, Row]


def run_all(arguments: argparse.Namespace, rows: list[Row]) -> Iterator[Row]:
    def run(row: Row) -> Row:
        options = ["--stats", f"--steps={row.limit}", f"--strategy={row.strategy}"]
        command = [arguments.binary, *options, str(arguments.corpus / row.problem)]
        printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        answers = re.findall(r"(?m)^(?:% SZS status (\w+)|(sat|unsat|unknown)$)", printed)
        steps = sum(map(int, re.findall(r"(?m)^[%;] +steps: (\d+)", printed)))
        return row._replace(answer=" ".join(map("".join, answers)), steps=steps)

    with ThreadPoolExecutor(arguments.jobs) as pool:
        yield from pool.map(run, rows)


def spread(corpus: Corpus, count: int) -> list[str]:
    """One problem of each suite, and then evenly spaced ones of the whole corpus."""
    firsts = [problems[0] for problems in corpus.suites.values()][:count]
    others = [problem for problem in corpus.declared if problem not in firsts]
    more = min(count - len(firsts), len(others))
    return sorted(firsts + [others[at * len(others) // more] for at in range(more)])


def record(arguments: argparse.Namespace) -> int:
    specs = sorted({*built_in_strategies(arguments.binary), *scheduled_strategies(arguments.binary)})
    problems = spread(Corpus(arguments.corpus), arguments.count)
    if not specs or not problems:
        sys.exit("the binary lists no strategy, or the corpus no problem")
    if arguments.table.exists():
        sys.exit(f"{arguments.table} exists; remove it, or name another table")
    rows = [Row(spec, problem, arguments.steps) for problem in problems for spec in specs]
    with arguments.table.open("w", newline="", buffering=1) as file:
        writer = csv.writer(file)
        writer.writerow(Row._fields)
        writer.writerows(run_all(arguments, rows))
    print(f"{len(specs)} strategies on {len(problems)} problems")
    return 0


def read_table(table: Path) -> list[Row]:
    with table.open(newline="", encoding="utf-8-sig") as file:
        reader = csv.reader(file)
        if tuple(next(reader, ())) != Row._fields:
            sys.exit(f"{table}:1: expected the columns {','.join(Row._fields)}")
        try:
            return [
                Row(spec, name, int(limit), word, int(steps)) for spec, name, limit, word, steps in filter(any, reader)
            ]
        except ValueError as error:
            sys.exit(f"{table}:{reader.line_num}: {error}")


def ratios(pairs: list[Pair]) -> str:
    """How many there are, with the least, the median and the greatest ratio of new steps to old."""
    each = [max(new.steps, 1) / max(old.steps, 1) for old, new in pairs]
    return f"{len(each)} ({min(each):.3f}, {statistics.median(each):.3f}, {max(each):.3f})" if each else "0"


def summary(name: str, pairs: list[Pair]) -> list[str]:
    moved = [(old, new) for old, new in pairs if old.answer == new.answer and old.steps != new.steps]
    answered = [(old, new) for old, new in moved if DECIDED & set(old.answer.split())]
    unanswered = [(old, new) for old, new in moved if not DECIDED & set(old.answer.split())]
    equal, other = sum(old == new for old, new in pairs), sum(old.answer != new.answer for old, new in pairs)
    return [name, str(equal), ratios(answered), ratios(unanswered), str(other)]


def compare(arguments: argparse.Namespace) -> int:
    matching = [row for row in read_table(arguments.table) if re.search(arguments.matching, row.strategy)]
    # A plain stride could divide the number of strategies, and so meet the same few on every problem.
    rows = Random(0).sample(matching, math.ceil(len(matching) / arguments.every))
    if not rows:
        sys.exit(f"{arguments.table} has no such run")
    pairs = list(zip(rows, run_all(arguments, rows)))
    groups: dict[str, list[Pair]] = defaultdict(list)
    for pair in pairs:
        groups[pair[0].strategy.split()[0]].append(pair)

    header = ["strategy", "equal", "other steps, answered", "other steps, unanswered", "other answer"]
    table = [header, *(summary(name, own) for name, own in sorted(groups.items())), summary("all", pairs)]
    widths = [max(map(len, column)) for column in zip(*table)]
    for line in table:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
    print("In brackets: the least, the median and the greatest ratio of new steps to recorded ones.")
    changed = [(old, new) for old, new in pairs if old.answer != new.answer]
    for old, new in sorted(changed):
        before, after = (f"{it.answer or 'no answer'} in {it.steps} steps" for it in (old, new))
        print(f"{old.problem} under '{old.strategy}': {before}, and now {after}")
    return int(bool(changed))


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    recording, comparing = commands.add_parser("record"), commands.add_parser("compare")
    for command, work in [(recording, record), (comparing, compare)]:
        command.add_argument("binary")
        command.add_argument("corpus", type=Path, help="the folder with index.tsv")
        command.add_argument("table", type=Path, help="a CSV file")
        command.add_argument("--jobs", type=positive, default=2, help="runs at a time (default 2)")
        command.set_defaults(work=work)
    recording.add_argument("--count", type=positive, default=200, help="how many problems (default 200)")
    recording.add_argument("--steps", type=positive, default=1_000_000, help="of each run (default 1000000)")
    comparing.add_argument("--every", type=positive, default=1, metavar="N", help="repeat only one run in N")
    comparing.add_argument("--matching", default="", metavar="REGEX", help="only the strategies in which it is found")
    arguments = parser.parse_args()
    os.environ.setdefault("TPTP", str(arguments.corpus / "tptp"))
    try:
        return int(arguments.work(arguments))
    except (OSError, UnicodeError, csv.Error, re.error) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    sys.exit(main())
