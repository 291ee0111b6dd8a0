"""One variant's run: real files are written and decoded again, and the figures come from those."""

from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypedDict

import numpy as np

from anim_dither.clip import Clip, Frame, Pixels
from anim_dither.color import Palette
from anim_dither.dither import make_ditherer
from anim_dither.job import run_job
from anim_dither.lab.measures import Fidelity, differing, reach
from anim_dither.lab.variants import Variant
from anim_dither.read import read_clip
from anim_dither.report import Notify, Reporter
from anim_dither.settings import OPTIONS, Settings


class Figures(TypedDict):
    """A row of the table. The lists have one number for each frame of the source."""

    name: str
    hold: bool
    quality: int
    gif_bytes: int
    flc_bytes: int
    blurred_psnr: float | None
    psnr: float | None
    changed_pixels: int
    unstable_pixels: int
    reach: int
    bytes_by_frame: list[int]
    changed_by_frame: list[int]


def run_trial(
    clip: Clip, palette: Palette, variant: Variant, notify: Notify
) -> tuple[Figures, list[Pixels]]:
    """The variant's figures, and what its GIF shows during each frame of the clip."""
    settings, frames = _for_encoding(variant.settings, palette), list(clip)
    with TemporaryDirectory(prefix="anim-dither-") as folder:
        gif, flc = Path(folder, "trial.gif"), Path(folder, "trial.flc")
        # Apart, so that FLC's lack of transparency does not reach the GIF.
        (as_gif,) = run_job(clip, [gif], settings, Reporter(lambda _: None))
        (as_flc,) = run_job(clip, [flc], replace(settings, plays=None), Reporter(lambda _: None))
        shown, sizes = _played(gif, frames, settings.scale)
    for text in as_gif["notices"]:
        if folder not in text:
            notify(f"{variant.name}: {text}")

    fidelity, changed, unstable = Fidelity(), [0], 0
    for frame, picture in zip(frames, shown, strict=True):
        fidelity.add(frame.pixels, picture, float(frame.duration))
    for (earlier, later), (before, after) in zip(pairwise(frames), pairwise(shown), strict=True):
        repainted = differing(before, after)
        changed.append(int(np.count_nonzero(repainted)))
        unstable += int(np.count_nonzero(repainted & ~differing(earlier.pixels, later.pixels)))
    figures = Figures(
        name=variant.name,
        hold=settings.hold,
        quality=as_gif["quality"],
        gif_bytes=as_gif["bytes"],
        flc_bytes=as_flc["bytes"],
        blurred_psnr=fidelity.blurred_psnr,
        psnr=fidelity.psnr,
        changed_pixels=sum(changed),
        unstable_pixels=unstable,
        reach=reach(make_ditherer(palette, settings), frames[len(frames) // 2].pixels),
        bytes_by_frame=sizes,
        changed_by_frame=changed,
    )
    return figures, shown


def _for_encoding(settings: Settings, palette: Palette) -> Settings:
    """Without the options that the clip and the palette already obey."""
    kept = {
        name: getattr(settings, name)
        for name, option in OPTIONS.items()
        if option.group in ("dither", "size") or name in ("scale", "plays", "threads")
    }
    # With no tolerance unless one is asked for, the dither is all that differs.
    return Settings.from_keywords(kept | {"palette": palette, "quality": settings.quality or 100})


def _played(gif: Path, frames: list[Frame], scale: int) -> tuple[list[Pixels], list[int]]:
    """For each source frame, the picture showing halfway through it and the bytes that it added."""
    decoded = [
        Frame(np.ascontiguousarray(frame.pixels[::scale, ::scale]), frame.duration)
        for frame in read_clip(gif, Settings())
    ]
    starts = [Fraction(), *accumulate(frame.duration for frame in decoded[:-1])]
    ends = accumulate(frame.duration for frame in frames)
    showing = [
        bisect_right(starts, end - frame.duration / 2) - 1
        for frame, end in zip(frames, ends, strict=True)
    ]
    data = gif.read_bytes()
    offsets = _frame_ends(data)
    read_so_far = [0, *(offsets[number] for number in showing[:-1]), len(data)]
    return [decoded[number].pixels for number in showing], np.diff(read_so_far).tolist()


def _frame_ends(gif: bytes) -> list[int]:
    """Where each frame ends in a GIF of ours, which has one colour table."""
    ends, at = [], 13 + (6 << (gif[10] & 7))
    while (kind := gif[at : at + 1]) != b";":
        at += 11 if kind == b"," else 2  # A picture's descriptor and code size, or a label.
        while length := gif[at]:
            at += 1 + length
        at += 1
        if kind == b",":
            ends.append(at)
    return ends
