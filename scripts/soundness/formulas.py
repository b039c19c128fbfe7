"""Typed first-order problems, and their text in SMT-LIB and TPTP."""

from collections.abc import Callable, Iterator
from typing import NamedTuple


class Term(NamedTuple):
    """A quantifier's arguments are its variables and then its body. A variable's name starts with X."""

    op: str
    sort: str
    args: tuple["Term", ...] = ()


Problem = tuple[Term, ...]

QUANTIFIERS = ("forall", "exists")
CONNECTIVES = {"and": "&", "or": "|", "=>": "=>", "xor": "<~>"}
TPTP_OPERATORS = {
    "ite": "$ite",
    "<": "$less",
    "<=": "$lesseq",
    "+": "$sum",
    "-": "$difference",
    "*": "$product",
    "div": "$quotient_e",
    "mod": "$remainder_e",
    "to_int": "$to_int",
    "to_real": "$to_real",
    "true": "$true",
    "false": "$false",
}
TPTP_SORTS = {"Bool": "$o", "Int": "$int", "Real": "$real", "U": "$i", "V": "v"}
ARRAY = "(Array Int U)"
LIST = "(declare-datatypes ((L 0) (E 0)) (((nil) (cons (head E) (tail L))) ((red) (green))))"
SMTLIB_ONLY = ("select", "store", "nil", "cons", "head", "tail", "red", "green", "(_ is cons)")


def subterms(*terms: Term) -> Iterator[Term]:
    for term in terms:
        yield term
        yield from subterms(*term.args)


def is_variable(term: Term) -> bool:
    return term.op.startswith("X")


def is_symbol(term: Term) -> bool:
    """Whether its operator is uninterpreted. Those are a letter and a number."""
    return term.op[0].islower() and term.op[1:].isdigit()


def is_closed(term: Term, bound: frozenset[str] = frozenset()) -> bool:
    if term.op in QUANTIFIERS:
        return is_closed(term.args[-1], bound | {variable.op for variable in term.args[:-1]})
    return term.op in bound if is_variable(term) else all(is_closed(argument, bound) for argument in term.args)


def mapped(term: Term, change: Callable[[Term], Term]) -> Term:
    return change(term._replace(args=tuple(mapped(argument, change) for argument in term.args)))


def symbols(problem: Problem) -> list[Term]:
    """One application of each."""
    return list({term.op: term for term in subterms(*problem) if is_symbol(term)}.values())


def smtlib_term(term: Term) -> str:
    if term.op in QUANTIFIERS:
        variables = "".join(f"({variable.op} {variable.sort})" for variable in term.args[:-1])
        return f"({term.op} ({variables}) {smtlib_term(term.args[-1])})"
    if not term.args:
        return f"(- {term.op[1:]})" if term.op.startswith("-") else term.op
    return f"({term.op} {' '.join(map(smtlib_term, term.args))})"


def smtlib(problem: Problem) -> str:
    lines = ["(declare-sort U 0)(declare-sort V 0)"]
    lines += [LIST] * any(term.sort in ("L", "E") for term in subterms(*problem))
    lines += [f"(declare-fun {it.op} ({' '.join(arg.sort for arg in it.args)}) {it.sort})" for it in symbols(problem)]
    return "\n".join([*lines, *(f"(assert {smtlib_term(formula)})" for formula in problem), "(check-sat)\n"])


def tptp_term(term: Term, typed: bool) -> str:
    parts = [tptp_term(argument, typed) for argument in term.args]
    if term.op in QUANTIFIERS:
        variables = ",".join(it.op + f":{TPTP_SORTS[it.sort]}" * typed for it in term.args[:-1])
        return f"({'!' if term.op == 'forall' else '?'}[{variables}]: {parts[-1]})"
    if term.op == "not":
        return f"(~ {parts[0]})"
    if term.op == "=":
        return f"({parts[0]} {'<=>' if term.args[0].sort == 'Bool' else '='} {parts[1]})"
    if term.op in CONNECTIVES:
        return f"({f' {CONNECTIVES[term.op]} '.join(parts)})"
    return TPTP_OPERATORS.get(term.op, term.op) + f"({','.join(parts)})" * bool(parts)


def tptp(problem: Problem, last_role: str = "conjecture") -> str | None:
    """FOF if that can say it, else TFF, else nothing. The last formula is negated if it is a conjecture."""
    terms = list(subterms(*problem))
    if any(term.sort not in TPTP_SORTS or term.op in SMTLIB_ONLY for term in terms):
        return None
    has_formula_as_term = any(
        term.op == "ite" or is_variable(term) and term.sort == "Bool" or is_symbol(term) and argument.sort == "Bool"
        for term in terms
        for argument in term.args or (Term("", ""),)
    )
    typed = has_formula_as_term or any(term.sort not in ("Bool", "U") for term in terms)
    lines = ["tff(v, type, v: $tType)."] * typed
    for symbol in symbols(problem) * typed:
        domain = " * ".join(TPTP_SORTS[argument.sort] for argument in symbol.args)
        lines.append(f"tff(t, type, {symbol.op}: {f'({domain}) > ' * bool(domain)}{TPTP_SORTS[symbol.sort]}).")
    for place, formula in enumerate(problem):
        role = last_role if place == len(problem) - 1 else "axiom"
        text = "~ " * (role == "conjecture") + tptp_term(formula, typed)
        lines.append(f"{'tff' if typed else 'fof'}(a{place}, {role}, {text}).")
    return "\n".join(lines) + "\n"
