#!/usr/bin/env python3
"""Compares answers with Z3's on random problems with bit-vectors, datatypes and recursion, or on random dialogues.

Problems run with `--verify`, so a certificate that the checker rejects is a failure too. Each failure is printed, and
the exit code is then 1.
"""

import json
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import output_on
from soundness import random_scripts
from soundness.batches import Outcomes, parser_for, run_batches
from soundness.random_scripts import Script

BATCH = 25
STEPS = 100_000
# A run that has not used up its steps by then is stuck.
STUCK_SECONDS = 30
Z3_MILLISECONDS = 50
# Each kind of problem, with the strategies that it is put to. A kind that is listed twice is drawn twice as often.
KINDS = [
    (random_scripts.words, ["e", "c;e+g+u", "m", "e blasting=bits"]),
    (random_scripts.words, ["e", "c;e;m", "e blasting=numbers", "e unfold=100"]),
    (random_scripts.values, ["c;e+g+u", "m", "e;m", "e+u records=off"]),
    (random_scripts.recursion, ["e", "e;m", "e induction=on patterns=trust attempt-steps=3000", "c;e induction=on"]),
    (random_scripts.symmetric, ["e order-constants=on", "e order-constants=on unfold=100"]),
]
ANSWERS = ("sat", "unsat", "unknown")


def herbrand(binary: str, text: str, flags: list[str]) -> list[str]:
    """For each question `sat`, `unsat`, `unknown`, or else what went wrong."""
    command = [binary, "--json", f"--steps={STEPS}", f"--time-limit={STUCK_SECONDS}", *flags]
    printed = subprocess.run(command, input=text, capture_output=True, text=True, check=False)

    def answer(line: str) -> str:
        result = json.loads(line) if line.startswith("{") else {"status": "Error", "cause": line}
        cause = result.get("cause", "")
        if cause.startswith("sat has no certificate"):
            return "sat"
        is_failure = result["status"] in ("Error", "Timeout", "MemoryOut") or "no certificate" in cause
        return f"{result['status']}: {cause}" if is_failure or "answer" not in result else str(result["answer"])

    failure = [f"exit code {printed.returncode}: {printed.stderr}"] * bool(printed.returncode or printed.stderr)
    return [*map(answer, printed.stdout.splitlines()), *failure]


def z3(texts: list[str]) -> list[list[str]]:
    """The answers to the questions of each script."""
    script = "".join(f'(set-option :timeout {Z3_MILLISECONDS}){text}(echo "end")(reset)\n' for text in texts)
    *replies, _ = output_on(["z3"], ".smt2", script, 2 + len(texts)).split("end\n")
    if len(replies) == len(texts):
        return [[line for line in reply.splitlines() if "canceled" not in line] for reply in replies]
    # It does not always heed its limit.
    stuck = len(replies)
    return [*map(str.splitlines, replies), ["unknown"] * texts[stuck].count("(check-sat"), *z3(texts[stuck + 1 :])]


def outcome(ours: str, theirs: str) -> str:
    if ours not in ANSWERS or theirs not in ANSWERS or {ours, theirs} == {"sat", "unsat"}:
        return "FAILED"
    return "undecided" if ours == "unknown" else ours + " as Z3 says" * (ours == theirs)


def compare(texts: list[str], ours: list[list[str]], theirs: list[list[str]], flags: list[str]) -> Outcomes:
    totals, reports = Counter[str](), []
    for text, own, other in zip(texts, ours, theirs):
        outcomes = list(map(outcome, own, other)) if len(own) == len(other) else ["FAILED"]
        totals.update(outcomes)
        reports += [f"; {flags}: {own}, and Z3 says {other}\n{text}"] * ("FAILED" in outcomes)
    return totals, reports


def problems(binary: str, seeds: range) -> Outcomes:
    kind, strategies = KINDS[seeds.start // BATCH % len(KINDS)]
    flags = ["--verify", f"--strategy={Random(seeds.start).choice(strategies)}"]
    scripts = [Script(*(f"{text}(check-sat)" for text in kind(Random(seed)))) for seed in seeds]
    texts = [script.ours for script in scripts]
    ours = [[answer] for answer in herbrand(binary, "(reset)\n".join(texts), flags)]
    if len(ours) != len(texts):
        ours = [herbrand(binary, text, flags) for text in texts]
    peer = iter(z3([script.theirs for script, own in zip(scripts, ours) if own != ["unknown"]]))
    return compare(texts, ours, [own if own == ["unknown"] else next(peer) for own in ours], flags)


def dialogues(binary: str, seeds: range) -> Outcomes:
    flags = ["--verify"] * (seeds.start // BATCH % 2)
    texts = [random_scripts.dialogue(Random(seed)) for seed in seeds]
    return compare(texts, [herbrand(binary, text, flags) for text in texts], z3(texts), flags)


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--dialogues", action="store_true", help="draw dialogues in place of problems")
    arguments = parser.parse_args()
    return run_batches(arguments, BATCH, partial(dialogues if arguments.dialogues else problems, arguments.binary))


if __name__ == "__main__":
    sys.exit(main())
