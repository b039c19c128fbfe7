#!/usr/bin/env python3
"""Measures how well the prover keeps to its limits.

`overshoot` runs a corpus under a time limit, and reports how late the process ends and whether a worker crashed.
`growth` reads and selects from ever more axioms, and reports how time and memory grow.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import Corpus

# 99 runs in 100 are to end within the first after the limit, and all within the second.
ALLOWED_SECONDS = (0.05, 0.25)
ALLOWED_GROWTH = 12


def overshoot(binary: str, corpus: Path, limit: float) -> bool:
    def run(problem: str) -> tuple[float, bool, str]:
        command, start = [binary, "--stats", f"--time-limit={limit}", str(corpus / problem)], time.monotonic()
        printed = subprocess.run(command, capture_output=True, check=False).stdout
        return time.monotonic() - start - limit, bool(re.search(rb"crashed workers: [1-9]", printed)), problem

    os.environ.setdefault("TPTP", str(corpus / "tptp"))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        runs = sorted(pool.map(run, Corpus(corpus).declared), reverse=True)
    late, very_late = (sum(seconds > allowed for seconds, _, _ in runs) for allowed in ALLOWED_SECONDS)
    crashes = [problem for _, has_crashed, problem in runs if has_crashed]
    print(f"of {len(runs)} runs, {late} are over 50 ms late and {very_late} over 250 ms; crashes: {crashes}")
    print(f"the latest is {1000 * runs[0][0]:.0f} ms late: {runs[0][2]}")
    return 100 * late <= len(runs) and not very_late and not crashes


def axioms(count: int) -> str:
    """Symbols are as unevenly used as in a library."""
    random = Random(count)
    draws = ([int(count ** random.random()) for _ in range(3)] for _ in range(count))
    lines = (
        f"fof(a{at}, axiom, ![X,Y]: (p{p}(X,f{f}(Y)) => p{at}(f{g}(X),Y))).\n" for at, (p, f, g) in enumerate(draws)
    )
    return "".join(lines) + f"fof(goal, conjecture, p{count - 1}(a,b)).\n"


def growth(binary: str, most: int) -> bool:
    measured: list[tuple[float, float]] = []
    for count, runs in [(most // 100, 25), (most // 10, 11), (most, 5)]:
        with tempfile.NamedTemporaryFile("w") as file:
            file.write(axioms(count))
            file.flush()
            # The quickest of a few runs would favour the short ones, which fit between disturbances.
            seconds, megabytes = zip(*(read_and_select(binary, file.name) for _ in range(runs)))
            measured.append((median(seconds), median(megabytes)))
        print(f"{count} axioms: {measured[-1][0]:.3f} s, {measured[-1][1]:.0f} MB")
    ratios = [after / before for pair in pairwise(measured) for before, after in zip(*pair)]
    print("time and memory grow by " + ", ".join(f"{ratio:.1f}" for ratio in ratios))
    return max(ratios) <= ALLOWED_GROWTH


def read_and_select(binary: str, file: str) -> tuple[float, float]:
    """The seconds for those two, and the most resident megabytes of any process."""
    command = ["/usr/bin/time", "--format=%M", binary, "--strategy=e select=2", "--steps=1", "--stats", "--json", file]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    selecting = sum(it["seconds"] for it in result["slices"][0]["stats"]["passes"] if it["pass"] == "select")
    return result["reading_seconds"] + selecting, int(done.stderr) / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    commands = parser.add_subparsers(dest="command", required=True)
    timing = commands.add_parser("overshoot")
    timing.add_argument("corpus", type=Path, help="the folder with index.tsv")
    timing.add_argument("limit", type=float, help="in seconds")
    growing = commands.add_parser("growth")
    growing.add_argument("--axioms", type=int, default=1_000_000, help="of the largest problem (default 1000000)")
    arguments = parser.parse_args()
    if arguments.command == "growth":
        return int(not growth(arguments.binary, arguments.axioms))
    return int(not overshoot(arguments.binary, arguments.corpus, arguments.limit))


if __name__ == "__main__":
    sys.exit(main())
