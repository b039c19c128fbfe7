#!/usr/bin/env python3
"""Has other solvers confirm the models that Herbrand prints for satisfiable problems.

A model is confirmed if it leaves no symbol open and the original input is satisfiable together with
it. Z3 judges SMT-LIB. cvc5 (1.0.5 or older, which reads TPTP) judges TPTP, or else translates it for
Z3. The exit code is 1 if a model is wrong or missing, or if none was confirmed.
"""

import argparse
import os
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import TPTP_TOKEN, TPTP_WORD, Corpus, commands, output, output_on, with_includes

FAILURES = ("WRONG", "MISSING")

Verdict = tuple[str, str]


def judge(command: list[str], suffix: str, text: str, seconds: float) -> Verdict:
    # Z3 warns of patterns that the definitions have made useless.
    reply = re.sub(r"(?m)^WARNING: .*pattern.*$", "", output_on(command, suffix, text, seconds)).strip()
    if re.match(r"sat$|% SZS status (Counter)?Satisfiable", reply):
        return "confirmed", ""
    if re.match(r"unsat$|% SZS status (Unsatisfiable|Theorem)", reply):
        return "WRONG", "the input is false in the model"
    if re.match(r"timeout|unknown|% SZS status (GaveUp|Timeout|Unknown)", reply):
        return "undecided", reply.splitlines()[0]
    return "WRONG", "the judge says: " + " ".join(reply.split())[:200]


def check_smtlib(problem: Path, printed: str, seconds: float) -> Verdict:
    """Puts the definitions in place of the declarations, and an enumeration in place of each sort."""
    if not printed.startswith("(\n"):
        return "MISSING", printed.strip()
    domains = dict(re.findall(r"; the elements of (.*): (.*)", printed))
    definitions = list(commands(" ".join(next(commands(printed))[1:-1])))
    defined = {definition[2].strip("|") for definition in definitions}
    sorts, rest = [], []
    for command in commands(problem.read_text()):
        head, name = command[1], command[2].strip("|")
        elements = domains.get(name) or domains.get(f"|{name}|")
        if head.startswith("check-sat"):
            rest.append(" ".join(command))
            break
        if head == "declare-sort" and elements:
            constructors = " ".join(f"({element})" for element in elements.split())
            sorts.append(f"(declare-datatypes (({command[2]} 0)) (({constructors})))")
        elif head == "set-logic" and not domains:
            # The logic tells what numerals mean, but it may forbid enumerations.
            sorts.append(" ".join(command))
        elif head in ("declare-sort", "define-sort", "declare-datatype", "declare-datatypes"):
            sorts.append(" ".join(command))
        elif head in ("declare-fun", "declare-const"):
            if name not in defined:
                return "WRONG", f"{name} has no definition"
        elif not head.startswith(("set-", "get-", "echo")):
            rest.append(" ".join(command))
    return judge(["z3"], ".smt2", "\n".join(sorts + [" ".join(each) for each in definitions] + rest), seconds)


def untyped_symbols(text: str) -> set[str]:
    """The functions and predicates in the formulas of FOF and CNF statements."""
    symbols: set[str] = set()
    depth = commas = 0
    for token in TPTP_TOKEN.findall(text):
        depth += (token in "([") - (token in ")]")
        commas = 0 if depth == 0 else commas + (depth == 1 and token == ",")
        if commas == 2 and (token[0].islower() or token[0] == "'"):
            symbols.add(token.strip("'"))
    return symbols


def open_symbol(text: str, model: str) -> str | None:
    """A symbol of an untyped problem whose table in the model is not total."""
    domain, *rows = model.split("\n    & ")
    size = domain.count("X = ")
    tuples: dict[str, set[tuple[str, ...]]] = {}
    general = {word.strip("'") for row in rows if row.startswith("(![") for word in re.findall(TPTP_WORD, row)}
    for row in (row for row in rows if not row.startswith("(![")):
        symbol, *args = re.findall(TPTP_WORD, row.split(" = ")[0])
        tuples.setdefault(symbol.strip("'"), set()).add(tuple(args))
    for symbol in sorted(untyped_symbols(text) - general):
        arities = Counter(map(len, tuples.get(symbol, ())))
        if not arities or any(count != size**arity for arity, count in arities.items()):
            return symbol
    return None


def check_tptp(problem: Path, printed: str, seconds: float) -> Verdict:
    found = re.search(r"% SZS output start .*?\n(.*)% SZS output end", printed, re.DOTALL)
    if not found:
        return "MISSING", printed.strip()
    text, model = with_includes(problem), found[1].replace("(model, interpretation,", "(model, axiom,")
    if model.startswith("fof") and (symbol := open_symbol(text, model)):
        return "WRONG", f"the table of {symbol} is not total"
    # The model comes first, since it declares whatever the problem does.
    verdict = judge(["cvc5", "--lang=tptp", "--finite-model-find"], ".p", model + text, seconds)
    if verdict[0] != "undecided" or "SZS output start FiniteModel" in printed:
        return verdict
    # cvc5 finds no models of quantifiers over numbers.
    translate = ["cvc5", "--lang=tptp", "--parse-only", "--output=raw-benchmark", "--output-lang=smt2"]
    script = output_on(translate, ".p", model + text, seconds)
    return judge(["z3"], ".smt2", script, seconds) if "(check-sat)" in script else verdict


def check(problem: Path, arguments: argparse.Namespace) -> Verdict:
    command = [arguments.binary, "--model", "-t", str(arguments.time), *arguments.options, str(problem)]
    status, _, printed = output(command, arguments.time + 5).partition("\n")
    if status == "sat":
        return check_smtlib(problem, printed, arguments.judge_time)
    if re.match("% SZS status (Counter)?Satisfiable", status):
        return check_tptp(problem, printed, arguments.judge_time)
    return ("WRONG", status) if re.search("^unsat|Unsatisfiable|Theorem", status) else ("unsolved", "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Options after -- are passed to the binary.")
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path, help="the folder with index.tsv")
    parser.add_argument("--suites", help="only these, separated by commas")
    parser.add_argument("--count", type=int, default=100, help="how many problems, evenly spread (default 100)")
    parser.add_argument("--time", type=float, default=1, help="seconds to find each model (default 1)")
    parser.add_argument("--judge-time", type=float, default=5, help="seconds to confirm each (default 5)")
    parser.add_argument("--jobs", type=int, default=2)
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    arguments = parser.parse_args(sys.argv[1:split])
    arguments.options = sys.argv[split + 1 :]
    os.environ.setdefault("TPTP", str(arguments.corpus / "tptp"))

    corpus = Corpus(arguments.corpus)
    suites = arguments.suites.split(",") if arguments.suites else corpus.suites
    names = [name for name in corpus.problems(suites) if corpus.declared[name] == "sat"]
    count = min(arguments.count, len(names))
    names = [names[place * len(names) // count] for place in range(count)]

    totals: Counter[str] = Counter()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        verdicts = pool.map(lambda name: check(arguments.corpus / name, arguments), names)
        for name, (verdict, cause) in zip(names, verdicts):
            totals[verdict] += 1
            if cause:
                print(f"{verdict} {name}: {cause}", flush=True)
    print(", ".join(f"{number} {verdict}" for verdict, number in sorted(totals.items())))
    return int(any(totals[failure] for failure in FAILURES) or not totals["confirmed"])


if __name__ == "__main__":
    sys.exit(main())
