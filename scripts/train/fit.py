#!/usr/bin/env python3
"""Fits the costs in weights/ to proofs.

`collect` proves a list of problems, and keeps the candidates of each search that succeeds.
`fit` trains one network to put the needed candidates ahead of those that waited beside them.
The binary must have been built with HERBRAND_FITTING=1.
"""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from common import digest, is_held_out, problem_key

Array = NDArray[np.float32]
HIDDEN = 32
BATCH = 8
RATE = 0.01
DECAYS = {"premise": 0.4, "match": 0.2, "tuple": 0.2, "clause": 0.1}


def collect(arguments: argparse.Namespace) -> None:
    def run(job: tuple[str, str]) -> None:
        strategy, problem = job
        prefix = arguments.examples / f"{problem_key(problem)}-{digest(problem + strategy + arguments.round)}"
        environment = {**os.environ, "HERBRAND_EXAMPLES": str(prefix), "HERBRAND_WEIGHTS": str(arguments.weights)}
        choice = strategy.replace("schedule ", "--schedule=") if "schedule " in strategy else f"--strategy={strategy}"
        command = [arguments.binary, "--core", f"--steps={arguments.steps}", "-t10", choice, problem]
        subprocess.run(command, env=environment, capture_output=True, check=False)

    arguments.examples.mkdir(parents=True, exist_ok=True)
    problems = arguments.list.read_text().splitlines()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(run, [(strategy, problem) for strategy in arguments.strategies for problem in problems]))


@dataclass
class Search:
    problem: str
    # The needed candidates come first.
    features: Array
    # For each needed candidate and each other one, how many rivals that stands for.
    rivals: Array


def read(file: Path) -> Search | None:
    if not file.stat().st_size:
        return None
    rows = np.loadtxt(file, dtype=np.float32, ndmin=2)
    needed, others = rows[rows[:, 0] == 1], rows[rows[:, 0] == 0]
    needed = needed[:: len(needed) // 200 + 1]
    rivals = others[:, 1] * (others[:, 2] <= needed[:, 3:4]) * (others[:, 3] >= needed[:, 2:3])
    return Search(file.name.split("-")[0], np.vstack([needed, others])[:, 4:], rivals) if rivals.any() else None


def loss(layers: list[Array], search: Search) -> tuple[float, list[Array]]:
    """With its gradient. It is about the binary logarithm of a needed candidate's place in the queue."""
    (inner, bias, outer), count = layers, len(search.rivals)
    hidden = np.maximum(search.features @ inner + bias, 0)
    costs = hidden @ outer
    chances = np.exp2(np.clip(np.median(costs) - costs, -40, 40))
    totals = chances[:count] + search.rivals @ chances[count:]
    slopes = np.concatenate([1 - chances[:count] / totals, -chances[count:] * ((1 / totals) @ search.rivals)]) / count
    back = np.outer(slopes, outer) * (hidden > 0)
    value = float(np.log2(totals / chances[:count]).mean())
    return value, [search.features.T @ back, back.sum(axis=0), slopes @ hidden]


def train(searches: list[Search], steps: int, decay: float) -> list[Array]:
    """By Adam with weight decay. Every problem is drawn as often, however many proofs it has."""
    random, width = np.random.default_rng(0), searches[0].features.shape[1]
    layers = [random.normal(0, 0.15, shape).astype(np.float32) for shape in [[width, HIDDEN], [HIDDEN], [HIDDEN]]]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    _, places, counts = np.unique([search.problem for search in searches], return_inverse=True, return_counts=True)
    shares = 1 / counts[places] / len(counts)
    for step, batch in enumerate(random.choice(len(searches), (steps, BATCH), p=shares)):
        rate = RATE * min(step / 100, 1 - step / steps)
        gradients = zip(*(loss(layers, searches[at])[1] for at in batch))
        for layer, mean, square, parts in zip(layers, means, squares, gradients):
            gradient = np.mean(parts, axis=0)
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer -= rate * (mean / (np.sqrt(square) + 1e-6) + decay * layer)
    return layers


def fit(arguments: argparse.Namespace) -> None:
    searches = [search for file in sorted(arguments.examples.glob(f"*.{arguments.name}")) if (search := read(file))]
    sample = np.vstack([search.features[::10] for search in searches])
    centre, spread = sample.mean(axis=0), sample.std(axis=0) + 0.05
    for search in searches:
        search.features = (search.features - centre) / spread
    held_out = [search for search in searches if is_held_out(search.problem)]
    training = [search for search in searches if not is_held_out(search.problem)]
    inner, bias, outer = layers = train(training, arguments.steps, DECAYS[arguments.name])
    for name, part in [("fitted", training), ("held out", held_out)]:
        before, after = (np.mean([loss(own, it)[0] for it in part]) for own in ([inner, bias, 0 * outer], layers))
        print(f"{len(part)} searches {name}: the loss falls from {before:.3f} to {after:.3f}")
    inner = inner / spread[:, None]
    arguments.weights.mkdir(parents=True, exist_ok=True)
    np.savetxt(arguments.weights / f"{arguments.name}.txt", np.vstack([inner, bias - centre @ inner, outer]), "%.4f")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weights", type=Path, default=Path(__file__).resolve().parents[2] / "weights")
    parser.add_argument("--examples", type=Path, default=Path("target/examples"), help="default target/examples")
    commands = parser.add_subparsers(required=True)
    collecting = commands.add_parser("collect")
    collecting.add_argument("binary")
    collecting.add_argument("list", type=Path, help="a file with a problem on each line")
    collecting.add_argument("strategies", nargs="+", help="each a SPEC, or `schedule NAME`")
    collecting.add_argument("--steps", type=int, default=8_000_000, help="of each search; default 8000000")
    collecting.add_argument("--round", default="", help="examples replace earlier ones only of the same round")
    collecting.add_argument("--jobs", type=int, default=os.cpu_count())
    collecting.set_defaults(work=collect)
    fitting = commands.add_parser("fit")
    fitting.add_argument("name", choices=DECAYS)
    fitting.add_argument("--steps", type=int, default=2500, help="default 2500")
    fitting.set_defaults(work=fit)
    arguments = parser.parse_args()
    arguments.work(arguments)


if __name__ == "__main__":
    main()
