"""A GIF that goes in, and that no option changes, comes out no larger."""

import shutil
from contextlib import closing
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path

import numpy as np

from anim_dither.delta import Stability
from anim_dither.job.context import Job
from anim_dither.job.size.limit import Attempt, EncodeParams
from anim_dither.model.clip import Clip, packed
from anim_dither.model.scan import ScannedClip
from anim_dither.options.settings import EXACT_QUALITY, Settings
from anim_dither.read import read_clip
from anim_dither.read.image.gif import SIGNATURES
from anim_dither.write import Written
from anim_dither.write.gif.blocks import TRAILER

# What the other options of these groups change shows in the frames, which are compared.
_HARMLESS_GROUPS = ("picture", "time", "run")
_HARMLESS = ("quality", "effort", "max_size", "local_palettes")


def original_gif(clip: Clip, settings: Settings) -> Path | None:
    """The input, if it is one whole GIF that the options may leave as it is, and that fits."""
    options = settings.given()
    if any(one.group not in _HARMLESS_GROUPS and one.name not in _HARMLESS for one in options):
        return None
    if settings.scale > 1 or settings.plays not in (None, clip.plays):
        return None
    path = clip.files[0] if len(clip.files) == 1 else clip.stream_copy
    if path is None:
        return None
    try:
        with path.open("rb") as file:
            is_gif = file.read(len(SIGNATURES[0])) in SIGNATURES
            size = file.seek(-1, 2) + 1
            is_whole = file.read() == TRAILER
    except OSError:
        return None
    return path if is_gif and is_whole and size <= (settings.max_size or size) else None


def copied(job: Job, scanned: ScannedClip, original: Path, path: Path) -> Attempt | None:
    """The original as the output; None if it does not show just what the clip shows."""
    stored = read_clip(original, Settings(), lambda _: None)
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
    with original.open("rb") as file:
        shutil.copyfileobj(file, staging.open(path))
    size, written = (scanned.stats.width, scanned.stats.height), Written(frames, seconds)
    result = job.result(path, "GIF", EncodeParams(EXACT_QUALITY), staging, written, size, [check])
    result.summary["colors"] = len(colors)
    return result
