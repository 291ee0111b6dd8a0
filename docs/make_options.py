"""Write docs/options.md from the declaration of the options. `make docs` runs this."""

from itertools import groupby
from pathlib import Path

from anim_dither.options.settings import OPTIONS

PAGE = Path(__file__).with_name("options.md")

INTRODUCTION = """\
# Options

<!-- Made by `make docs` from anim_dither/options/settings.py. Edit that, not this page. -->

Each option is a flag of the command and a keyword in [Python](python.md). A keyword takes the same
text as its flag (`max_size="8MB"`), or a plain value (`max_size=8_000_000`); `None` is the default.
Inputs, `-o`, `--each`, `--json` and `--quiet` belong to the command alone: see [Usage](usage.md).
"""

TITLES = {
    "picture": "Picture",
    "time": "Time",
    "palette": "Palette",
    "dither": "Dither",
    "size": "Size and quality",
    "sheets": "Sprite sheets",
    "run": "Running",
}


def row(option):
    if isinstance(option.default, bool):
        flag, keyword = option.flag, f"{option.name}={not option.default}"
    else:
        flag, keyword = f"{option.flag} {option.metavar}", option.name
    words = (f"`{word}`" if word.startswith("--") else word for word in option.text.split(" "))
    text = " ".join(words).replace(",`", "`,").replace("|", "\\|")
    if option.python_takes:
        text += f"; in Python also {option.python_takes}"
    return f"| `{flag}` | `{keyword}` | {text} |"


def page():
    lines = [INTRODUCTION]
    for group, options in groupby(OPTIONS.values(), lambda option: option.group):
        lines += [f"## {TITLES[group]}", "", "| flag | keyword | effect |", "|---|---|---|"]
        lines += [*map(row, options), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
