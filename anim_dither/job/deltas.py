"""Deltas for a codec that is not ours."""

from collections.abc import Generator
from contextlib import closing

from anim_dither import pipeline
from anim_dither.delta import Screen
from anim_dither.model.clip import Clip
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.workers import Workers


def exact_deltas(clip: Clip, palette: Palette, settings: Settings) -> Generator[Delta, None, None]:
    """Each builds on the one before having been drawn exactly, which our lossy writers do not."""
    screen, quality = Screen(palette), settings.quality_for(palette)
    with (
        Workers(settings.threads) as workers,
        closing(pipeline.deltas(clip, palette, settings, quality, screen, workers)) as stream,
    ):
        for _, delta in stream:
            screen.show(Patch(delta.rect, delta.indices), delta.picture.shape)
            yield delta
