#!/usr/bin/env python3
"""Counts the lemmas of Coq's library for which CoqHammer ends with a reconstructed proof, with one prover alone.

The hammer is called on each lemma where it stands in its file, so it sees only what came before.
The lemmas are evenly spaced in files that the hammer does not load itself.
"""

import argparse
import os
import re
import shlex
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import output

FILES = ["Sorting/Permutation", "Lists/SetoidList", "Logic/FinFun", "Sets/Powerset_facts"]
FILES += ["Reals/Rbasic_fun", "QArith/Qpower", "ZArith/Zquot", "NArith/Ndec"]
# Comments nest, and may hold lemmas. This is an innermost one.
COMMENT = re.compile(r"(?s)\(\*(?:(?!\(\*).)*?\*\)")
LEMMA = re.compile(r"(?m)^ *(?:Lemma|Theorem) +([\w']+)(?:[^.]|\.\S)*\.\s+Proof\.")
PROVERS = ["herbrand", "eprover", "vampire", "cvc5"]
# The hammer knows no cvc5, so that plays the part of CVC4, as Herbrand does.
CVC5 = """[ "$1" = --version ] && exit
cvc5 --lang=tptp --full-saturate-quant --tlimit="$2"000 --dump-unsat-cores "$4" |
    sed 's/status Unsatisfiable/status Theorem/'"""
# Vampire 5 always prints the names of axioms, and refuses the hammer's flag that asks for them.
# E 3.5 starts its status with `%`, and the hammer looks for `#`.
WRAPPERS = {
    "vampire": '[ "$1" = --version ] && exit; exec {} "$1" "$2" "$3" "$4" "$5" "$6" "$9"',
    "eprover": '{} "$@" | sed "s/^% SZS/# SZS/"',
}


def attempts(source: str, count: int) -> tuple[str, list[str]]:
    """The file with a call of the hammer before so many of its proofs, and the names of those lemmas."""
    while COMMENT.search(source):
        source = COMMENT.sub("", source)
    lemmas = list(LEMMA.finditer(source))
    chosen = [lemmas[(2 * at + 1) * len(lemmas) // (2 * count)] for at in range(count)]
    for lemma in reversed(chosen):
        call = f' idtac "LEMMA {lemma[1]}". try (hammer; gfail). idtac "DONE".'
        source = source[: lemma.end()] + call + source[lemma.end() :]
    return source, [lemma[1] for lemma in chosen]


def run(prover: str, file: str, arguments: argparse.Namespace) -> dict[str, str]:
    """For each lemma `reconstructed`, `proved` (by the prover only) or `open`."""
    library = Path(output(["coqc", "-where"], 60).strip())
    source, names = attempts((library / "theories" / f"{file}.v").read_text(), arguments.count)
    # One call of the prover for each lemma, and no first try by Coq's own tactics.
    settings = ["Set Hammer GSMode 0", "Unset Hammer Parallel", "Set Hammer SAutoLimit 0"]
    settings += [f"Set Hammer Predictions {arguments.facts}", f"Set Hammer ATPLimit {arguments.time}"]
    settings += [f"Set Hammer ReconstrLimit {arguments.replay}"]
    # The hammer uses every prover that it finds, so the others are hidden.
    scripts = {it: "exit 1" for it in ["cvc4", "eprover", "vampire", "z3_tptp"] if it != prover}
    stand_in = f'exec {shlex.quote(str(arguments.binary.resolve()))} --as cvc4 {"--minimal-unsat-cores" * arguments.minimal} "$@"'
    scripts["cvc4"] = {"herbrand": stand_in, "cvc5": CVC5}.get(prover, "exit 1")
    if prover in WRAPPERS:
        scripts[prover] = WRAPPERS[prover].format(shlex.quote(shutil.which(prover) or "false"))
    with tempfile.TemporaryDirectory() as folder:
        for name, script in scripts.items():
            Path(folder, name).write_text(f"#!/bin/sh\n{script}\n")
            Path(folder, name).chmod(0o700)
        Path(folder, "Copy.v").write_text(". ".join(["From Hammer Require Import Hammer", *settings, source]))
        path = f"PATH={folder}:/usr/libexec/coq-hammer:{os.environ['PATH']}"
        printed = output(["env", path, "coqc", "-w", "-all", f"{folder}/Copy.v"], 600 * arguments.count)
    said = dict(re.findall(r"(?s)LEMMA (\S+)(.*?)DONE", printed))
    if list(said) != names:
        sys.exit(f"Coq did not reach all lemmas of {file}:\n{printed[-1000:]}")
    results = {}
    for name, text in said.items():
        result = "reconstructed" if "Replace the hammer" in text else "proved" if " succeeded" in text else "open"
        facts = re.findall(r"dependencies: (.*)", text) or [""]
        print(f"{prover} {file}.{name}: {result} {facts[-1]}", flush=True)
        results[f"{file}.{name}"] = result
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--provers", nargs="+", choices=PROVERS, default=PROVERS, help="default all")
    parser.add_argument("--files", nargs="+", default=FILES, help="of Coq's library; default eight")
    parser.add_argument("--count", type=int, default=8, help="lemmas of each file; default 8")
    parser.add_argument("--facts", type=int, default=128, help="that the hammer selects; default 128")
    parser.add_argument("--time", type=int, default=5, help="the prover's seconds; default 5")
    parser.add_argument("--replay", type=int, default=2, help="seconds for each batch of tactics; default 2")
    parser.add_argument("--minimal", action="store_true", help="have Herbrand minimise its cores")
    arguments = parser.parse_args()

    jobs = list(product(arguments.provers, arguments.files))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda job: run(job[0], job[1], arguments), jobs))
    for prover in arguments.provers:
        own = [it for job, result in zip(jobs, results, strict=True) if job[0] == prover for it in result.values()]
        proved, reconstructed = len(own) - own.count("open"), own.count("reconstructed")
        print(f"{prover}: of {len(own)} lemmas, {proved} proved and {reconstructed} reconstructed")


if __name__ == "__main__":
    main()
