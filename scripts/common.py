"""What the scripts share: reading a corpus and tables of runs, running programs, and taking problems apart."""

import csv
import gzip
import hashlib
import os
import re
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INDEX = ROOT / "benchmarks" / "problems.tsv"
ANSWERS = ("sat", "unsat")
# What an index has for the answer of a file that problems include.
INCLUDED = "included"
SMT_TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"[^"]*"|[()]|[^\s()|";]+')
TPTP_WORD = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\$*\w+"""
TPTP_TOKEN = re.compile(rf"%[^\n]*|/\*.*?\*/|{TPTP_WORD}|\S", re.DOTALL)
COMMENT = re.compile(r"^%.*\n?", re.MULTILINE)
START = re.compile(r"^(?=(?:include|cnf|fof|tff|thf)\()", re.MULTILINE)
DECLARATION = re.compile(r"include\(|\w+\([^,]*,\s*type\s*,")


@dataclass(frozen=True)
class Run:
    answer: str
    seconds: float


# By prover or strategy, then by problem.
Runs = dict[str, dict[str, Run]]
Row = dict[str, str]


def index_rows(file: Path) -> list[Row]:
    lines = file.read_text(encoding="utf-8-sig").splitlines()
    return list(csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t"))


def write_index(file: Path, rows: list[Row]) -> None:
    columns = ["suite", "problem", "expected", "source", "sha256"]
    file.write_text("".join("\t".join(cells) + "\n" for cells in [columns, *([it[c] for c in columns] for it in rows)]))


def read_runs(file: Path) -> Runs:
    """A table of `herbrand bench`, or one with a column `prover` for its `strategy`. An answer after the limit is a timeout."""
    runs: Runs = defaultdict(dict)
    with gzip.open(file, "rt") if file.suffix == ".gz" else file.open() as text:
        for row in csv.DictReader(text):
            is_late = float(row["seconds"]) > float(row["limit"])
            run = Run("timeout" if is_late else row["answer"], float(row["seconds"]))
            runs[row.get("prover") or row["strategy"]][row["problem"]] = run
    return dict(runs)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


class Corpus:
    def __init__(self, folder: Path) -> None:
        self.recorded = read_runs(folder / "peers.csv") if (folder / "peers.csv").exists() else {}
        self.suites: dict[str, list[str]] = defaultdict(list)
        # What the problem declares, and what the recorded provers add to that.
        self.declared: dict[str, str] = {}
        self.status: dict[str, str] = {}
        with (folder / "index.tsv").open() as index:
            for row in csv.DictReader(index, delimiter="\t"):
                problem = row["problem"]
                self.suites[row["suite"]].append(problem)
                self.declared[problem] = row["expected"]
                said = {runs[problem].answer for runs in self.recorded.values() if problem in runs} & set(ANSWERS)
                if row["expected"] in ANSWERS or len(said) == 1:
                    self.status[problem] = row["expected"] if row["expected"] in ANSWERS else said.pop()

    def problems(self, suites: Iterable[str]) -> list[str]:
        return [problem for suite in suites for problem in self.suites[suite]]

    def solved(self, runs: dict[str, Run], problems: Iterable[str]) -> dict[str, float]:
        """With their times. A `sat` counts only if the corpus or a recorded prover confirms it."""
        return {it: runs[it].seconds for it in problems if runs[it].answer == self.status.get(it, "unsat")}

    def wrong(self, runs: dict[str, Run]) -> list[str]:
        return [
            it for it, run in runs.items() if run.answer in ANSWERS and self.status.get(it, run.answer) != run.answer
        ]

    def unconfirmed(self, runs: dict[str, Run]) -> list[str]:
        return [it for it, run in runs.items() if run.answer == "sat" and it not in self.status]


def output(command: list[str], seconds: float) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        return "timeout"
    return done.stdout + done.stderr


def output_on(command: list[str], suffix: str, text: str, seconds: float) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=suffix) as file:
        file.write(text)
        file.flush()
        return output([*command, file.name], seconds)


@cache
def listing(binary: str) -> str:
    """What `herbrand strategies` prints."""
    return subprocess.run([binary, "strategies"], stdout=subprocess.PIPE, text=True, check=True).stdout


def built_in_strategies(binary: str) -> list[str]:
    """The SPECs of the strategies that have names."""
    return re.findall(r"(?m)^ {3,}(\S.*)$", listing(binary).partition("\n\n")[0])


@cache
def scheduled_strategies(binary: str) -> list[str]:
    """The SPECs in the built-in schedules."""
    return sorted(set(re.findall(r"(?m)^ +[0-9.]+ s  (.+)$", listing(binary))))


def answer(printed: str) -> str:
    """`sat`, `unsat` or `unknown`, from the output of any prover."""
    if re.search(r"(?m)^unsat$|SZS status (Unsatisfiable|Theorem|ContradictoryAxioms)", printed):
        return "unsat"
    return "sat" if re.search(r"(?m)^sat$|SZS status (Counter)?Satisfiable", printed) else "unknown"


def commands(script: str) -> Iterator[list[str]]:
    """The tokens of each outermost list."""
    tokens: list[str] = []
    depth = 0
    for token in SMT_TOKEN.findall(script):
        if not token.startswith(";"):
            tokens.append(token)
            depth += (token == "(") - (token == ")")
            if depth == 0:
                yield tokens
                tokens = []


def statements(text: str) -> Iterator[list[str]]:
    """The language, name, role and formula of each TPTP statement, and then its annotations."""
    fields: list[str] = []
    depth = start = 0
    for match in TPTP_TOKEN.finditer(text):
        token = match[0]
        if depth == 0 and token[0].islower():
            fields = [token]
        if depth == 1 and token in ",)":
            fields.append(text[start : match.start()].lstrip())
        depth += (token in "([") - (token in ")]")
        if depth == 1 and token in "(,":
            start = match.end()
        if depth == 0 and token == ".":
            yield fields


def shuffled(name: str, content: bytes) -> bytes:
    """Without comments and in another order, as at CASC. Includes and declarations stay ahead of the rest."""
    text = content.decode("latin1").replace("\r\n", "\n")
    entries = [entry.strip() for entry in START.split(COMMENT.sub("", text)) if entry.strip()]
    first = [entry for entry in entries if DECLARATION.match(entry)]
    rest = [entry for entry in entries if not DECLARATION.match(entry)]
    rest.sort(key=lambda entry: hashlib.md5((name + entry).encode("latin1")).digest())
    return ("\n".join(first + rest) + "\n").encode("latin1")


def with_includes(problem: Path, library: Path | None = None) -> str:
    def included(match: re.Match[str]) -> str:
        beside = problem.parent / match[1]
        return with_includes(beside if beside.exists() else (library or Path(os.environ["TPTP"])) / match[1], library)

    return re.sub(r"^include\('([^']*)'\)\.", included, problem.read_text(errors="replace"), flags=re.MULTILINE)
