"""Runs programs, and takes TPTP and SMT-LIB apart as far as the other scripts need."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

SMT_TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"[^"]*"|[()]|[^\s()|";]+')
TPTP_WORD = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\$*\w+"""
TPTP_TOKEN = re.compile(rf"%[^\n]*|/\*.*?\*/|{TPTP_WORD}|\S", re.DOTALL)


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


def with_includes(problem: Path) -> str:
    def included(match: re.Match[str]) -> str:
        beside = problem.parent / match[1]
        return with_includes(beside if beside.exists() else Path(os.environ["TPTP"]) / match[1])

    return re.sub(r"^include\('([^']*)'\)\.", included, problem.read_text(errors="replace"), flags=re.MULTILINE)
