#!/usr/bin/env python3
"""Fuzzes one reader with `cargo fuzz`, or with `search` the prover behind the readers.

The first inputs come from the repository and from the generator of random problems. What the fuzzer
adds, and what it finds, is kept under target/fuzz. The exit code is not 0 after a finding.
"""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT
from soundness.differential import strategy
from soundness.formulas import smtlib, tptp
from soundness.generator import generate

WORK = ROOT / "target/fuzz"
# The sources whose string literals are a target's keywords.
SOURCES = {
    "smtlib": ["syntax/smtlib"],
    "tptp": ["syntax/tptp"],
    "strategy": ["strategy"],
    "schedule": ["schedule", "strategy"],
    "table": ["tuning/table"],
    "certificate": ["syntax", "check", "proof", "model", "cli"],
    "search": ["syntax", "strategy"],
}
LONGEST_INPUT = 8192
DIVIDER = "\n====\n"
LITERAL = re.compile(r'"((?:[^"\\]|\\.)*)"', re.DOTALL)


def literals(*folders: str) -> list[str]:
    files = sorted(file for folder in folders for file in (ROOT / folder).rglob("*.rs"))
    found = (text for file in files for text in LITERAL.findall(file.read_text().replace("'\"'", "")))
    return sorted({text.replace("\\n", "\n").replace("\\t", "\t").replace('\\"', '"') for text in found})


def problems() -> list[str]:
    files = [file for folder in ("examples", "tests/cases") for file in sorted((ROOT / folder).glob("*.*"))]
    generated = [generate(Random(seed)) for seed in range(100)]
    texts = [file.read_text() for file in files] + literals("tests")
    texts += [text for problem in generated for text in (smtlib(problem), tptp(problem, "conjecture")) if text]
    return [text for text in texts if re.search(r"\((assert|de\w+-\w+) |\b(cnf|fof|tff|tcf|thf)\(", text)]


def first_inputs(target: str, binary: str) -> Iterator[str]:
    random = Random(0)
    if target in ("strategy", "schedule"):
        yield from (file.read_text() for file in sorted(ROOT.glob("s*s/*.json")))
        yield from (strategy(binary, random) for _ in range(20))
    if target in ("strategy", "schedule", "table"):
        yield from (text for text in literals("tests") if "\n" in text or "{" in text)
        return
    for text in (text for text in problems() if len(text) < LONGEST_INPUT):
        if target == "certificate":
            text += "(check-sat)" * (text.startswith("(") and "(check-sat" not in text)
            command = [binary, "--proof", "--model", "--steps=100000", "--time-limit=5"]
            printed = subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout
            yield from [text + DIVIDER + printed] * (printed.count("\n") > 2)
        elif target == "search":
            yield text + DIVIDER + strategy(binary, random)
        elif ("(assert" in text or "(de" in text) == (target == "smtlib"):
            yield text


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a build of herbrand, to make first inputs with")
    parser.add_argument("target", choices=SOURCES)
    parser.add_argument("--seconds", type=int, default=1200, help="default 1200")
    parser.add_argument("--inputs", type=Path, nargs="*", default=[], help="folders with more first inputs")
    parser.add_argument("--no-build", action="store_true", help="use the fuzzer as it was last built")
    arguments = parser.parse_args()
    if gone := [it for sources in SOURCES.values() for it in sources if not (ROOT / "src" / it).is_dir()]:
        sys.exit(f"there is no folder src/{gone[0]} to take keywords from")

    folder = WORK / arguments.target
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(first_inputs(arguments.target, arguments.binary)):
        (folder / f"inputs/first-{number}").write_text(text)
    texts = literals(*(f"src/{source}" for source in SOURCES[arguments.target]))
    words = {word for text in texts if len(text) < 60 for word in text.split() if re.fullmatch(r"[!#-\[\]-~]+", word)}
    (folder / "words").write_text("".join(f'"{word}"\n' for word in sorted(words)))

    # Sanitizers need a nightly compiler, and the readers have no `unsafe`.
    build = ["cargo", "fuzz", "build", "--fuzz-dir=tests/fuzz", "--sanitizer=none", "--codegen-units=16"]
    if not arguments.no_build:
        subprocess.run([*build, f"--target-dir={WORK / 'build'}"], cwd=ROOT, check=True)
    (program,) = WORK.glob("build/*/release/feed")
    limits = [f"-max_total_time={arguments.seconds}", f"-max_len={LONGEST_INPUT}", "-timeout=10", "-rss_limit_mb=1000"]
    command = [str(program), *limits, "-dict=words", "inputs", *(str(it.resolve()) for it in arguments.inputs)]
    environment = {**os.environ, "HERBRAND_TARGET": arguments.target, "TPTP": str(folder)}
    return subprocess.run(command, cwd=folder, env=environment, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
