#!/usr/bin/env python3
"""Runs higher-order problems whose answer is known, and fails if an answer contradicts it or a certificate is refused.

A non-theorem gets the built-in schedule, and random strategies with random ways of lowering. A theorem gets the search for models.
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
from train.sample import draw

# For a run to start and to end.
GRACE_SECONDS = 30
SCHEDULE_SECONDS = 5
INSTANTIATION = ["c;e+u", "c;e;m", "e+u", "c;u", "c;e+u sorts=on", "c;e+u sub=normal"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--suites", default="train-thf", help="with commas between them; default train-thf")
    parser.add_argument("--strategies", type=int, default=20, help="for each non-theorem; default 20")
    parser.add_argument("--time", type=float, default=0.1, help="the seconds of each strategy; default 0.1")
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    arguments = parser.parse_args()

    corpus, random = Corpus(arguments.corpus), Random(arguments.seed)
    os.environ["TPTP"] = str(arguments.corpus / "tptp")
    jobs: list[tuple[str, str, float, list[str]]] = []
    for problem in (it for it in corpus.problems(arguments.suites.split(",")) if corpus.declared[it] in ANSWERS):
        if corpus.declared[problem] == "unsat":
            jobs.append(("theorems, search for models", problem, arguments.time, ["--strategy=finite-models"]))
            continue
        jobs.append(("non-theorems, schedule", problem, SCHEDULE_SECONDS, ["--verify"]))
        # The default schedule stops at its model, before most of its strategies have had a turn.
        jobs.append(("non-theorems, --intent unsat", problem, 10 * arguments.time, ["--intent=unsat"]))
        for _ in range(arguments.strategies):
            engine = random.choice([draw("general", random), random.choice(INSTANTIATION)])
            spec = f"--strategy={engine} {draw('lowering', random)}"
            jobs.append(("non-theorems, random strategies", problem, arguments.time, [spec]))

    def run(job: tuple[str, str, float, list[str]]) -> tuple[str, str]:
        kind, problem, seconds, flags = job
        command = [arguments.binary, "--jobs=1", "--stats", f"-t{seconds}", *flags, str(arguments.corpus / problem)]
        printed, expected = output(command, seconds + GRACE_SECONDS), corpus.declared[problem]
        if answer(printed) not in (expected, "unknown") or "Error" in printed or "crashed workers: 0" not in printed:
            print(f"{problem} is {expected}, but {flags} prints {printed.strip()[:500]}", flush=True)
            return kind, "FAILED"
        return kind, answer(printed)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        totals = Counter(pool.map(run, jobs))
    for (kind, outcome), number in sorted(totals.items()):
        print(f"{kind}: {number} {outcome}")
    return int(any(outcome == "FAILED" for _, outcome in totals) or not totals)


if __name__ == "__main__":
    sys.exit(main())
