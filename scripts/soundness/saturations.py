#!/usr/bin/env python3
"""Runs random saturation strategies on problems whose answer is known, and fails if one contradicts it.

A saturation has no certificate, so this is what stands in for a check. A theorem gets a complete strategy, since only
that can answer `sat`. A non-theorem gets any strategy. Each run has a strategy of its own.
"""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ANSWERS, Corpus, answer, output
from train.sample import KINDS, draw

# For a run to start and to end.
GRACE_SECONDS = 30


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--suites", help="with commas between them; default all")
    parser.add_argument("--count", type=int, default=1000, help="the most problems, drawn at random; default 1000")
    parser.add_argument("--time", type=float, default=0.3, help="the seconds of each run; default 0.3")
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    arguments = parser.parse_args()

    corpus, random = Corpus(arguments.corpus), Random(arguments.seed)
    os.environ["TPTP"] = str(arguments.corpus / "tptp")
    problems = corpus.problems(arguments.suites.split(",") if arguments.suites else list(corpus.suites))
    # A saturation never answers a higher-order problem.
    problems = [it for it in problems if corpus.declared[it] in ANSWERS and "^" not in Path(it).name]
    jobs = [
        (problem, draw("complete" if corpus.declared[problem] == "unsat" else random.choice(list(KINDS)), random))
        for problem in random.sample(problems, min(arguments.count, len(problems)))
    ]

    def run(job: tuple[str, str]) -> str:
        problem, spec = job
        command = [arguments.binary, f"-t{arguments.time}", f"--strategy={spec}", str(arguments.corpus / problem)]
        printed, expected = output(command, arguments.time + GRACE_SECONDS), corpus.declared[problem]
        if answer(printed) not in (expected, "unknown") or "SZS status Error" in printed:
            print(f"{problem} is {expected}, but --strategy '{spec}' prints {printed.strip()}", flush=True)
            return "FAILED"
        return "saturated" if "Uncertified" in printed else answer(printed)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        totals = Counter(pool.map(run, jobs))
    print(", ".join(f"{number} {outcome}" for outcome, number in sorted(totals.items())))
    return int("FAILED" in totals or not totals)


if __name__ == "__main__":
    sys.exit(main())
