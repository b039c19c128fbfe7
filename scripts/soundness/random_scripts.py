"""Seeded random SMT-LIB scripts over bit-vectors, datatypes, recursive functions and strings, and random dialogues."""

import itertools
from collections.abc import Callable
from random import Random
from typing import NamedTuple

BINARY = "bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr"
RELATIONS = "= distinct bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge"
OVERFLOWS = "bvuaddo bvsaddo bvumulo bvsmulo bvusubo bvssubo bvsdivo"
DATATYPES = (
    "(declare-datatype Nat ((zero) (succ (pred Nat))))(declare-datatype L ((nil) (cons (head Nat) (tail L))))"
    "(declare-datatype Tone ((low) (mid) (high)))(declare-datatype Note ((rest) (note (tone Tone) (loud Bool))))"
)


class Script(NamedTuple):
    """The commands before `check-sat`."""

    ours: str
    # Z3 takes it on trust that a recursive definition has a solution, so it gets a doubtful one as an axiom.
    theirs: str


def word(width: int) -> str:
    return f"(_ BitVec {width})"


class Terms:
    """Draws terms from a table of functions, each with the sorts of its arguments and of its result."""

    def __init__(self, random: Random, widths: list[int]) -> None:
        self.random, self.widths = random, widths
        self.functions: list[tuple[str, list[str], str]] = []
        self.compared: list[str] = []
        self.bound: list[str] = []
        self.names = itertools.count()

    def declare(self, arguments: list[str], sort: str) -> str:
        self.functions.append((name := f"f{next(self.names)}", arguments, sort))
        return f"(declare-fun {name} ({' '.join(arguments)}) {sort})"

    def know(self, signatures: str) -> None:
        for name, *arguments, sort in map(str.split, signatures.split(",")):
            self.functions.append((name, arguments, sort))

    def literal(self, sort: str) -> str:
        if sort.startswith("(_ BitVec"):
            size = 2 ** (width := int(sort[10:-1]))
            return f"(_ bv{self.random.choice([0, 1, size - 1, size // 2, self.random.randrange(size)])} {width})"
        values = {
            "Bool": ["true", "false"],
            "Int": ["0", "1", "2", "3", "(- 1)", "16"],
            "String": ['""', '"a"', '"\\u{61}"', '"b"'],
            "Nat": ["zero", "(succ zero)"],
            "L": ["nil"],
            "Tone": ["low", "mid", "high"],
            "Note": ["rest"],
        }
        return self.random.choice(values.get(sort) or [it[0] for it in self.functions if it[1:] == ([], sort)])

    def term(self, sort: str, depth: int) -> str:
        random = self.random
        if depth > 0 and random.random() < 0.07:
            return f"(ite {self.formula(depth - 1)} {self.term(sort, depth - 1)} {self.term(sort, depth - 1)})"
        if depth > 0 and sort.startswith("(_ BitVec") and random.random() < 0.7:
            return self.operation(int(sort[10:-1]), depth - 1)
        fitting = [it for it in self.functions if it[2] == sort and (depth > 0 or not it[1])]
        if not fitting or random.random() < 0.15:
            return self.literal(sort)
        # Bound variables come last, and are preferred.
        name, arguments, _ = fitting[max(random.randrange(len(fitting)) for _ in range(1 + (depth == 0)))]
        return f"({name} {' '.join(self.term(it, depth - 1) for it in arguments)})" if arguments else name

    def operation(self, width: int, depth: int) -> str:
        random = self.random
        cut, other = random.randrange(width), random.choice(self.widths)

        def of(size: int) -> str:
            return self.term(word(size), depth)

        rare: list[Callable[[], str]] = [
            lambda: f"({random.choice(['bvnot', 'bvneg'])} {of(width)})",
            lambda: f"((_ rotate_{random.choice(['left', 'right'])} {random.randrange(9)}) {of(width)})",
            lambda: f"((_ {random.choice(['zero', 'sign'])}_extend {cut}) {of(width - cut)})",
            lambda: f"(concat {of(cut)} {of(width - cut)})" if cut else f"((_ repeat {width}) {of(1)})",
            lambda: f"((_ extract {low + width - 1} {low}) {of(max(other, width))})",
            lambda: f"(bvcomp {of(other)} {of(other)})" if width == 1 else of(width),
            lambda: f"((_ int_to_bv {width}) {self.term('Int', depth)})" if "Int" in self.compared else of(width),
        ]
        low = random.randint(0, max(other - width, 0))
        if random.random() < 0.4:
            return random.choice(rare)()
        return f"({random.choice(BINARY.split())} {of(width)} {of(width)})"

    def formula(self, depth: int) -> str:
        random = self.random
        draw, sort = random.random(), random.choice(self.compared)
        if depth > 1 and self.bound and draw < 0.4:
            sort, name = random.choice(self.bound), f"x{next(self.names)}"
            self.functions += [(name, [], sort)] * 2
            body = self.formula(depth - 1)
            del self.functions[-2:]
            return f"({random.choice(['forall', 'forall', 'exists'])} (({name} {sort})) {body})"
        if depth > 0 and draw < 0.55:
            connective = random.choice(["and", "or", "=>", "xor", "not"])
            return f"({connective} {' '.join(self.formula(depth - 1) for _ in range(1 + (connective != 'not')))})"
        relations = "= distinct <= <" if sort == "Int" else "= = distinct"
        if sort.startswith("(_ BitVec"):
            relations = OVERFLOWS if random.random() < 0.1 else RELATIONS
        return f"({random.choice(relations.split())} {self.term(sort, depth)} {self.term(sort, depth)})"

    def assertions(self, count: int, depth: int) -> str:
        return "".join(f"(assert {self.formula(depth)})" for _ in range(count))

    def constants(self, count: int) -> str:
        return "".join(self.declare([], sort) for sort in self.compared for _ in range(count))


