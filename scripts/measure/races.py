#!/usr/bin/env python3
"""Runs provers on the suites of the published benchmarks, through `herbrand bench`.

It only knows each prover's command line for each kind of problem. Herbrand is called as the others are.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import INCLUDED, INDEX, index_rows, write_index

PROVERS = ["herbrand", "vampire", "eprover", "cvc5", "z3"]
# As in CASC, every prover is told that these are non-theorems.
MODEL_SUITES = ["nontheorem", "casc-fnt"]


def command(prover: str, suite: str, is_smt: bool, cores: int) -> str | None:
    """None if the prover cannot read the language."""
    wants_model, is_inductive = suite in MODEL_SUITES, suite == "induction"
    intent = " --intent sat" if wants_model else ""
    technique = "finite-model-find" if wants_model else "quant-ind" if is_inductive else "full-saturate-quant"
    schedule = "portfolio --schedule induction" if is_inductive else "smtcomp"
    mode = f"--input_syntax smtlib2 --mode {schedule}" if is_smt else "--mode casc"
    jobs = f" -j {cores}" if cores > 1 else ""
    return {
        "herbrand": f"herbrand -t {{seconds}}{intent}{jobs}",
        "vampire": f"vampire {mode}{intent} --cores 1 -p off -t {{seconds}}",
        "eprover": None if is_smt else "eprover --auto-schedule -s --cpu-limit={seconds}",
        "cvc5": f"cvc5-package {technique}" if is_smt else f"cvc5 --lang=tptp --{technique}",
        "z3": "z3 -smt2" if is_smt else "z3 -tptp",
    }[prover]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herbrand", type=Path, help="a release build")
    parser.add_argument("folder", type=Path, help="the problems, as gather.py lays them out")
    parser.add_argument("provers", nargs="+", choices=PROVERS, help="the others are found on PATH")
    parser.add_argument("-s", "--suites", required=True, help="with commas between")
    parser.add_argument("-n", "--first", type=int, help="only so many problems of each suite, which are a fair sample")
    parser.add_argument("-t", "--time-limit", type=int, default=5, help="in seconds; default 5")
    parser.add_argument("--cores", type=int, default=1, help="for each run of Herbrand; default 1")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the table; it is resumed")
    parser.add_argument("--index", type=Path, default=INDEX, help="default benchmarks/problems.tsv")
    arguments = parser.parse_args()

    rows, binary, folder = index_rows(arguments.index), arguments.herbrand.resolve(), arguments.folder.resolve()
    if unknown := set(arguments.suites.split(",")) - {row["suite"] for row in rows}:
        parser.error(f"there is no suite {', '.join(sorted(unknown))}")
    if arguments.cores > 1 and arguments.provers != ["herbrand"]:
        parser.error("only herbrand runs on several cores")
    code, placing = 0, "--pin" if arguments.cores == 1 else "-j1"
    with tempfile.TemporaryDirectory() as scratch:
        # So the table's commands are the same on every machine.
        Path(scratch, "herbrand").symlink_to(binary)
        Path(scratch, "cvc5-package").symlink_to(Path(__file__).resolve().with_name("cvc5_package.py"))
        environment = {**os.environ, "TPTP": str(folder / "tptp"), "PATH": f"{scratch}:{os.environ['PATH']}"}
        for suite in arguments.suites.split(","):
            included = [row for row in rows if row["suite"] == suite and row["expected"] == INCLUDED]
            problems = [row for row in rows if row["suite"] == suite and row["expected"] != INCLUDED]
            for is_smt in (False, True):
                part = [row for row in problems[: arguments.first] if row["problem"].endswith(".smt2") == is_smt]
                commands = {it: command(it, suite, is_smt, arguments.cores) for it in arguments.provers}
                lines = [f"--command={prover}={line}" for prover, line in commands.items() if line]
                if part and lines:
                    print(suite, flush=True)
                    write_index(index := Path(scratch, "index.tsv"), part + included)
                    options = [f"--index={index}", f"-t{arguments.time_limit}", f"-o{arguments.output.resolve()}"]
                    bench = [binary, "bench", placing, *options, *lines]
                    code |= subprocess.run(bench, cwd=folder, env=environment, check=False).returncode
    return int(bool(code))


if __name__ == "__main__":
    sys.exit(main())
