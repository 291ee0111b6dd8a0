"""A lower `--quality` for a GIF whose outline moves, which gets fewer colours too.

Each of its frames is erased, so the next must spell out its still pixels again, exactly. No
tolerance makes that cheaper, but a smaller palette does.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np

from anim_dither.delta import survey_holes
from anim_dither.job.context import Job
from anim_dither.model.clip import Clip
from anim_dither.model.limits import OutputLimits
from anim_dither.model.palette import Palette
from anim_dither.palette import choose_palette

Dial = Callable[[int], tuple[Job, float]]
"""What a quality means for one output: the job with its palette, and the encoder's own quality."""

# For each quality: the colours, and the encoder's own quality, that gave stickers the fewest bytes
# at an equal score.
_QUALITIES = (1, 25, 50, 70, 90)
_COLORS = (28, 56, 100, 136, 255)
_OWN_QUALITIES = (14, 39, 55, 70, 90)
_MOSTLY = 0.5  # Of the frames.


def dial_for(job: Job, clip: Clip, output: OutputLimits) -> Dial:
    settings, histogram = job.settings, job.histogram
    is_ours = job.palette.fitted and not (settings.colors or settings.palette)
    has_holes = output.erases and job.palette.transparent_index is not None and not clip.opaque
    if not (histogram and is_ours and has_holes and settings.hold and not settings.local_palettes):
        return lambda quality: (job, quality)
    with closing(iter(clip)) as frames:
        holes = survey_holes(frames)
    if holes.erased <= _MOSTLY * holes.frames:
        return lambda quality: (job, quality)

    @cache
    def palette_of(colors: int) -> Palette:
        required = len(settings.fixed_color) + (settings.transparent_index or 0)
        if colors + required >= len(job.palette):
            return job.palette
        fewer = replace(settings, colors=colors + required)
        return choose_palette(histogram, None, [output], fewer, job.reporter.notice)

    def dial(quality: int) -> tuple[Job, float]:
        palette = palette_of(round(np.interp(quality, _QUALITIES, _COLORS)))
        own = max(float(np.interp(quality, _QUALITIES, _OWN_QUALITIES)), quality)
        return replace(job, palette=palette), own

    return dial
