"""Each curve's coherence, as the table in docs/benchmarks.md. It is the same on any machine.

python benchmarks/curves.py
"""

import numpy as np

from anim_dither.dither.curves import CURVES, trace

SIZES = {"tile": (16, 16), "frame": (480, 270)}
RUNS = (16, 64)  # The article's queue, and a long one.


def spread(cells, run):
    """A run's root-mean-square distance from its own centre, averaged over every run."""
    runs = np.lib.stride_tricks.sliding_window_view(cells, run, axis=0)
    return np.sqrt(runs.var(axis=2).sum(axis=1)).mean()


def longest_step(cells):
    return np.hypot(*np.diff(cells, axis=0).T).max()


def main():
    measures = [*(f"{run} steps" for run in RUNS), "longest step"]
    rows = [["curve", *(f"{size}: {measure}" for size in SIZES for measure in measures)]]
    rows.append(["---"] * len(rows[0]))
    for name in CURVES:
        rows.append([f"`{name}`"])
        for size in SIZES.values():
            cells = trace(name, *size)
            rows[-1] += [
                *(f"{spread(cells, run):.2f}" for run in RUNS),
                f"{longest_step(cells):.1f}",
            ]
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))


if __name__ == "__main__":
    main()
