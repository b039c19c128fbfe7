#!/usr/bin/env python3
"""Trains weights for Herbrand's learned costs, on its own proofs.

`collect` proves a list of problems, and keeps the candidates of each search that succeeds.
`fit` trains one network to put the needed candidates ahead of those that waited beside them.
Both use the file of `--weights`, and the built-in weights until that exists.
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
BUILT_IN = Path(__file__).resolve().parents[2] / "weights" / "default.txt"
# The columns of a file of examples that come before the features.
FACTS = ["needed", "stands_for", "waited_from", "waited_until"]
HIDDEN = 32
BATCH = 8
RATE = 0.01
DECAYS = {"premise": 0.4, "match": 0.2, "tuple": 0.2, "clause": 0.1}


def collect(arguments: argparse.Namespace) -> None:
    def run(job: tuple[str, str]) -> bool:
        """Whether the search left examples."""
        strategy, problem = job
        folder = arguments.examples / f"{problem_key(problem)}-{digest(problem + strategy + arguments.round)}"
        for earlier in folder.glob("*.csv"):
            earlier.unlink()
        choice = strategy.replace("schedule ", "--schedule=") if "schedule " in strategy else f"--strategy={strategy}"
        options = [f"--training-examples={folder}", f"--steps={arguments.steps}", "-t10", choice]
        options += [f"--weights={arguments.weights}"] if arguments.weights.exists() else []
        done = subprocess.run([arguments.binary, *options, "--", problem], capture_output=True, text=True, check=False)
        if done.returncode == 2:
            sys.exit(done.stderr.strip())
        if done.returncode or done.stderr:
            print(f"{problem}: {(done.stderr or done.stdout).strip()}", file=sys.stderr)
        return any(folder.glob("*.csv"))

    lines = [line.strip() for line in arguments.list.read_text(encoding="utf-8-sig").splitlines()]
    jobs = [(strategy, line) for strategy in arguments.strategies for line in lines if line and line[0] != "#"]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        print(f"{sum(pool.map(run, jobs))} of {len(jobs)} searches left examples in {arguments.examples}")


@dataclass
class Search:
    problem: str
    # The needed candidates come first.
    features: Array
    # For each needed candidate and each other one, how many rivals that stands for.
    rivals: Array


def columns(file: Path) -> list[str]:
    with file.open() as lines:
        return lines.readline().strip().split(",")


def read(file: Path, names: list[str]) -> Search | None:
    """With the features in the order of `names`."""
    header = columns(file)
    if sorted(header) != sorted(FACTS + names):
        sys.exit(f"{file}:1: the columns differ from those of the latest examples; collect into an empty folder")
    places = [header.index(name) for name in FACTS + names]
    rows = np.loadtxt(file, dtype=np.float32, delimiter=",", skiprows=1, usecols=places, ndmin=2)
    needed, others = rows[rows[:, 0] == 1], rows[rows[:, 0] == 0]
    needed = needed[:: len(needed) // 200 + 1]
    rivals = others[:, 1] * (others[:, 2] <= needed[:, 3:4]) * (others[:, 3] >= needed[:, 2:3])
    problem = file.parent.name.split("-")[0]
    return Search(problem, np.vstack([needed, others])[:, len(FACTS) :], rivals) if rivals.any() else None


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


def save(file: Path, version: str, network: str, rows: dict[str, Array]) -> None:
    """Replaces one network of the file, and keeps the others."""
    lines, current = [], None
    for line in (file if file.exists() else BUILT_IN).read_text(encoding="utf-8-sig").splitlines():
        words = line.split("#")[0].split()
        if words[:1] == ["version"]:
            lines.append(f"version {version}")
        elif words[:1] == ["network"]:
            current = words[-1]
            lines.append(line)
            if current == network:
                lines += [" ".join([name, *(f"{weight:.4f}" for weight in row)]) for name, row in rows.items()]
        elif current != network or not words:
            lines.append(line)
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    draft.replace(file)


def fit(arguments: argparse.Namespace) -> None:
    files = sorted(arguments.examples.rglob(f"{arguments.name}-*.csv"))
    names = columns(max(files, key=os.path.getmtime))[len(FACTS) :] if files else []
    searches = [search for file in files if (search := read(file, names))]
    if all(is_held_out(search.problem) for search in searches):
        sys.exit(
            f"{arguments.examples} has too few examples for `{arguments.name}`; collect with strategies that use it"
        )
    sample = np.vstack([search.features[::10] for search in searches])
    centre, spread = sample.mean(axis=0), sample.std(axis=0) + 0.05
    for search in searches:
        search.features = (search.features - centre) / spread
    held_out = [search for search in searches if is_held_out(search.problem)]
    training = [search for search in searches if not is_held_out(search.problem)]
    inner, bias, outer = layers = train(training, arguments.steps, DECAYS[arguments.name])
    for name, part in [("trained on", training), ("held out", held_out)]:
        if part:
            before, after = (np.mean([loss(own, it)[0] for it in part]) for own in ([inner, bias, 0 * outer], layers))
            print(f"{len(part)} searches {name}: the loss falls from {before:.3f} to {after:.3f}")
    inner = inner / spread[:, None]
    rows = {**dict(zip(names, inner)), "bias": bias - centre @ inner, "output": outer}
    save(arguments.weights, arguments.version, arguments.name, rows)
    print(f"Wrote {arguments.weights}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weights", type=Path, default=Path("target/weights.txt"), help="default target/weights.txt")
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
    fitting.add_argument("--version", default="trained", help="what result tables call the weights; default trained")
    fitting.set_defaults(work=fit)
    arguments = parser.parse_args()
    arguments.work(arguments)


if __name__ == "__main__":
    main()
