#!/usr/bin/env python3
"""Prints cvc5's answer to the first check of an SMT-LIB script, with some of its switches turned on.

The cvc5 of PyPI is newer than Debian's, but has no executable. A script's own options are left out, since most are Z3's.
"""

import argparse
import importlib
import re
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("switches", nargs="*")
    parser.add_argument("script", type=Path)
    arguments = parser.parse_args()

    # The package has no types to check against.
    cvc5 = importlib.import_module("cvc5")
    text = re.sub(r"\((set-option|get-info)\s[^()]*\)", "", arguments.script.read_text(errors="replace"))
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    for switch in arguments.switches:
        solver.setOption(switch, "true")
    solver.setOption("incremental", "true" if "(push" in text else "false")
    reader = cvc5.InputParser(solver, symbols)
    reader.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, str(arguments.script))
    while not (command := reader.nextCommand()).isNull():
        reply = command.invoke(solver, symbols)
        if command.getCommandName() == "check-sat":
            print(reply.split()[0], flush=True)
            break


if __name__ == "__main__":
    main()
