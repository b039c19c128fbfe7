#!/usr/bin/env python3
"""Prints random saturation strategies, or settings of lowering, one on each line, for `herbrand bench` or `herbrand tune`.

The options are drawn independently. Their odds favour what tends to help, but leave every value a chance.
"""

import argparse
from random import Random

# For each option, the chance that it is set, and the values that are then equally likely.
Odds = dict[str, tuple[float, str]]

ORDER_AND_QUEUES: Odds = {
    "ordering": (0.2, "lpo"),
    "precedence": (0.6, "arity unary age frequency goal"),
    "symbol-weights": (0.25, "rarity rarity arity"),
    "cost-turns": (0.7, "1 2 8 16 32"),
    "variable-cost": (0.5, "3 5 10 14"),
    "goal-terms": (0.3, "on"),
    "learned-clause-cost": (0.7, "10 20 50 50 100 200"),
    "distance-age": (0.3, "0 0 3"),
    "larger-side": (0.3, "150 200 400"),
    "goal-symbol-cost": (0.4, "2 10 10"),
    "axiom-cost": (0.4, "100 100 250"),
    "size-turns": (0.25, "1 3"),
    "goal-turns": (0.25, "1 3"),
    "fifo": (0.15, "on"),
    "otter": (0.3, "6 10 20 100"),
}
EQUATIONS: Odds = {
    "flatten-goal": (0.55, "on"),
    "ac": (0.8, "on"),
    "joinability": (0.5, "2 3 4 5"),
    "connectedness": (0.3, "on"),
    "prime": (0.4, "on"),
    "shared-terms": (0.4, "on"),
    "depth-cost": (0.4, "3 10 30"),
}
CLAUSES: Odds = {
    **{key: (chance / 4, values) for key, (chance, values) in EQUATIONS.items()},
    "prune": (0.6, "on"),
    "unfold": (0.3, "10 30 200"),
    "miniscope": (0.25, "on"),
    "sorts": (0.15, "on"),
    "naming": (0.75, "on"),
    "clausify": (0.45, "4 8 64"),
    "literal-selection": (1, "maximal negative negative smallest lookahead"),
    "splitting": (0.7, "components components components components components literal ground"),
    "split-new": (0.25, "on"),
    "global-subsumption": (0.15, "on"),
    "predicate-elimination": (0.35, "on"),
    "blocked-clauses": (0.2, "on"),
    "layer": (0.35, "goal near horn unsplit"),
    "literal-cost": (0.3, "0 15 40"),
}
INCOMPLETE: Odds = {
    "premises": (0.3, "32 64 128 256 512"),
    "ranked": (0.5, "on"),
    "select": (0.1, "2 3 5"),
    "support": (0.08, "on unrestricted"),
    "extensional": (0.25, "on"),
    "literal-selection": (0.75, "maximal negative negative smallest lookahead fewest fewest fewest positive"),
}
LOWERING: Odds = {
    "relevant": (0.25, "16 32 64 128 256"),
    "type-rounds": (0.4, "2 3 6"),
    "type-instances": (0.4, "0 30 400"),
    "definitions": (0.7, "constants constants all all off"),
    "guesses": (0.45, "2 4 8 24 100"),
    "matches": (0.5, "8 20 60 200"),
    "comparisons": (0.35, "4 16 60"),
    "pointwise": (0.55, "off goal goal all all"),
    "lambdas": (0.5, "general general general combinators"),
    "proxies": (0.25, "on"),
    "partial": (0.4, "needed"),
    "extensionality": (0.45, "arguments arguments all"),
}
KINDS = {
    "general": ORDER_AND_QUEUES | CLAUSES | INCOMPLETE,
    "unit-equality": ORDER_AND_QUEUES | EQUATIONS,
    "complete": ORDER_AND_QUEUES | CLAUSES,
}


def draw(kind: str, random: Random) -> str:
    engine, odds = ([], LOWERING) if kind == "lowering" else (["saturation"], KINDS[kind])
    chosen = [(key, values.split()) for key, (chance, values) in odds.items() if random.random() < chance]
    return " ".join([*engine, *(f"{key}={random.choice(values)}" for key, values in chosen)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "kind",
        choices=[*KINDS, "lowering"],
        help="only a complete strategy can show that there is a model; lowering goes after any SPEC",
    )
    parser.add_argument("--count", type=int, default=10, help="default 10")
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    arguments = parser.parse_args()
    random = Random(arguments.seed)
    for _ in range(arguments.count):
        print(draw(arguments.kind, random))


if __name__ == "__main__":
    main()
