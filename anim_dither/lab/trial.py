"""One variant's run: real files are written and decoded again, and the figures come from those."""

import hashlib
from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypedDict

import numpy as np

from anim_dither.delta import Stability
from anim_dither.dither import make_ditherer
from anim_dither.job import run_job
from anim_dither.lab.codec import run_codec
from anim_dither.lab.measures import Fidelity, reach
from anim_dither.lab.variants import Variant
from anim_dither.model.clip import Clip, Frame, Indices, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import EXACT_QUALITY, OPTIONS, Settings, names_in
from anim_dither.pipeline import exact_deltas, scan
from anim_dither.read import read_clip
from anim_dither.read.image.gif import frame_ends
from anim_dither.runtime.report import Reporter

# The options that the clip and the palette already obey, or that only concern the page.
_OBEYED = OPTIONS.keys() - names_in("dither", "size") - {"scale", "plays", "threads"}


class Figures(TypedDict):
    """A row of the table. The lists have one number for each frame of the source.

    The row of a user's codec has `codec_bytes`, and any other `gif_bytes` and `flc_bytes`.
    """

    name: str
    hold: bool
    quality: int
    mix: str
    gif_bytes: int | None
    flc_bytes: int | None
    codec_bytes: int | None
    screen_psnr: float | None
    light_psnr: float | None
    blurred_psnr: float | None
    psnr: float | None
    changed_pixels: int
    unstable_pixels: int
    reach: int
    bytes_by_frame: list[int]
    changed_by_frame: list[int]


class Trials:
    """Runs variants on one clip. Those that follow each other with one dither share its work."""

    def __init__(self, frames: list[Frame], palette: Palette) -> None:
        self._frames = frames
        self._palette = palette
        self._dither = lru_cache(maxsize=1)(partial(_SharedDither, palette, frames))

    def run(self, clip: Clip, variant: Variant) -> tuple[Figures, list[Pixels]]:
        """The variant's figures, and what its file shows during each frame of the clip."""
        asked = replace(variant.settings, mix=variant.mix)
        settings = _for_encoding(asked, self._palette)
        dither = self._dither(replace(settings, hold=True, quality=None))
        if variant.is_conversion:
            settings = replace(asked, **dict.fromkeys(_OBEYED - names_in("palette")))
        elif settings.dither != "riemersma":  # Then a conversion uses only its indices.
            settings = replace(settings, dither=dither, quality=settings.quality_for(self._palette))
        gif_bytes = flc_bytes = codec_bytes = None
        if variant.codec:
            deltas = list(exact_deltas(clip, self._palette, settings, scan(clip).seam))
            codec_bytes, sizes, shown = run_codec(variant.codec, deltas, self._palette)
        else:
            with TemporaryDirectory(prefix="anim-dither-") as folder:
                gif, flc = Path(folder, "trial.gif"), Path(folder, "trial.flc")
                # Apart, so that FLC's lack of transparency does not reach the GIF.
                gif_bytes, flc_bytes = (_written(clip, path, settings) for path in (gif, flc))
                shown, sizes = _played(gif, self._frames, settings.scale)
        fidelity, changed, unstable = _measured(self._frames, shown, settings.scale)
        figures = Figures(
            name=variant.name,
            hold=settings.hold,
            quality=settings.quality_for(self._palette),
            mix=variant.mix,
            gif_bytes=gif_bytes,
            flc_bytes=flc_bytes,
            codec_bytes=codec_bytes,
            screen_psnr=fidelity.screen_psnr,
            light_psnr=fidelity.light_psnr,
            blurred_psnr=fidelity.blurred_psnr,
            psnr=fidelity.psnr,
            changed_pixels=sum(changed),
            unstable_pixels=unstable,
            reach=dither.reach,
            bytes_by_frame=sizes,
            changed_by_frame=changed,
        )
        return figures, shown


class _SharedDither:
    """A dither function that remembers: two formats, with and without the hold, ask four times."""

    def __init__(self, palette: Palette, frames: list[Frame], settings: Settings) -> None:
        self._dither = make_ditherer(palette, settings)
        self._done: dict[bytes, Indices] = {}
        self.reach = reach(self._dither, frames[len(frames) // 2].pixels)

    def __call__(self, pixels: Pixels, palette: Palette) -> Indices:
        key = hashlib.sha256(pixels.data).digest()
        if key not in self._done:
            self._done[key] = self._dither(pixels)
        return self._done[key]


def _measured(
    frames: list[Frame], shown: list[Pixels], scale: int
) -> tuple[Fidelity, list[int], int]:
    """The error, each frame's changed pixels, and the unstable pixels of all."""
    fidelity, stability, changed = Fidelity(scale), Stability(), []
    for frame, picture in zip(frames, shown, strict=True):
        fidelity.add(frame.pixels, picture, float(frame.duration))
        changed.append(stability.check(frame.pixels, picture))
    return fidelity, changed, stability.unstable_pixels


def _for_encoding(settings: Settings, palette: Palette) -> Settings:
    # With no tolerance unless one is asked for, the dither is all that differs.
    own = {"palette": palette, "quality": settings.quality or EXACT_QUALITY}
    return Settings.from_keywords(vars(settings) | dict.fromkeys(_OBEYED) | own)


def _written(clip: Clip, path: Path, settings: Settings) -> int:
    (summary,) = run_job(clip, [path], settings, Reporter(lambda _: None))
    return summary["bytes"]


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
    offsets = frame_ends(gif)
    read_so_far = [0, *(offsets[number] for number in showing[:-1]), gif.stat().st_size]
    return [decoded[number].pixels for number in showing], np.diff(read_so_far).tolist()
