#!/usr/bin/env python3
"""Runs seeded random problems under random strategies, and looks for wrong answers.

Each problem runs in SMT-LIB, and again renamed, reordered and if possible in TPTP, with `--verify`.
The answers must agree with each other, with Z3 and with a search for small models. A failure is shrunk
and printed, and the exit code is then 1.
"""

import json
import math
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import listing, output_on, scheduled_strategies
from soundness.batches import Outcomes, parser_for, run_batches
from soundness.brute_force import has_small_model
from soundness.formulas import ARRAY, QUANTIFIERS, Problem, Term, is_closed, mapped, smtlib, subterms, tptp
from soundness.generator import disguised, generate

BATCH = 50
STEPS = 100_000
# A run that has not used up its steps by then is stuck.
STUCK_SECONDS = 30
Z3_MILLISECONDS = 200
# How often an option is set: one of preprocessing, and one of the search.
CHANCES = (0.3, 0.1)
# The prover's own check has kept a wrong `sat` back.
FALSE_MODEL = "a model that is false"


class Case(NamedTuple):
    seed: int
    problem: Problem
    strategies: tuple[str, str]

    def texts(self) -> tuple[str, str]:
        random = Random(self.seed)
        other = disguised(self.problem, random)
        role = "unknown" if self.ignores_a_formula() else random.choice(["conjecture", "axiom"])
        return smtlib(self.problem), tptp(other, role) or smtlib(other)

    def ignores_a_formula(self) -> bool:
        """If so, the second run must not claim a model."""
        return self.seed % 20 == 0 and tptp(self.problem) is not None


@cache
def options(binary: str) -> list[tuple[str, str, float]]:
    """Each one's name, values and chance."""
    groups = listing(binary).split("\nOptions of ")[1:]
    found = [
        (name, values, CHANCES[not group.startswith("preprocessing")])
        for group in groups
        for name, values in re.findall(r"(?m)^  ([a-z-]+)=(\S+) \(default", group)
    ]
    if {chance for _, _, chance in found} != set(CHANCES):
        sys.exit("`herbrand strategies` does not list the options of preprocessing and of the search as expected")
    return found


def strategy(binary: str, random: Random, is_shipped: bool = False) -> str:
    if is_shipped:
        return random.choice(scheduled_strategies(binary))
    first, *others = random.sample("ceumgsb", random.randint(1, 4))
    words = [first + "".join(random.choice(";+") + letter for letter in others)]
    for name, values, chance in options(binary):
        if random.random() < chance:
            low, is_range, high = values.partition("..")
            if is_range:
                size = math.exp(random.uniform(math.log(int(low) + 1), math.log(int(high) + 1)))
            words.append(f"{name}={round(size) - 1 if is_range else random.choice(values.split('|'))}")
    return " ".join(words)


def herbrand(binary: str, text: str, spec: str) -> str:
    """`sat`, `unsat`, `unknown`, or else what went wrong."""
    command = [binary, "--json", "--verify", f"--steps={STEPS}", f"--time-limit={STUCK_SECONDS}", f"--strategy={spec}"]
    printed = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if not printed.stdout.startswith("{"):
        return f"no result: {printed.stdout}{printed.stderr}"
    result = json.loads(printed.stdout.splitlines()[0])
    cause = result.get("cause", "")
    if cause.startswith("sat has no certificate"):
        return "sat"
    if cause == "saturation has ended, but it is no certificate":
        return "unknown"
    if printed.returncode or result["status"] in ("Timeout", "MemoryOut") or "no certificate" in cause:
        return f"{result['status']}: {cause}"
    return FALSE_MODEL if "is not a model" in cause else str(result["answer"])


def z3(problems: list[Problem]) -> list[str]:
    script = "".join(f"(set-option :timeout {Z3_MILLISECONDS}){smtlib(problem)}(reset)\n" for problem in problems)
    replies = output_on(["z3"], ".smt2", script, STUCK_SECONDS).split()
    if set(replies) - {"sat", "unsat", "unknown", "timeout"}:
        sys.exit(f"Z3 says: {' '.join(replies)}")
    if len(replies) == len(problems) and "timeout" not in replies:
        return replies
    # It does not always heed its limit.
    return ["unknown"] if len(problems) == 1 else [reply for problem in problems for reply in z3([problem])]


def answers(binary: str, case: Case) -> list[str]:
    return [herbrand(binary, text, spec) for text, spec in zip(case.texts(), case.strategies)]


def is_complete(spec: str, problem: Problem) -> bool:
    """Whether a search that has run out of instances must have found a model."""
    enumerates = bool({"u", "finite-models", "finite=flat"} & set(re.split("[ ;+]", spec)))
    is_plain = all(term.sort in ("U", "V", "Bool") for term in subterms(*problem))
    # No problem here has a hundred premises.
    may_drop = re.search(r"(select|inline|deepest)=[1-9]|induction=on|premises=[1-9]\d?\b|-delete", spec)
    return enumerates and is_plain and not may_drop


