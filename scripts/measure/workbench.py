#!/usr/bin/env python3
"""Measures the tools that build schedules: how they scale, how they generalise, and what a kill costs."""

import argparse
import csv
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

import numpy as np

# Of a table as tuning leaves it, so many strategies have met every problem, and the others this share of them.
THOROUGH = 20
SHARE = 0.05
LIMIT = 10
# Problems of one kind favour the same strategies.
KINDS = 200
METHODS = ["--smooth", "--smooth --by-class", "--lengthen", "--by-class", "plain optimum", "greedy"]
# It notes each answer before it gives it, and leaves a child and a grandchild that would sleep on.
PROVER = 'sleep 1000 & (sleep 1000 &) ; sleep 0.0$(($$ % 9)); echo "$*" >> calls; echo unknown'


def sparse_table(file: Path, problems: int, strategies: int) -> int:
    """Times are log-normal, from a problem's hardness and a strategy's strength on its kind. Returns the rows."""
    random = np.random.default_rng(0)
    hardness, kinds = random.normal(2.5, 3, problems), random.integers(KINDS, size=problems)
    # The later strategies were tried on the harder problems.
    odds = np.argsort(np.argsort(hardness)) / problems * 2 * SHARE
    rows = 0
    with file.open("w") as table:
        table.write("problem,strategy,answer,seconds\n")
        for strategy in range(strategies):
            met = np.flatnonzero(random.random(problems) < (1 if strategy < THOROUGH else odds))
            slowness = random.normal(0, 0.5) + random.normal(0, 1.5, KINDS)[kinds[met]] + random.normal(0, 1, len(met))
            for problem, seconds in zip(met, 0.01 + np.exp(hardness[met] + slowness), strict=True):
                result = f"unsat,{seconds:.4f}" if seconds < LIMIT else f"timeout,{LIMIT}"
                table.write(f"kind{kinds[problem]}/p{problem},s{strategy},{result}\n")
            rows += len(met)
    return rows


