#!/usr/bin/env python3
"""Proves and checks inputs of shapes that invite quadratic work, at one size and at ten times that.

The exit code is 1 if one is not proved, or if its steps or its memory grow more than fifteen times.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

MOST_GROWTH = 15


def case_table(size: int) -> str:
    cases = "".join(f"(ite (= k {at}) {at} " for at in range(size))
    return f"(declare-const k Int)(assert (< {cases}0{')' * size} 0))(check-sat)"


def datatype_chain(size: int) -> str:
    chain = "".join(f"(declare-datatype D{at + 1} ((c{at} (s{at} D{at}))))" for at in range(size))
    goal = f"(assert (distinct x (c{size - 1} (s{size - 1} x))))"
    return f"(declare-sort D0 0){chain}(declare-const x D{size}){goal}(check-sat)"


def definition_chain(size: int) -> str:
    chain = "".join(f"(define-fun f{at + 1} ((x Int)) Int (g (f{at} x)))" for at in range(size))
    goal = f"(assert (= (g 0) 0))(assert (distinct (f{size} 0) 0))"
    return f"(declare-fun g (Int) Int)(define-fun f0 ((x Int)) Int x){chain}{goal}(check-sat)"


def inequality_cycle(size: int) -> str:
    names = [f"p{at}" for at in range(size)]
    return "".join(f"(declare-const {it} Int)" for it in names) + f"(assert (< {' '.join(names)} p0))(check-sat)"


def conjectures(size: int) -> str:
    return "".join(f"fof(a{at}, axiom, p{at}).\nfof(c{at}, conjecture, p{at}).\n" for at in range(size))


SHAPES: list[Callable[[int], str]] = [case_table, datatype_chain, definition_chain, inequality_cycle, conjectures]


def measure(binary: str, text: str) -> tuple[int, int, float]:
    """The steps, the peak of memory in kB and the seconds, of a run that makes a proof and checks it."""
    with tempfile.NamedTemporaryFile("r") as peak:
        command = ["time", "-f%M", f"-o{peak.name}", binary, "--strategy=e", "--verify", "--stats", "--time-limit=60"]
        start = time.perf_counter()
        printed = subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout
        if not re.match("unsat|% SZS status Theorem", printed):
            sys.exit(f"not proved: {printed}")
        return sum(map(int, re.findall(r"steps: (\d+)", printed))), int(peak.read()), time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--size", type=int, default=2000, help="the smaller size (default 2000)")
    arguments = parser.parse_args()

    worst = 0.0
    for shape in SHAPES:
        small, large = (measure(arguments.binary, shape(size)) for size in (arguments.size, 10 * arguments.size))
        steps, memory, seconds = (many / (few or 1) for few, many in zip(small, large))
        print(
            f"{shape.__name__}: steps {steps:.1f}, memory {memory:.1f}, time {seconds:.1f} times, to {large[2]:.2f} s"
        )
        worst = max(worst, steps, memory)
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