def words(random: Random) -> Script:
    is_quantified = random.random() < 0.25
    sizes = [1, 2, 3, 4] if is_quantified else [1, 2, 3, 4, 5, 6, 8, 8, 16, 32, 65]
    terms = Terms(random, random.sample(sizes, 2))
    terms.compared = list(map(word, terms.widths))
    one, other = terms.compared
    terms.bound, text = [one, other] * is_quantified, ""
    if random.random() < 0.25:
        terms.compared.append("Int")
        terms.know("+ Int Int Int, - Int Int Int")
        terms.functions += [("ubv_to_int", [one], "Int"), ("sbv_to_int", [other], "Int")]
    if random.random() < 0.25:
        terms.compared.append(array := f"(Array {one} {other})")
        terms.functions += [("select", [array, one], other), ("store", [array, one, other], array)]
    if random.random() < 0.15:
        text += f"(declare-datatype Box ((none) (some (held {one}))))"
        terms.compared.append("Box")
        terms.functions += [("none", [], "Box"), ("some", [one], "Box"), ("held", ["Box"], one)]
    text += terms.constants(2) + terms.declare([one], other)
    text += terms.assertions(random.randint(2, 5), 2)
    return Script(text, text)


def values(random: Random) -> Script:
    """Quantifiers over finite and infinite datatypes and arrays, and strings that are only compared."""
    terms = Terms(random, [])
    terms.compared = random.sample(["Tone", "Note", "Nat", "L", "String", "Int", "(Array Tone Bool)"], 2)
    terms.bound = [sort for sort in terms.compared if sort != "String"]
    terms.know("note Tone Bool Note, tone Note Tone, succ Nat Nat, pred Nat Nat, cons Nat L L, tail L L, + Int Int Int")
    if "(Array Tone Bool)" in terms.compared:
        terms.functions.append(("store", ["(Array Tone Bool)", "Tone", "Bool"], "(Array Tone Bool)"))
    text = DATATYPES + terms.constants(2) + terms.declare(terms.compared[:1], terms.compared[1])
    text += terms.assertions(random.randint(2, 4), 2)
    return Script(text, text)


