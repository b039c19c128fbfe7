#!/usr/bin/env python3
"""Counts the instructions that reading and a fixed number of steps take, with Valgrind.

The counts do not depend on the machine's load. With two binaries, the exit code is 1 if the second needs over 2% more.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import Corpus

SUITES = "isabelle,mizar,hol4,coq"
# The first does no search, so it shows the cost of preprocessing and compiling.
WORKLOADS = [
    ("c;e+u ranked=on sub=normal", 1),
    ("c;e+u", 500_000),
    ("e+u ranked=on cost-fitted=30 pool=50", 500_000),
    ("s ranked=on fitted-cost=50", 500_000),
]
ALLOWED_RATIO = 1.02
# A worker is killed once it has reported, so its count is taken when the search returns. Version 0.1.0 has the second.
SEARCHES = ["herbrand::engines::Engine::run", "herbrand::engine::run"]


@cache
def search_symbol(binary: str) -> str:
    symbols = subprocess.run(["nm", "--demangle", binary], stdout=subprocess.PIPE, text=True, check=True).stdout
    found = (name for name in SEARCHES if f" {name}\n" in symbols)
    return next(found, None) or sys.exit(f"{binary} has no symbol {SEARCHES[0]}: it was inlined or stripped")


def count(binary: str, problem: Path, strategy: str, steps: int) -> tuple[int, int]:
    """The instructions of the parent, which reads, and of the worker."""
    with tempfile.TemporaryDirectory() as folder:
        search = search_symbol(binary)
        tool = ["--tool=callgrind", f"--zero-before={search}", f"--dump-after={search}"]
        prover = [binary, f"--strategy={strategy}", f"--steps={steps}", str(problem)]
        command = ["valgrind", *tool, f"--callgrind-out-file={folder}/%p", *prover]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as parent:
            parent.wait()
        files = [Path(folder, str(parent.pid)), *Path(folder).glob("*.*")]
        totals = [
            int(total) for file in files for total in re.findall(r"^totals: (\d+)", file.read_text(), re.MULTILINE)
        ]
    if len(totals) < 2:
        sys.exit(f"{binary} ran no search on {problem}")
    return totals[0], sum(totals[1:])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder with index.tsv")
    parser.add_argument("binaries", nargs="+", help="release builds, the older first")
    parser.add_argument("--suites", default=SUITES, help=f"default {SUITES}")
    parser.add_argument("--count", type=int, default=3, help="problems from each suite (default 3)")
    arguments = parser.parse_args()

    os.environ.setdefault("TPTP", str(arguments.corpus / "tptp"))
    corpus = Corpus(arguments.corpus)
    suites = ([arguments.corpus / problem for problem in corpus.suites[suite]] for suite in arguments.suites.split(","))
    problems = [suite[at * len(suite) // arguments.count] for suite in suites for at in range(arguments.count)]
    totals: dict[str, list[int]] = {}
    for strategy, steps in WORKLOADS:
        counts = [[count(binary, problem, strategy, steps) for problem in problems] for binary in arguments.binaries]
        totals.setdefault("reading", [sum(reading for reading, _ in own) for own in counts])
        totals[f"--steps {steps} {strategy}"] = [sum(search for _, search in own) for own in counts]
    for name, own in totals.items():
        print("".join(f"{total / 1e6:9.1f} M" for total in own), name)
    return int(any(own[-1] > ALLOWED_RATIO * own[0] for own in totals.values()))


if __name__ == "__main__":
    sys.exit(main())
