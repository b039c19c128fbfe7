#!/usr/bin/env python3
"""Repeats the papers' experiments on the hammer suites of a corpus, for docs/guide/benchmarks.md.

It takes about half an hour on two cores, and resumes if it is interrupted.
"""

import argparse
import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT, Corpus

HAMMERS = ["isabelle", "isabelle-small", "mizar", "mizar-large", "hol4", "coq"]
COMPOSITIONS = ["e", "u", "m", "e;u", "e+u", "e;m", "e+m"]
BASE = "c;e+u"
VARIANTS = ["normal", "eager", "solitary", "normal-delete", "eager-delete", "solitary-delete"]
STRATEGY_SECONDS = 0.25
SCHEDULE_SECONDS = 1
TABLE = ROOT / "docs" / "runs" / "experiments.csv.gz"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herbrand", type=Path, help="a release build")
    parser.add_argument("corpus", type=Path, help="the problems, as gather.py lays them out")
    parser.add_argument("folder", type=Path, help="a new folder for the runs in progress")
    arguments = parser.parse_args()

    folder, corpus = arguments.folder.resolve(), arguments.corpus.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "problems").write_text("\n".join(Corpus(corpus).problems(HAMMERS)))
    (folder / "no-sub.json").write_text(re.sub(r" sub=[a-z-]+", "", (ROOT / "schedules" / "unsat.json").read_text()))
    specs = [*COMPOSITIONS, *(f"c;{it}" for it in COMPOSITIONS), *(f"{BASE} sub={it}" for it in VARIANTS)]
    for seconds, contestants in [
        (STRATEGY_SECONDS, [f"--strategy={spec}" for spec in specs]),
        (SCHEDULE_SECONDS, ["--schedule=unsat", f"--schedule={folder}/no-sub.json"]),
    ]:
        files = [f"--list={folder}/problems", f"--output={folder}/runs.csv"]
        command = [arguments.herbrand.resolve(), "bench", *files, f"-t{seconds}", *contestants]
        subprocess.run(command, cwd=corpus, env={**os.environ, "TPTP": str(corpus / "tptp")}, check=True)
    text = (folder / "runs.csv").read_text().replace(f"{folder}/", "")
    TABLE.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
