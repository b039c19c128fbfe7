#!/usr/bin/env python3
"""Times verifiers' work beside Z3: rounds of push, check-sat and pop on one pipe, or Dafny on the tests' programs."""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT

FACTS = 300
AXIOMS = 500
ROUNDS = {"rounds": 1000, "memory": 100_000}
REPEATS = 3

# What is asserted once, and what makes a round's assertions from a generator and whether its goal is true.
Workload = tuple[str, Callable[[Random, bool], str]]


def ground() -> Workload:
    base = "(declare-fun f (Int) Int)" + "".join(f"(declare-const x{at} Int)" for at in range(FACTS // 2 + 1))
    base += "".join(f"(assert (< x{at} x{at + 1}))(assert (<= x{at} (f x{at})))" for at in range(FACTS // 2))

    def goal(random: Random, is_true: bool) -> str:
        low = random.randrange(FACTS // 2 - 10)
        sides = [f"x{low}", "(f y)"][:: 1 if is_true else -1]
        return f"(declare-const y Int)(assert (= y x{low + random.randint(1, 9)}))(assert (not (< {' '.join(sides)})))"

    return base, goal


def patterns() -> Workload:
    base = "(set-option :smt.mbqi false)(declare-sort U 0)(declare-fun size (U) Int)"
    for at in range(AXIOMS):
        body = f"(! (> (size (g{at} x)) (size x)) :pattern ((g{at} x)))"
        base += f"(declare-fun g{at} (U) U)(assert (forall ((x U)) {body}))"

    def goal(random: Random, is_true: bool) -> str:
        term = "".join(f"(g{random.randrange(AXIOMS)} " for _ in range(3)) + "c)))"
        return f"(declare-const c U)(assert (not (>= (size {term}) (+ (size c) {3 if is_true else 4}))))"

    return base, goal


def script(workload: Workload, is_true: bool, rounds: int) -> list[str]:
    (base, goal), random = workload, Random(0)
    return [base * (at == 0) + f"(push 1){goal(random, is_true)}(check-sat)\n(pop 1)" for at in range(rounds)]


def converse(command: list[str], questions: list[str]) -> tuple[float, Counter[str], list[int]]:
    """The seconds, the answers, and the resident kilobytes after each tenth. Each answer is awaited."""
    answers, sizes, start = Counter[str](), list[int](), time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdin and process.stdout
        for number, question in enumerate(questions, 1):
            print(question, file=process.stdin, flush=True)
            answers[process.stdout.readline().strip()] += 1
            if number % (len(questions) // 10) == 0:
                sizes += map(int, re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()))
    return time.perf_counter() - start, answers, sizes


def rounds(binary: str, count: int) -> None:
    for workload in ground, patterns:
        for is_true in True, False:
            questions, times = script(workload(), is_true, count), []
            for command in [binary], ["z3", "-smt2", "-in"]:
                seconds, answers, _ = min((converse(command, questions) for _ in range(REPEATS)), key=lambda it: it[0])
                times.append(seconds)
                print(
                    f"{workload.__name__}, {is_true} goals, {command[0]}: {1000 * seconds / count:.3f} ms, {dict(answers)}"
                )
            print(f"  ratio {times[0] / times[1]:.2f}")


def memory(binary: str, count: int) -> None:
    for workload in ground, patterns:
        both = zip(*(script(workload(), is_true, count // 2 + 1) for is_true in (True, False)))
        first, _, *rest = (question for pair in both for question in pair)
        print(f"{workload.__name__}: kB after each tenth {converse([binary], [first, *rest[1:]])[2]}")


def dafny(binary: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([binary, "setup", "dafny", "--dir", folder], check=True, stdout=subprocess.DEVNULL)
        totals = {f"{folder}/z3": 0.0, "/usr/bin/z3": 0.0}
        for program in sorted((ROOT / "tests/external/dafny").glob("*.dfy")):
            for solver in totals:
                start = time.perf_counter()
                subprocess.run(["dafny", "/compile:0", f"/z3exe:{solver}", program], capture_output=True, check=False)
                totals[solver] += time.perf_counter() - start
        print("Herbrand {:.2f} s, Z3 {:.2f} s".format(*totals.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("measure", choices=[*ROUNDS, "dafny"])
    parser.add_argument("--rounds", type=int, help=f"default: {ROUNDS}")
    arguments = parser.parse_args()
    if arguments.measure == "dafny":
        dafny(arguments.binary)
    else:
        measure = rounds if arguments.measure == "rounds" else memory
        measure(arguments.binary, arguments.rounds or ROUNDS[arguments.measure])


if __name__ == "__main__":
    main()
