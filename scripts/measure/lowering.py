#!/usr/bin/env python3
"""Measures the reading and lowering of higher-order problems.

`read` does both to each file of a corpus that has a `thf` statement, and reports the times by suite. It fails if one is refused.
`growth` does so to ever larger problems of several shapes, and reports how time and memory grow.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import mean, median

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import Corpus, with_includes

ALLOWED_GROWTH = 12
ROUNDS = 20
DECLARATIONS = """thf(t, type, all: !>[A: $tType]: ((A > $o) > $o)). thf(t, type, f: $i > $i). thf(t, type, p: $i > $o).
thf(t, type, a: $i). thf(t, type, twice: ($i > $i) > $i).
"""


def read_and_lower(binary: str, file: str, settings: str) -> tuple[float, float] | None:
    """The seconds for those two, and the most resident megabytes of any process. `None` if the file is refused."""
    flags = [f"--strategy=e {settings}", "--steps=1", "--stats", "--json"]
    done = subprocess.run(
        ["/usr/bin/time", "--format=%M", binary, *flags, file], capture_output=True, text=True, check=False
    )
    if done.returncode:
        return None
    result = json.loads(done.stdout)
    lowering = sum(it["seconds"] for it in result["slices"][0]["stats"]["passes"] if it["pass"] == "lower")
    return result["reading_seconds"] + lowering, int(done.stderr) / 1024


def read(binary: str, folder: Path, settings: str) -> bool:
    os.environ["TPTP"] = str(folder / "tptp")
    refused = []
    for suite, problems in Corpus(folder).suites.items():
        files = [
            str(folder / it) for it in problems if re.search(r"^\s*thf\(", with_includes(folder / it), re.MULTILINE)
        ]
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            results = list(pool.map(lambda file: read_and_lower(binary, file, settings), files))
        refused += [file for file, result in zip(files, results) if not result]
        if times := [1000 * result[0] for result in results if result]:
            print(
                f"{suite}: {len(times)} of {len(files)} read, median {median(times):.1f} ms, most {max(times):.0f} ms"
            )
    print(f"refused: {refused}")
    return not refused


def library(count: int) -> str:
    """Polymorphic axioms with lambdas, whose constants are as unevenly used as in a library."""
    random, lines = Random(count), []
    for at in range(count):
        one, other = (int((at + 1) ** random.random()) - 1 for _ in range(2))
        body = f"(c{one:06} @ A @ (^[Y: A]: ((P @ Y) & (c{other:06} @ A @ P @ X))) @ X)"
        lines.append(f"thf(t{at:06}, type, c{at:06}: !>[A: $tType]: ((A > $o) > A > $o)).")
        lines.append(f"thf(a{at:06}, axiom, ![A: $tType, P: A > $o, X: A]: ({body} => (c{at:06} @ A @ P @ X))).")
    return "\n".join([*lines, f"thf(goal, conjecture, c{count - 1:06} @ $i @ p @ a)."])


def deep(count: int) -> str:
    """One formula, in which each lambda stands in the one before and uses its variable."""
    opening = "".join(f"(all @ $i @ (^[X{at + 1:06}: $i]: ((p @ (f @ X{at:06})) & " for at in range(count))
    return f"thf(goal, conjecture, ![X000000: $i]: {opening}$true{')))' * count})."


def definitions(count: int) -> str:
    """Each uses one from the first tenth of those before it."""
    lines = ["thf(t, type, d000000: $i > $o)."]
    for at in range(1, count + 1):
        lines.append(f"thf(t{at:06}, type, d{at:06}: $i > $o).")
        lines.append(f"thf(d{at:06}, definition, d{at:06} = (^[X: $i]: (d{at // 10:06} @ (f @ X)))).")
        lines.append(f"thf(a{at:06}, axiom, (d{at:06} @ a) | (d{at // 2:06} @ (twice @ f))).")
    return "\n".join([*lines, "thf(goal, conjecture, p @ a)."])


# Their names have one width, so that ten times the count is ten times the text.
SHAPES: list[Callable[[int], str]] = [library, deep, definitions]


def growth(binary: str, most: int, settings: str) -> bool:
    ratios: list[float] = []
    for shape in SHAPES:
        counts = [most // 100, most // 10, most]
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, str(count)) for count in counts]
            for file, count in zip(files, counts):
                file.write_text(DECLARATIONS + shape(count) + "\n")
            results: list[list[tuple[float, float]]] = [[], [], []]
            # A shared machine has fast and slow spells. A long run averages over them, so short runs are averaged too,
            # and the sizes take turns.
            for at in [0, 0, 1, 1, 1, 1, 1, 2] * ROUNDS:
                results[at].append(read_and_lower(binary, str(files[at]), settings) or sys.exit("refused"))
        measured = [[mean(column) for column in zip(*own)] for own in results]
        for count, (seconds, megabytes) in zip(counts, measured):
            print(f"{shape.__name__} of {count}: {seconds:.4f} s, {megabytes:.0f} MB")
        own = [after / before for pair in pairwise(measured) for before, after in zip(*pair)]
        print("time and memory grow by " + ", ".join(f"{ratio:.1f}" for ratio in own))
        ratios += own
    return max(ratios) <= ALLOWED_GROWTH


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--settings", default="", help="options of lowering, as in a SPEC")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("read").add_argument("corpus", type=Path, help="the folder with index.tsv")
    commands.add_parser("growth").add_argument("--size", type=int, default=20_000, help="the largest (default 20000)")
    arguments = parser.parse_args()
    if arguments.command == "growth":
        return int(not growth(arguments.binary, arguments.size, arguments.settings))
    return int(not read(arguments.binary, arguments.corpus, arguments.settings))


if __name__ == "__main__":
    sys.exit(main())
