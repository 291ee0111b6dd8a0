"""A summary as one line."""

from anim_dither.cli.terminal import printable
from anim_dither.model.summary import Summary


def result_line(summary: Summary) -> str:
    if summary["format"] == "palette":
        return printable(f"{summary['output']}: {summary['colors']} colours")
    unstable, frames = summary["unstable_pixels"], summary["frames"]
    return printable(
        f"{summary['output']}: {frames} frame{'s' * (frames != 1)}, "
        f"{summary['width']}x{summary['height']}{_cells(summary)}, {summary['duration']:.2f} s, "
        f"{summary['colors']} colours, {_size(summary['bytes'])}, "
        + (f"{unstable} unstable pixels" if unstable else "stable")
    )


def _cells(summary: Summary) -> str:
    if not (columns := summary.get("columns")):
        return ""
    cell = f"{summary['cell_width']}x{summary['cell_height']}"
    return f" in {columns} column{'s' * (columns != 1)} of {cell} cells"


def _size(count: int) -> str:
    if count >= 10**6:
        return f"{count / 10**6:.2f} MB"
    return f"{count / 10**3:.1f} kB" if count >= 10**3 else f"{count} bytes"
