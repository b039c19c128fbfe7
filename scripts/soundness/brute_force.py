"""Looks for a small model of a problem without theories, filling in the tables as they are needed."""

from itertools import product

from soundness.formulas import QUANTIFIERS, Problem, Term, is_symbol, is_variable, subterms

MOST_ELEMENTS = 3
# The partial tables that are tried for one size.
MOST_TRIES = 150

Entry = tuple[str, tuple[int, ...]]


class Missing(Exception):
    def __init__(self, entry: Entry, sort: str) -> None:
        self.entry, self.sort = entry, sort


class Structure:
    def __init__(self, size: int) -> None:
        self.size, self.tries = size, 0
        self.table: dict[Entry, int] = {}

    def elements(self, sort: str) -> range:
        return range(2 if sort == "Bool" else self.size)

    def value(self, term: Term, bound: dict[str, int]) -> int:
        values = (self.value(argument, bound) for argument in term.args)
        if is_variable(term):
            return bound[term.op]
        if is_symbol(term):
            entry = (term.op, tuple(values))
            if entry not in self.table:
                raise Missing(entry, term.sort)
            return self.table[entry]
        if term.op in QUANTIFIERS:
            names = [variable.op for variable in term.args[:-1]]
            rows = product(*(self.elements(variable.sort) for variable in term.args[:-1]))
            values = (self.value(term.args[-1], bound | dict(zip(names, row))) for row in rows)
        match term.op:
            case "and" | "forall" | "true":
                return all(values)
            case "or" | "exists" | "false":
                return any(values)
            case "not":
                return not next(values)
            case "=>":
                return not next(values) or next(values)
            case "ite":
                return self.value(term.args[1 if next(values) else 2], bound)
            case _:
                return (next(values) == next(values)) == (term.op == "=")

    def can_satisfy(self, formulas: Problem) -> bool:
        self.tries += 1
        for place, formula in enumerate(formulas):
            try:
                if self.tries > MOST_TRIES or not self.value(formula, {}):
                    return False
            except Missing as missing:
                for element in self.elements(missing.sort):
                    self.table[missing.entry] = element
                    if self.can_satisfy(formulas[place:]):
                        return True
                del self.table[missing.entry]
                return False
        return True


def has_small_model(problem: Problem) -> bool:
    """False says nothing."""
    if any(term.sort not in ("Bool", "U", "V") for term in subterms(*problem)):
        return False
    return any(Structure(size).can_satisfy(problem) for size in range(1, MOST_ELEMENTS + 1))
