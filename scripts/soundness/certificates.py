#!/usr/bin/env python3
"""Audits the certificates for the problems that a run without them solved.

`accept` prints each proof or model under the same time limit, and has `herbrand check` read it.
`reprove` has E or Z3 prove every `thm` step from its parents, and the `tptp` crate parse the text.
`cores` has Z3 or E, and a fresh run, solve each core alone.
The exit code is 1 if an outcome in capitals occurs.
"""

import argparse
import csv
import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import TPTP_WORD, answer, commands, output, output_on, statements, with_includes

CHECK_SECONDS = 300
STEP_SECONDS = 2
E_PROVER = ["eprover", "--auto", "-s"]
# Their rows may stand beside ours in the results.
PEERS = ("cvc5", "z3", "eprover", "vampire")
# In a race, every prover is told to look for a model on these suites.
NON_THEOREMS = ("nontheorem", "casc-fnt", "train-sat")

# Each with a cause, if that is worth printing. Having none means that the problem is not counted.
Outcomes = list[tuple[str, str]]


@dataclass(frozen=True)
class Solved:
    path: Path
    answer: str
    # The prover with the options of the run that solved it.
    prover: list[str]
    limit: float


def accept(solved: Solved, _: argparse.Namespace) -> Outcomes:
    kind = "proof" if solved.answer == "unsat" else "model"
    with tempfile.NamedTemporaryFile() as file:
        start = time.monotonic()
        subprocess.run([*solved.prover, f"--{kind}", str(solved.path)], stdout=file, check=False)
        seconds = time.monotonic() - start
        verdict = output([solved.prover[0], "check", str(solved.path), file.name], CHECK_SECONDS).strip()
        with Path(file.name).open() as printed:
            status = printed.read(1 << 20)
    if answer(status) != solved.answer:
        return [(f"{kind} not found again", status.strip()[:100])]
    if verdict.startswith("verified"):
        return [(f"{kind} accepted" + " but late" * (seconds > solved.limit), "")]
    return [(f"{kind} missing" if verdict.startswith("no certificate") else f"{kind} REJECTED", verdict)]


def reprove(solved: Solved, arguments: argparse.Namespace) -> Outcomes:
    printed = output([*solved.prover, "--proof", str(solved.path)], CHECK_SECONDS)
    found = re.search(r"% SZS output start .*?\n(.*)% SZS output end", printed, re.DOTALL)
    if not found or found[1].count("status(thm)") > arguments.most_steps:
        return []
    steps = {step[1]: step for step in statements(found[1])}
    parsed = output_on([arguments.parser], ".p", found[1], CHECK_SECONDS).strip()
    outcomes = [("proofs parsed", "") if parsed == str(len(steps)) else ("proofs NOT PARSED", parsed)]
    types = "".join(f"tff({name}, type, {step[3]}).\n" for name, step in steps.items() if step[2] == "type")
    for name, (language, _, _, formula, *source) in steps.items():
        if source and "status(thm)" in source[0]:
            parents = [steps[parent] for parent in parents_of(source[0])]
            outcomes.append(reprove_step(name, types, parents, [language, name, "plain", formula]))
    return [*outcomes, ("proofs re-proved " + ("in part" if any(cause for _, cause in outcomes) else "whole"), "")]


def parents_of(inference: str) -> list[str]:
    """The names in the last list of an inference record, each once and without its bindings."""
    *_, listed = next(statements(f"{inference}."))
    return list(dict.fromkeys(it.partition(":")[0] for it in next(statements(f"list({listed[1:-1]})."))[1:] if it))


def reprove_step(name: str, types: str, parents: list[list[str]], step: list[str]) -> tuple[str, str]:
    """If the peers fail on the step as it is, they get it with constants for the conclusion's variables."""
    variables = prefix(step[3])[0]
    for fixed in [{}, variables] if variables else [variables]:
        text = types + "".join(f"tff(t{it}, type, fixed_{it}: {sort}).\n" for it, sort in fixed.items() if sort)
        text += "".join(f"{it[0]}({it[1]}, axiom, {with_constants(it[3], fixed)}).\n" for it in parents)
        text += f"{step[0]}(goal, conjecture, {with_constants(step[3], fixed)}).\n"
        replies = []
        for peer in (E_PROVER, ["z3", "-tptp"]):
            replies.append(answer(output_on(peer, ".p", text, STEP_SECONDS)))
            if replies[-1] == "unsat":
                return f"steps re-proved by {peer[0]}" + " with constants" * bool(fixed), ""
        if "sat" in replies and not fixed:
            return "steps REFUTED", name
    return "steps undecided", name


def prefix(formula: str) -> tuple[dict[str, str], str]:
    """The outermost variables of one of our formulas with their types, less those bound again, and its body."""
    found = re.fullmatch(r"!\[(X\d+(?::[^,\]]+)?(?:,X\d+(?::[^,\]]+)?)*)\]: (.*)", formula)
    if not found:
        return {}, formula
    again = {name for inner in re.findall(r"[!?]\[(.*?)\]:", found[2]) for name in re.findall(r"X\d+", inner)}
    pairs = (variable.partition(":") for variable in found[1].split(","))
    return {name: sort for name, _, sort in pairs if name not in again}, found[2]


