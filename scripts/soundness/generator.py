"""Seeded small problems in every theory, with the shapes that preprocessing looks for."""

from functools import reduce
from random import Random

from soundness.formulas import ARRAY, QUANTIFIERS, Problem, Term, is_closed, is_symbol, is_variable, mapped, subterms

# The sorts of a problem, and whether it has uninterpreted functions and predicates.
THEORIES = [
    (["U"], True),
    (["U"], True),
    (["U"], True),
    (["U", "V"], True),
    (["U", "Bool"], True),
    (["Int"], False),
    (["Real"], False),
    (["Int", "Real"], False),
    (["Int"], True),
    (["Int", "U"], True),
    (["Real", "U"], True),
    (["Int", "U", ARRAY], True),
    (["L", "E"], True),
]
NUMBERS = ("Int", "Real")


def formula_of(op: str, *args: Term) -> Term:
    return Term(op, "Bool", args)


class Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.sorts, is_free = random.choice(THEORIES)
        self.has_ite = self.sorts != ["U"] or random.random() < 0.2
        self.is_nonlinear = random.random() < 0.15
        self.is_ground = random.random() < 0.1
        self.variables = 0
        self.signature: list[tuple[str, list[str], str]] = []
        for sort in self.sorts:
            for _ in range(random.randint(1, 3)):
                self.declare(0, sort)
        for _ in range(random.randint(0, 2) * is_free):
            self.declare(random.randint(1, 2), random.choice(self.sorts))
        for _ in range(random.randint(1, 3) * is_free):
            self.declare(random.randint(1, 2), "Bool")

    def declare(self, arity: int, sort: str) -> None:
        name = f"{'p' if sort == 'Bool' else 'f'}{len(self.signature)}"
        self.signature.append((name, self.random.choices(self.sorts, k=arity), sort))

    def numeral(self, sort: str, choices: range | list[int] = range(-3, 5)) -> Term:
        value = self.random.choice(choices)
        return Term(str(value) if sort == "Int" else str(value / self.random.choice([1, 2])), sort)

    def application(self, sort: str, scope: list[Term], depth: int) -> Term | None:
        fitting = [it for it in self.signature if it[2] == sort and (depth > 0 or not it[1])]
        if not fitting:
            return None
        name, domain, _ = self.random.choice(fitting)
        return Term(name, sort, tuple(self.term(each, scope, depth - 1) for each in domain))

    def term(self, sort: str, scope: list[Term], depth: int) -> Term:
        roll, variables = self.random.random(), [variable for variable in scope if variable.sort == sort]
        if variables and roll < (0.75 if depth <= 0 else 0.45):
            return self.random.choice(variables)
        if depth > 0 and sort == "Bool":
            return self.formula(scope, depth - 1)
        if depth > 0 and self.has_ite and roll > 0.95:
            return Term("ite", sort, (self.formula(scope, 0), self.term(sort, scope, 0), self.term(sort, scope, 0)))
        if self.random.random() < 0.6 and (interpreted := self.interpreted(sort, scope, depth)):
            return interpreted
        return self.application(sort, scope, depth) or formula_of("true")

    def interpreted(self, sort: str, scope: list[Term], depth: int) -> Term | None:
        def of(op: str, *sorts: str) -> Term:
            return Term(op, sort, tuple(self.term(each, scope, depth - 1) for each in sorts))

        roll = self.random.random()
        if depth <= 0:
            constant = {"L": "nil", "E": "red" if roll < 0.5 else "green"}.get(sort)
            return self.numeral(sort) if sort in NUMBERS else Term(constant, sort) if constant else None
        if sort not in NUMBERS:
            shapes = {ARRAY: ["store", ARRAY, "Int", "U"], "E": ["head", "L"], "L": ["cons", "E", "L"]}
            shapes |= {"U": ["select", ARRAY, "Int"]} if ARRAY in self.sorts else {}
            return of("tail", "L") if sort == "L" and roll < 0.3 else of(*shapes[sort]) if sort in shapes else None
        if roll < 0.15 and set(NUMBERS) <= set(self.sorts):
            return of("to_int", "Real") if sort == "Int" else of("to_real", "Int")
        if roll < 0.25 and sort == "Int":
            operands = (self.term(sort, scope, depth - 1), self.numeral(sort, [-2, 2, 3]))
            return Term(self.random.choice(["div", "mod"]), sort, operands)
        if roll < 0.55:
            factor = self.term(sort, scope, 0) if self.is_nonlinear else self.numeral(sort, [-3, -2, 2, 3, 5])
            return Term("*", sort, (factor, self.term(sort, scope, depth - 1)))
        return of(self.random.choice("+-"), sort, sort)

    def atom(self, scope: list[Term]) -> Term:
        sort, depth = self.random.choice(self.sorts), self.random.choice([1, 1, 2])
        if self.random.random() < 0.6 and (predicate := self.application("Bool", scope, depth)):
            return predicate
        if sort == "L" and self.random.random() < 0.2:
            return formula_of("(_ is cons)", self.term(sort, scope, 1))
        relation = self.random.choice(["<", "<=", "="]) if sort in NUMBERS else "="
        if sort == "Bool":
            depth = 0
        return formula_of(relation, self.term(sort, scope, depth), self.term(sort, scope, depth - 1))

    def fresh(self, sorts: list[str]) -> list[Term]:
        self.variables += len(sorts)
        return [Term(f"X{self.variables - place}", sort) for place, sort in enumerate(sorts)]

    def quantified(self, op: str, scope: list[Term], depth: int) -> Term:
        variables = self.fresh(self.random.choices(self.sorts, k=self.random.randint(1, 2)))
        return formula_of(op, *variables, self.formula(scope + variables, depth))

    def formula(self, scope: list[Term], depth: int) -> Term:
        roll = self.random.random()
        if depth <= 0 or roll < 0.15:
            return self.atom(scope) if self.random.random() < 0.55 else formula_of("not", self.atom(scope))
        if roll < 0.4 and not self.is_ground:
            return self.quantified(self.random.choice(QUANTIFIERS), scope, depth - 1)
        op = self.random.choice(["and", "and", "or", "or", "or", "=>", "=", "xor", "not"] + ["ite"] * self.has_ite)
        return formula_of(op, *(self.formula(scope, depth - 1) for _ in range({"not": 1, "ite": 3}.get(op, 2))))

    def echo(self, earlier: Term) -> Term:
        """An earlier formula below a connective, with a variable made a term or a quantifier turned."""
        inner = [term for term in subterms(earlier) if term.op in QUANTIFIERS]
        if inner and self.random.random() < 0.7:
            old = self.random.choice(inner)
            value = self.term(old.args[0].sort, list(old.args[1:-1]), 1)
            body = mapped(old.args[-1], lambda term: value if term == old.args[0] else term)
            instance = old._replace(args=(*old.args[:-1], body))
            turned = old._replace(op=QUANTIFIERS[old.op == "forall"])
            new = self.random.choice([instance, instance, turned])
            earlier = mapped(earlier, lambda term: new if term == old else term)
        return formula_of(self.random.choice(["or", "=>", "=", "and"]), self.signed(earlier), self.formula([], 1))

    def slab(self) -> Term:
        """A thin range for a sum of integers. Several of these leave corners that only cuts remove."""
        products = (Term("*", "Int", (self.numeral("Int", range(-9, 10)), Term(f"f{at}", "Int"))) for at in range(3))
        total, low = reduce(lambda *pair: Term("+", "Int", pair), products), self.random.randint(-9, 9)
        ends = self.numeral("Int", [low]), self.numeral("Int", range(low + 2, low + 7))
        return formula_of("and", formula_of("<=", ends[0], total), formula_of("<=", total, ends[1]))

    def signed(self, formula: Term) -> Term:
        return formula if self.random.random() < 0.5 else formula_of("not", formula)

    def boxes(self) -> list[Term]:
        """An asserted literal, a like one under a nested quantifier, and a fact that makes that one matter."""
        sort, first = self.sorts[0], len(self.signature)
        outer, inner, free = self.fresh([sort] * 3)

        def literal(*scope: Term) -> Term:
            return self.signed(formula_of(f"p{first}", *(self.term(sort, list(scope), 1) for _ in range(2))))

        nested = self.signed(formula_of(self.random.choice(QUANTIFIERS), inner, literal(outer, inner)))
        body = formula_of(self.random.choice(["or", "or", "=>", "="]), nested, formula_of(f"p{first + 1}", outer))
        denial = formula_of("not", formula_of(f"p{first + 1}", self.term(sort, [], 0)))
        return [formula_of("forall", free, literal(free)), formula_of("forall", outer, body), denial]

    def crowd(self) -> list[Term]:
        """A bound on the size of U, and ground literals that share no symbol with it and may need more."""
        (variable,) = self.fresh(["U"])
        one, other = (formula_of("=", variable, Term(f"f{len(self.signature) + at}", "U")) for at in range(2))
        bounds = [one, formula_of("or", one, other), formula_of("xor", one, other)]
        bound = formula_of("forall", variable, self.random.choice(bounds))
        return [bound, *(self.signed(self.atom([])) for _ in range(self.random.randint(2, 5)))]

    def assertion(self, earlier: list[Term]) -> Term:
        roll = 1.0 if self.is_ground else self.random.random()
        name, domain, sort = self.random.choice(self.signature)
        if roll < 0.15 and earlier:
            return self.echo(self.random.choice(earlier))
        if roll < 0.22 and self.sorts[0] == "U":
            # At most so many elements, which sort inference must respect.
            (variable,) = self.fresh(["U"])
            cases = [formula_of("=", variable, self.term("U", [], 1)) for _ in range(2)]
            return formula_of("forall", variable, self.random.choice([formula_of("or", *cases), cases[0]]))
        if roll < 0.32 and domain:
            variables = self.fresh(domain)
            body = self.formula(variables, 1) if sort == "Bool" else self.term(sort, variables, 1)
            return formula_of("forall", *variables, formula_of("=", Term(name, sort, tuple(variables)), body))
        if roll < 0.6:
            return self.quantified("forall", [], self.random.randint(0, 2))
        return self.formula([], self.random.randint(0, 3))


