"""Cactus plots: how many problems each prover has solved at each time."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

COLOURS = {"Herbrand": "#000000", "cvc5": "#0077bb", "Z3": "#ee7733", "Vampire": "#cc3311", "E": "#009988"}
SHORTEST = 0.002
COLUMNS = 2


def draw(panels: dict[str, dict[str, list[float]]], limit: float, file: Path) -> None:
    """Each panel has a title, and for each prover the times of the problems that it solves."""
    rows = -(-len(panels) // COLUMNS)
    figure = Figure(figsize=(5 * COLUMNS, 3.2 * rows), layout="constrained")
    moments = np.geomspace(SHORTEST, limit, 100)
    for place, (title, provers) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, COLUMNS, place, xscale="log", xlim=(SHORTEST, limit))
        for name, times in provers.items():
            counts = np.searchsorted(sorted(times), moments, side="right")
            line = "--" if "recorded" in name else "-"
            axes.plot(moments, counts, line, color=COLOURS[name.split()[0]], label=f"{name}: {len(times)}")
        axes.set(title=title, xlabel="seconds", ylabel="problems solved", ylim=(0, None))
        axes.set_xticks([0.01, 0.1, 1, limit], ["0.01", "0.1", "1", f"{limit:g}"])
        axes.grid(color="#e4e4e4")
        axes.legend(loc="lower right", fontsize="small")
    # Without a date and with a fixed salt, the same runs give the same file.
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "herbrand"}):
        figure.savefig(file, metadata={"Date": None, "Creator": None})
