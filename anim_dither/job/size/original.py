"""A GIF that goes in, and that no option changes, comes out no larger."""

import math
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from anim_dither.delta import Stability
from anim_dither.job.context import Job
from anim_dither.job.size.limit import Attempt, EncodeParams
from anim_dither.model.clip import Clip, ScannedClip, packed
from anim_dither.options.settings import EXACT_QUALITY, Settings
from anim_dither.read import read_clip
from anim_dither.read.image.gif import hazard_in, outline_of
from anim_dither.write import Written

# What the other options of these groups change shows in the frames, which are compared.
_HARMLESS_GROUPS = ("picture", "time", "run")
_HARMLESS = ("quality", "effort", "max_size", "local_palettes")


class Original(NamedTuple):
    """`length` leaves out whatever follows the end mark."""

    path: Path
    length: int


def original_gif(clip: Clip, settings: Settings) -> Original | None:
    """The input, if it is one whole GIF that the options may leave as it is, and that fits."""
    options = settings.given()
    if any(one.group not in _HARMLESS_GROUPS and one.name not in _HARMLESS for one in options):
        return None
    if settings.scale > 1 or settings.plays not in (None, clip.plays):
        return None
    path = clip.files[0] if len(clip.files) == 1 else clip.stream_copy
    outline = outline_of(path) if path else None
    if path and outline and outline.length and outline.length <= (settings.max_size or math.inf):
        return Original(path, outline.length)
    return None


def copied(job: Job, scanned: ScannedClip, original: Original, path: Path) -> Attempt | None:
    """The original as the output; None if it does not show just what the clip shows."""
    stored = read_clip(original.path, Settings(), lambda _: None)
    check, colors, frames, seconds = Stability(), np.empty(0, np.uint32), 0, Fraction()
    with closing(iter(stored)) as theirs, closing(iter(scanned.clip)) as ours:
        for frame, wanted in zip_longest(theirs, ours):
            if not (frame and wanted and frame.duration == wanted.duration):
                return None
            if not np.array_equal(frame.pixels, wanted.pixels):
                return None
            pixels = packed(frame.pixels).ravel()
            colors = np.union1d(colors, pixels[np.append(True, pixels[1:] != pixels[:-1])])
            check.check(wanted.pixels, frame.pixels)
            frames, seconds = frames + 1, seconds + frame.duration
    if stored.plays != scanned.clip.plays:
        return None
    staging = job.staging()
    with original.path.open("rb") as file:
        staging.open(path).write(file.read(original.length))
    size, written = (scanned.stats.width, scanned.stats.height), Written(frames, seconds)
    result = job.result(path, "GIF", EncodeParams(EXACT_QUALITY), staging, written, size, [check])
    result.summary["colors"] = len(colors)
    notice = f"{path}: we cannot make {scanned.clip.name} smaller, so this is a copy of it"
    if hazard := hazard_in(original.path):
        notice += (
            f"; like that file it {hazard}, which stb_image and other small players fail on, and "
            f"--colors {max(len(job.palette), 2)} writes a larger one that they play"
        )
    return replace(result, notices=(notice,))