def generate(random: Random) -> Problem:
    generator, size = Generator(random), random.randint(1, 5)
    if generator.sorts == ["Int"] and random.random() < 0.2:
        return tuple(generator.slab() for _ in range(3))
    # Chance alone too seldom gives a problem whose answer hangs on SUB or on sort inference.
    roll = random.random() if generator.sorts[0] == "U" else 1.0
    formulas = generator.boxes() if roll < 0.2 else generator.crowd() if roll < 0.35 else []
    while len(formulas) < size * (1 + generator.is_ground):
        formula = generator.assertion(formulas)
        # Putting a term for a variable may have hit a quantifier that binds it again.
        binders = (term for term in subterms(formula) if term.op in QUANTIFIERS)
        if is_closed(formula) and all(is_variable(it) for binder in binders for it in binder.args[:-1]):
            formulas.append(formula)
    return tuple(formulas)


def disguised(problem: Problem, random: Random) -> Problem:
    """The same problem with other names, and its formulas and symmetric operands in another order."""
    key = random.randrange(64)

    def change(term: Term) -> Term:
        if is_symbol(term) or is_variable(term):
            return term._replace(op=f"{term.op[0]}{int(term.op[1:]) ^ key}")
        is_symmetric = term.op in ("and", "or", "=", "xor", "+", "*")
        return term._replace(args=term.args[::-1]) if is_symmetric and random.random() < 0.5 else term

    return tuple(mapped(formula, change) for formula in random.sample(problem, len(problem)))