def scale(arguments: argparse.Namespace, folder: Path) -> bool:
    times = []
    for problems in (arguments.problems // 10, arguments.problems):
        rows = sparse_table(folder / "t.csv", problems, arguments.strategies)
        build = [arguments.binary, "schedule", "build", "t.csv", f"--budget={arguments.budget}", "--json", "-os.json"]
        runs = []
        for _ in range(arguments.repeats):
            timed = ["/usr/bin/time", "--format=%e %M", *build, *arguments.options.split()]
            done = subprocess.run(timed, cwd=folder, capture_output=True, text=True, check=True)
            runs.append([float(word) for word in done.stderr.split()[-2:]])
        (seconds, kilobytes), result = map(statistics.median, zip(*runs, strict=True)), json.loads(done.stdout)
        times.append(max(seconds, 0.01))
        counts = f"solves {result['solved']}, gap {result['gap']}"
        print(f"{problems} problems, {rows} rows: {seconds:.2f} s, {kilobytes / 1024:.0f} MB, {counts}", flush=True)
    print(f"the time grows by {times[1] / times[0]:.1f}")
    return True


def methods(arguments: argparse.Namespace, _: Path) -> bool:
    shares: dict[str, list[list[float]]] = {"solved": [], "solved_reusing_time": []}
    labels = [*METHODS, "best single strategy"]
    print(f"| table | budget | {' | '.join(labels)} | virtual best |\n|{' --- |' * (len(labels) + 3)}")
    for table, _colon, budgets in (argument.rpartition(":") for argument in arguments.tables):
        command = [arguments.binary, "schedule", "methods", table, f"--budget={budgets}", "--json"]
        lines = subprocess.run([*command, *arguments.options.split()], capture_output=True, text=True, check=True)
        for result in map(json.loads, lines.stdout.splitlines()):
            counts = [result["solved"][label] for label in [*labels, "virtual best"]]
            print(f"| {Path(table).name} | {result['budget']:g} | {' | '.join(map(str, counts))} |", flush=True)
            for key, rows in shares.items():
                rows.append([100 * result[key][label] / counts[-1] for label in labels])
    for key, rows in shares.items():
        means = " | ".join(f"{statistics.mean(column):.2f}" for column in zip(*rows, strict=True))
        print(f"| mean of `{key}`, in percent | | {means} | 100 |")
    return True


def survivors(folder: Path) -> list[str]:
    """The processes that work in this folder."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if (process / "cwd").readlink() == folder:
                found.append((process / "cmdline").read_text().replace("\0", " "))
        except OSError:
            continue
    return found


def kills(arguments: argparse.Namespace, folder: Path) -> bool:
    """A run may be caught between its answer and its row, so each of the two jobs may have one repeated."""
    (folder / "set").mkdir()
    for number in range(4000):
        (folder / f"set/{number}.p").write_text(f"cnf(a, axiom, p(f(X)) | ~p(X)). cnf(b, axiom, p(c{number})).")
    (folder / "prover").write_text(PROVER)
    solver = {"version": 1, "name": "x", "command": "sh prover {options} {}", "options": [["-a", "-b"], ["-c"]]}
    (folder / "solver.json").write_text(json.dumps(solver))
    hard = ["--budget=0.4", "--for=3s", "--all"]
    commands = {
        "bench.csv": ["bench", "set", "--command=x=sh prover", "--strategy=e+u", "-t0.2", "-obench.csv"],
        "own.runs.csv": ["tune", "set", *hard, "--from-scratch", "-oown.json"],
        "outside.runs.csv": ["tune", "set", *hard, "--solver=solver.json", "-ooutside.json"],
    }
    random, is_sound = Random(0), True
    for name, words in commands.items():
        table, kept, left, in_flight = folder / name, b"", 0, 0
        for _ in range(arguments.count):
            (folder / "calls").write_text("")
            command = [arguments.binary, *words, "-j2"]
            child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, start_new_session=True)
            time.sleep(random.uniform(0, arguments.longest))
            random.choice([os.kill, os.killpg])(child.pid, random.choice([signal.SIGKILL] * 3 + [signal.SIGTERM]))
            is_sound &= child.wait() in (0, 1, -signal.SIGKILL, -signal.SIGTERM)
            time.sleep(0.1)
            left += len(survivors(folder))
            now = table.read_bytes() if table.exists() else b""
            new = now[len(kept) :].count(b",sh prover")
            in_flight = max(in_flight, len((folder / "calls").read_text().splitlines()) - new)
            is_sound &= now.startswith(kept) and (not now or now.endswith(b"\n"))
            kept = now
        rows = list(csv.DictReader(kept.decode().splitlines()))
        twice = len(rows) - len({(row["problem"], row["strategy"], row["limit"]) for row in rows})
        errors = sum(row["answer"] == "error" for row in rows)
        is_sound &= left + twice + errors == 0 and in_flight <= 2
        print(f"{name}: {len(rows)} rows, {twice} twice, {errors} errors, {left} processes left", end="; ")
        print(f"a kill caught at most {in_flight} runs between answer and row", flush=True)
    print("nothing was lost" if is_sound else "FAILED")
    return is_sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=lambda path: str(Path(path).resolve()), help="a release build")
    commands = parser.add_subparsers(required=True)
    scaling = commands.add_parser("scale", help="builds from a sparse table, and from one of a tenth of its rows")
    for name, default in [("problems", 30_000), ("strategies", 500), ("budget", 60), ("repeats", 3)]:
        scaling.add_argument(f"--{name}", type=int, default=default, help=f"default {default}")
    comparing = commands.add_parser("methods", help="what each way of building solves, held out")
    comparing.add_argument("tables", nargs="+", metavar="TABLE:BUDGET,...")
    for command in (scaling, comparing):
        command.add_argument("--options", default="", help="more options of the binary")
    killing = commands.add_parser("kills", help="kills bench and tune at random moments, and resumes them")
    killing.add_argument("--count", type=int, default=50, help="default 50")
    killing.add_argument("--longest", type=float, default=1.5, help="the seconds before a kill; default 1.5")
    for command, work in [(scaling, scale), (comparing, methods), (killing, kills)]:
        command.set_defaults(work=work)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        return int(not arguments.work(arguments, Path(folder).resolve()))


if __name__ == "__main__":
    sys.exit(main())
