"""Never run: `make lint` has mypy check it. That fails on an `ignore` that hides no error."""

import io

import anim_dither


def accepted() -> list[int]:
    shared: anim_dither.StageKeywords = {"start": 0.5, "end": "0:02", "crop": (0, 0, 8, 8)}
    deltas = anim_dither.iter_deltas("a.mp4", "pico8", **shared)
    return [
        anim_dither.write_deltas(deltas, "pico8", "a.gif", **shared)["bytes"],
        anim_dither.convert("a.mp4", "a.gif", palette="bw", **shared)["bytes"],
        anim_dither.convert("a.mp4", io.BytesIO(), format="gif", width=480)["bytes"],
        anim_dither.convert("a.mp4", ["a.gif", "a.flc"], progress=True)[0]["bytes"],
    ]


def rejected() -> None:
    anim_dither.convert("a.mp4", "a.gif", widht=480)  # type: ignore[call-overload]
    anim_dither.read_clip("a.mp4", bounce="yes")  # type: ignore[arg-type]
    anim_dither.MatplotlibWriter(fps=20, colours=3)  # type: ignore[call-arg]