def with_constants(formula: str, fixed: dict[str, str]) -> str:
    """An instance of the formula."""
    variables, body = prefix(formula)
    names = {name for name, sort in variables.items() if fixed.get(name) == sort}
    if not names:
        return formula
    others = [it for it in formula[2 : -len(body) - 3].split(",") if it.partition(":")[0] not in names]
    body = re.sub(TPTP_WORD, lambda word: f"fixed_{word[0]}" if word[0] in names else word[0], body)
    return f"![{','.join(others)}]: {body}" if others else body


def smtlib_with(path: Path, core: list[str] | None) -> str:
    """The script up to its first check. Its assertions get names, or else only those in the core stay."""
    kept = []
    for place, tokens in enumerate(commands(path.read_text())):
        if tokens[1] == "assert" and core is None:
            kept.append(f"(assert (! {' '.join(tokens[2:-1])} :named core!{place}))")
        elif tokens[1] == "assert" and core is not None and f"core!{place}" not in core:
            continue
        elif not tokens[1].startswith(("get-", "set-info", "echo")):
            kept.append(" ".join(tokens))
        if tokens[1].startswith("check-sat"):
            break
    return "\n".join(kept)


def unquoted(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name[1:-1]) if name.startswith("'") else name


def tptp_with(path: Path, core: list[str]) -> str:
    every = statements(with_includes(path))
    kept = (it for it in every if it[2].strip() == "type" or unquoted(it[1].strip()) in core)
    return "".join(f"{it[0]}({','.join(it[1:4])}).\n" for it in kept)


def cores(solved: Solved, _: argparse.Namespace) -> Outcomes:
    suffix, is_script = solved.path.suffix, solved.path.suffix == ".smt2"
    whole = smtlib_with(solved.path, None) if is_script else with_includes(solved.path)
    printed = output_on([*solved.prover, "--core", "--json"], suffix, whole, CHECK_SECONDS)
    results = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
    if not results or "core" not in results[0]:
        return [("no core", printed[:200].strip())]
    text = (smtlib_with if is_script else tptp_with)(solved.path, results[0]["core"])
    # E takes numbers for uninterpreted, so it may call a refutable problem with them satisfiable.
    peer = ["z3"] if is_script else ["z3", "-tptp"] if re.search(r"\$(int|rat|real|sum|less|great)", text) else E_PROVER
    theirs, ours = (answer(output_on(it, suffix, text, solved.limit + 1)) for it in (peer, solved.prover))
    if "sat" in (theirs, ours):
        return [("SATISFIABLE", f"{peer[0]} says {theirs}, a fresh run {ours}")]
    if "unsat" in (theirs, ours):
        return [("refuted by " + ("a peer" if theirs == "unsat" else "a fresh run only"), "")]
    return [("NOT REFUTED", "by anyone")]


def read_solved(arguments: argparse.Namespace) -> list[Solved]:
    """In an order that mixes the suites, and is the same on every call."""
    with arguments.results.open() as file:
        answers = ("sat", "unsat") if arguments.audit == "accept" else ("unsat",)
        rows = [row for row in csv.DictReader(file) if row["answer"] in answers and row.get("prover") not in PEERS]
    solved = []
    for _, row in sorted(enumerate(rows), key=lambda pair: pair[0] * 0.6180339887 % 1):
        intent = "sat" if row["suite"] in NON_THEOREMS else "any"
        prover = [arguments.binary, "-t", row["limit"], "--intent", intent]
        solved.append(Solved(arguments.corpus / row["problem"], row["answer"], prover, float(row["limit"])))
    return solved


def main() -> int:
    audits: dict[str, Callable[[Solved, argparse.Namespace], Outcomes]] = {
        audit.__name__: audit for audit in (accept, reprove, cores)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path, help="the folder with index.tsv")
    parser.add_argument("results", type=Path, help="a CSV with the columns suite, problem, answer and limit")
    parser.add_argument("audit", choices=audits)
    parser.add_argument("--count", type=int, help="how many problems (default all)")
    parser.add_argument("--most-steps", type=int, default=1000, help="pass over longer proofs (default 1000)")
    parser.add_argument("--parser", default="target/debug/examples/count_statements", help="that example, built")
    arguments = parser.parse_args()
    os.environ.setdefault("TPTP", str(arguments.corpus / "tptp"))
    free: queue.Queue[int] = queue.Queue()
    for core in os.sched_getaffinity(0):
        free.put(core)

    waiting, totals = read_solved(arguments), Counter[str]()
    wanted = arguments.count or len(waiting)
    # Each thread has a core of its own, which its children inherit.
    with ThreadPoolExecutor(free.qsize(), initializer=lambda: os.sched_setaffinity(0, {free.get()})) as pool:
        while waiting and wanted:
            batch, waiting = waiting[:wanted], waiting[wanted:]
            for solved, outcomes in zip(batch, pool.map(lambda it: audits[arguments.audit](it, arguments), batch)):
                wanted -= bool(outcomes)
                for outcome, cause in outcomes:
                    totals[outcome] += 1
                    if cause:
                        print(f"{outcome}: {solved.path}: {cause}", flush=True)
    print(", ".join(f"{number} {outcome}" for outcome, number in sorted(totals.items())))
    return int(not totals or not all(outcome.islower() for outcome in totals))


if __name__ == "__main__":
    sys.exit(main())