def recursion(random: Random) -> Script:
    """Recursive functions, of which some may not terminate, and a claim about them."""
    terms = Terms(random, [])
    terms.compared = random.choice([["Nat"], ["Nat", "L"], ["Int"], ["L", "Int"]])
    terms.know("succ Nat Nat, cons Nat L L, + Int Int Int, - Int Int Int")
    ours = theirs = DATATYPES
    for name in ["g", "h"][: random.randint(1, 2)]:
        sort, other, result = (random.choice(terms.compared) for _ in range(3))
        base, smaller = {
            "Nat": ("((_ is zero) n)", "(pred n)"),
            "L": ("((_ is nil) n)", "(tail n)"),
            "Int": ("(<= n 0)", "(- n 1)"),
        }[sort]
        known = len(terms.functions)
        terms.functions.append(("m", [], other))
        first, is_doubtful = terms.term(result, 1), random.random() < 0.15
        if is_doubtful:
            terms.functions.append(("n", [], sort))
            smaller = terms.term(sort, 1)
        terms.functions += [(f"({name} {smaller} {terms.term(other, random.randint(0, 1))})", [], result)] * 3
        body = f"(ite {base} {first} {terms.term(result, 1)})"
        terms.functions[known:] = [(name, [sort, other], result)] * 2
        definition = f"(define-fun-rec {name} ((n {sort}) (m {other})) {result} {body})"
        axiom = f"(assert (forall ((n {sort}) (m {other})) (= ({name} n m) {body})))"
        ours += definition
        theirs += f"(declare-fun {name} ({sort} {other}) {result}){axiom}" if is_doubtful else definition
    claim = terms.constants(random.randint(1, 2))
    sort = terms.functions[known][2]
    arguments = " ".join(terms.term(it, random.randint(0, 1)) for it in terms.functions[known][1])
    relation = "<=" if sort == "Int" and random.random() < 0.5 else "="
    claim += f"(assert (not ({relation} ({name} {arguments}) {terms.term(sort, random.randint(0, 2))})))"
    claim += terms.assertions(random.random() < 0.3, 1)
    return Script(ours + claim, theirs + claim)


def symmetric(random: Random) -> Script:
    """Ground instances over a small domain of named elements. Now and then one is missing, which spoils the symmetry."""
    elements = [f"e{at}" for at in range(random.randint(2, 4))]
    terms = Terms(random, [])
    terms.compared = ["U"]
    text = "(declare-sort U 0)" + terms.declare(["U"], "U") + terms.declare(["U", "U"], "U") + terms.declare([], "U")
    text += "".join(f"(declare-const {it} U)" for it in elements)
    terms.know("{0} U, {1} U")
    laws = [terms.formula(2) for _ in range(random.randint(1, 3))]
    laws += [f"(or {' '.join(f'(= {term} {it})' for it in elements)})" for term in ["f2", "(f0 {0})", "(f1 {0} {1})"]]
    formulas = sorted({law.format(*pair) for law in laws for pair in itertools.product(elements, repeat=2)})
    formulas += [f"(distinct {' '.join(elements)})"] * (random.random() < 0.8)
    if random.random() < 0.3:
        formulas.pop(random.randrange(len(formulas)))
    text += "".join(f"(assert {it})" for it in formulas)
    return Script(text, text)


def dialogue(random: Random) -> str:
    """Questions on a changing stack of assertions, where names are declared again after a `pop`."""
    terms = Terms(random, [random.choice([2, 3, 4])])
    terms.compared = random.sample(["U", "Int", "L", "Note", word(terms.widths[0]), "(Array Int Int)"], 2)
    terms.know("+ Int Int Int, cons Nat L L, tail L L, note Tone Bool Note")
    if "(Array Int Int)" in terms.compared:
        terms.compared.append("Int")
        array = "(Array Int Int)"
        terms.functions += [("select", [array, "Int"], "Int"), ("store", [array, "Int", "Int"], array)]
    terms.bound = [sort for sort in terms.compared if sort in ("U", "Note") and random.random() < 0.5]
    text = f"(declare-sort U 0){DATATYPES}{terms.constants(2)}{terms.declare(terms.compared[:1], terms.compared[1])}"
    levels: list[int] = []
    for draw in (random.random() for _ in range(30)):
        sort, name = random.choice(terms.compared), f"c{len(terms.functions)}"
        if draw < 0.2:
            levels += [len(terms.functions)] * (count := random.choice([1, 1, 1, 2]))
            text += f"(push {count})"
        elif draw < 0.35 and levels:
            count = random.randint(1, min(len(levels), 2))
            del terms.functions[levels[-count] :], levels[-count:]
            text += f"(pop {count})"
        elif draw < 0.45:
            is_defined = random.random() < 0.4
            text += (
                f"(define-fun {name} () {sort} {terms.term(sort, 2)})"
                if is_defined
                else f"(declare-const {name} {sort})"
            )
            terms.functions.append((name, [], sort))
        elif draw < 0.72:
            text += terms.assertions(1, 2 if levels else 1)
        elif draw < 0.8:
            text += f"(define-fun {name} () Bool {terms.formula(1)})"
            text += f"(check-sat-assuming ({random.choice([name, f'(not {name})'])}))"
            terms.functions.append((name, [], "Bool"))
        else:
            text += "(check-sat)"
    return text + "(check-sat)"
