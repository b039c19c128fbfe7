#!/usr/bin/env python3
"""Writes docs/guide/benchmarks.md and its plots, from the tables in docs/runs and schedules/runs.

The page's text is in scripts/measure/benchmarks.md.
"""

import argparse
import statistics
import sys
from collections.abc import Iterable
from pathlib import Path
from string import Template

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import ROOT, Corpus, Runs, read_runs
from measure import cactus, experiments
from measure.experiments import BASE, COMPOSITIONS, HAMMERS, VARIANTS
from train import rebuild

DOCS = ROOT / "docs"
LIMIT = 5
FOLDS = 5
RACED = {"herbrand": "Herbrand", "cvc5": "cvc5", "z3": "Z3", "eprover": "E 2.6"}
# Debian has only an older E, and no Vampire.
RECORDED = {"eprover": "E 3.5 (recorded)", "vampire": "Vampire (recorded)"}
SUITES = {
    "isabelle": "Sledgehammer goals",
    "isabelle-small": "Isabelle `smt` calls",
    "mizar": "Mizar theorems (MPTP2078 bushy)",
    "mizar-large": "the same with all earlier facts",
    "hol4": "HOL4 theorems (GRUNGE)",
    "coq": "Coq lemmas from CoqHammer",
    "fof": "TPTP theorems",
    "cnf": "TPTP clause sets",
    "tfa": "TPTP with arithmetic",
    "typed": "TPTP TF0, TX0 and TF1",
    "nontheorem": "TPTP non-theorems",
    "verify": "program verification",
    "arith": "quantified LIA and LRA",
    "ground": "quantifier-free SMT-LIB",
}
PANELS = {
    "Isabelle": ["isabelle", "isabelle-small"],
    "Mizar, HOL4 and Coq": ["mizar", "mizar-large", "hol4", "coq"],
    "TPTP, untyped": ["fof", "cnf"],
    "TPTP, typed": ["tfa", "typed"],
    "TPTP non-theorems": ["nontheorem"],
    "Verification, arithmetic and ground": ["verify", "arith", "ground"],
}


def table(header: list[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


class Race:
    def __init__(self, corpus: Corpus) -> None:
        here = read_runs(DOCS / "runs" / "race.csv.gz")
        self.corpus, self.ours, self.cvc5 = corpus, here["herbrand"], here["cvc5"]
        self.runs: Runs = {name: here[key] for key, name in RACED.items()}
        self.runs |= {name: corpus.recorded.get(key, {}) for key, name in RECORDED.items()}

    def times(self, problems: list[str]) -> dict[str, list[float]]:
        """Of the provers that were run on all these problems."""
        whole = {name: runs for name, runs in self.runs.items() if runs.keys() >= set(problems)}
        return {name: list(self.corpus.solved(runs, problems).values()) for name, runs in whole.items()}

    def row(self, title: str, what: str, problems: list[str]) -> list[object]:
        counts = {name: len(times) for name, times in self.times(problems).items()}
        cells = [f"**{it}**" if it == max(counts.values()) else it for it in (counts.get(it, "-") for it in self.runs)]
        ours, theirs = (self.corpus.solved(runs, problems) for runs in (self.ours, self.cvc5))
        ratio = statistics.geometric_mean(ours[it] / theirs[it] for it in ours if it in theirs)
        return [title, what, len(problems), *cells, f"{ratio:.2f}"]

    def table(self) -> str:
        rows = [self.row(f"`{suite}`", what, self.corpus.suites[suite]) for suite, what in SUITES.items()]
        rows.insert(len(HAMMERS), self.row("hammers", "the six above", self.corpus.problems(HAMMERS)))
        return table(["suite", "what", "problems", *self.runs, "time against cvc5"], rows)


def validation(binary: str) -> str:
    rows = []
    for name in ["any", "unsat", "sat"]:
        parts = [rebuild.build(binary, runs, FOLDS).summaries for runs in rebuild.classes(name).values()]
        for stage in zip(*parts, strict=True):
            pairs = (
                f"{sum(it['all'][key] for it in stage)} ({sum(it['cross_validated'][key] for it in stage)})"
                for key in ("schedule", "greedy", "best_single")
            )
            problems, best = sum(it["problems"] for it in stage), sum(it["all"]["virtual_best"] for it in stage)
            rows.append([f"`{name}`", problems, f"{stage[0]['budget']:g}", *pairs, best])
    header = ["schedule", "problems", "seconds", "smoothed", "greedy", "best single strategy", "virtual best"]
    return table(header, rows)


def papers(corpus: Corpus) -> dict[str, object]:
    runs = read_runs(experiments.TABLE)
    solved = {name.split(" #")[0]: set(corpus.solved(own, own)) for name, own in runs.items()}
    compositions = [
        [label, *(len(solved[prefix + it]) for it in COMPOSITIONS)]
        for label, prefix in [("alone", ""), ("after `c;`", "c;")]
    ]
    variants = [solved[f"{BASE} sub={it}"] for it in VARIANTS]
    changes = [
        ["gained", *(len(it - solved[BASE]) for it in variants)],
        ["lost", *(len(solved[BASE] - it) for it in variants)],
    ]
    full, stripped = solved["schedule unsat"], solved["schedule no-sub.json"]
    return {
        "compositions": table(["", *(f"`{it}`" for it in COMPOSITIONS)], compositions),
        "variants": table(["`sub=`", *(f"`{it}`" for it in VARIANTS)], changes),
        "sub_union": len(set().union(*variants) - solved[BASE]),
        "with_sub": len(full),
        "without_sub": len(stripped),
        "only_with_sub": len(full - stripped),
        "only_without_sub": len(stripped - full),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herbrand", help="the binary, which cross-validates the schedules")
    parser.add_argument("corpus", type=Path, help="the problems, as gather.py lays them out")
    arguments = parser.parse_args()

    corpus = Corpus(arguments.corpus)
    race, brief = Race(corpus), read_runs(DOCS / "runs" / "race-1s.csv.gz")["herbrand"]
    if wrong := corpus.wrong(race.ours) + corpus.wrong(brief):
        sys.exit(f"wrong answers on {', '.join(wrong)}")
    hammers = corpus.problems(HAMMERS)
    page = Template(Path(__file__).with_suffix(".md").read_text()).substitute(
        papers(corpus),
        race=race.table(),
        unconfirmed=len(corpus.unconfirmed(race.ours)),
        brief=len(corpus.solved(brief, hammers)),
        cvc5_brief=sum(seconds <= 1 for seconds in corpus.solved(race.cvc5, hammers).values()),
        validation=validation(arguments.herbrand),
    )
    (DOCS / "guide" / "benchmarks.md").write_text(page)
    panels = {title: race.times(corpus.problems(suites)) for title, suites in PANELS.items()}
    cactus.draw(panels, LIMIT, DOCS / "guide" / "cactus.svg")


if __name__ == "__main__":
    main()