def holds_with_one_element(problem: Problem) -> bool:
    """Z3 takes for granted that two arrays can differ, so that case is put to it without arrays."""

    def collapse(term: Term) -> Term:
        constants = {"U": Term("f100", "U"), ARRAY: Term("f101", ARRAY)}
        args = tuple(constants.get(argument.sort, argument) for argument in term.args)
        return term if term.op in QUANTIFIERS else term._replace(args=args)

    has_arrays = any(term.sort == ARRAY for term in subterms(*problem))
    return has_arrays and z3([tuple(mapped(formula, collapse) for formula in problem)]) == ["sat"]


def fault(case: Case, ours: list[str], theirs: str) -> str | None:
    for answer, spec in zip(ours, case.strategies):
        if answer not in ("sat", "unsat", "unknown") and (answer != FALSE_MODEL or is_complete(spec, case.problem)):
            return answer
    if case.ignores_a_formula() and ours[1] == "sat":
        return "sat, though a formula was ignored"
    if {"sat", "unsat"} <= set(ours):
        return "the two runs disagree"
    if "unsat" in ours and has_small_model(case.problem):
        return "unsat, though there is a small model"
    is_contradicted = {"sat", "unsat"} <= {*ours, theirs}
    if is_contradicted and not (theirs == "unsat" and holds_with_one_element(case.problem)):
        return f"Z3 says {theirs}"
    return None


def smaller_terms(term: Term) -> Iterator[Term]:
    yield from (argument for argument in term.args if argument.sort == term.sort)
    if term.sort == "Bool" and term.args:
        yield from (Term("true", "Bool"), Term("false", "Bool"))
    for place in range(len(term.args) - 1 if term.op in QUANTIFIERS else 0, len(term.args)):
        for argument in smaller_terms(term.args[place]):
            yield term._replace(args=(*term.args[:place], argument, *term.args[place + 1 :]))


def smaller_cases(case: Case) -> Iterator[Case]:
    problem, (one, other) = case.problem, case.strategies
    for place in range(len(problem) * (len(problem) > 1)):
        yield case._replace(problem=problem[:place] + problem[place + 1 :])
    yield from (case._replace(strategies=(one.replace(f" {word}", ""), other)) for word in one.split()[1:])
    yield from (case._replace(strategies=(one, other.replace(f" {word}", ""))) for word in other.split()[1:])
    for place, formula in enumerate(problem):
        for smaller in filter(is_closed, smaller_terms(formula)):
            yield case._replace(problem=(*problem[:place], smaller, *problem[place + 1 :]))


def report(binary: str, case: Case, cause: str) -> str:
    def fails_alike(smaller: Case) -> bool:
        theirs = z3([smaller.problem])[0] if cause.startswith("Z3") else "unknown"
        return (fault(smaller, answers(binary, smaller), theirs) or "")[:12] == cause[:12]

    # Each try at a stuck run would take its whole time.
    while not cause.startswith("Timeout") and (found := next(filter(fails_alike, smaller_cases(case)), None)):
        case = found
    runs = zip(case.strategies, answers(binary, case), case.texts())
    return f"seed {case.seed}: {cause}\n" + "".join(f"--strategy '{it[0]}' says {it[1]} on\n{it[2]}" for it in runs)


def run_batch(binary: str, is_shipped: bool, seeds: range) -> Outcomes:
    randoms = {seed: Random(seed) for seed in seeds}
    draw = partial(strategy, binary, is_shipped=is_shipped)
    cases = [Case(seed, generate(it), (draw(it), draw(it))) for seed, it in randoms.items()]
    results = [(case, answers(binary, case)) for case in cases]
    decided = {case.seed: case.problem for case, ours in results if "sat" in ours or "unsat" in ours}
    peer = dict(zip(decided, z3(list(decided.values()))))
    totals, reports = Counter[str](), []
    for case, ours in results:
        theirs = peer.get(case.seed, "unknown")
        cause = fault(case, ours, theirs)
        reports += [report(binary, case, cause)] if cause else []
        answer = "sat" if "sat" in ours else "unsat" if "unsat" in ours else "undecided"
        totals["FAILED" if cause else answer + " as Z3 says" * (answer == theirs)] += 1
    return totals, reports


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--shipped", action="store_true", help="draw the strategies from the built-in schedules")
    arguments = parser.parse_args()
    return run_batches(arguments, BATCH, partial(run_batch, arguments.binary, arguments.shipped))


if __name__ == "__main__":
    sys.exit(main())
