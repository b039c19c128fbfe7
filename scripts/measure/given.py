#!/usr/bin/env python3
"""Compares the given clauses a second of saturation with E's, on the same loop.

Both have the Knuth-Bendix order with unit weights and rarer symbols greater, select the largest negative literal, and
take four clauses by size for each that they take by age. A given clause counts if it becomes active. Problems are drawn
at random, from each suite in turn, and one that either prover ends early is passed over.
"""

import argparse
import math
import os
import re
import sys
from itertools import chain, zip_longest
from pathlib import Path
from random import Random
from statistics import geometric_mean

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import Corpus, output

SPEC = (
    "saturation naming=on literal-selection=negative fifo=on cost-turns=4 "
    "variable-cost=10 goal-symbol-cost=10 axiom-cost=100 literal-cost=0"
)
E_OPTIONS = [
    *("-tKBO6", "-wconstant", "-c1", "-Ginvfreq", "-WSelectLargestNegLit", "--definitional-cnf=16"),
    "-H(4*Clauseweight(ConstPrio,1,1,1),1*FIFOWeight(ConstPrio))",
    *("--delete-bad-limit=2000000000", "--silent", "--print-statistics"),
]
# E ends the given clause in hand, and frees its memory.
GRACE_SECONDS = 60


def ours(binary: str, problem: Path, seconds: int) -> float | None:
    """The count is the last that the worker reported, which errs against us."""
    printed = output([binary, f"-t{seconds}", "--stats", f"--strategy={SPEC}", str(problem)], seconds + GRACE_SECONDS)
    count = re.search(r"([1-9]\d*) given", printed)
    return int(count[1]) / seconds if count and "status Timeout" in printed else None


def theirs(prover: str, problem: Path, seconds: int) -> float | None:
    printed = output([prover, *E_OPTIONS, f"--soft-cpu-limit={seconds}", str(problem)], seconds + GRACE_SECONDS)
    count = re.search(r"remaining for further processing *: ([1-9]\d*)", printed)
    return int(count[1]) / seconds if count and "status ResourceOut" in printed else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--suites", default="casc-fof,casc-ueq", help="default casc-fof,casc-ueq")
    parser.add_argument("--count", type=int, default=30, help="default 30")
    parser.add_argument("--time", type=int, default=10, help="the seconds of each run; default 10")
    parser.add_argument("--eprover", default="eprover", help="default eprover")
    arguments = parser.parse_args()

    corpus, ratios = Corpus(arguments.corpus), list[float]()
    os.environ["TPTP"] = str(arguments.corpus / "tptp")
    suites = [corpus.suites[name] for name in arguments.suites.split(",")]
    for problem in filter(None, chain(*zip_longest(*(Random(0).sample(it, len(it)) for it in suites)))):
        own = ours(arguments.binary, arguments.corpus / problem, arguments.time)
        if own and (other := theirs(arguments.eprover, arguments.corpus / problem, arguments.time)):
            ratios.append(own / other)
            print(f"{problem}: {own:.0f} against {other:.0f} a second", flush=True)
        if len(ratios) == arguments.count:
            break
    mean = geometric_mean(ratios) if ratios else math.nan
    print(f"{mean:.2f} times E's rate, as the geometric mean over {len(ratios)} problems")
    return int(len(ratios) < arguments.count)


if __name__ == "__main__":
    sys.exit(main())
