"""Runs a random test on batches of seeds, in parallel, and adds up the outcomes."""

import argparse
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

# How often each outcome occurred, and a report for each failure.
Outcomes = tuple[Counter[str], list[str]]


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("binary")
    parser.add_argument("--count", type=int, default=1000, help="how many seeds (default 1000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (default 0)")
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    parser.add_argument("--most-failures", type=int, default=5, help="stop after so many (default 5)")
    return parser


def run_batches(arguments: argparse.Namespace, size: int, test: Callable[[range], Outcomes]) -> int:
    """The exit code, which is 1 after a failure, or if most cases are undecided."""
    seeds, totals = range(arguments.first, arguments.first + arguments.count), Counter[str]()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for counts, reports in pool.map(test, (seeds[start : start + size] for start in range(0, len(seeds), size))):
            totals += counts
            print("\n".join(reports), end="\n" * bool(reports), flush=True)
            if totals["FAILED"] >= arguments.most_failures:
                pool.shutdown(cancel_futures=True)
                break
    print(", ".join(f"{number} {outcome}" for outcome, number in sorted(totals.items())))
    return int(totals["FAILED"] > 0 or 2 * totals["undecided"] > totals.total())
