"""Remembering the options that a clip was read with, so that none is applied to it twice.

A program may give one dictionary of settings to every stage function. Without this, each of them
would trim, crop or speed up the clip again.
"""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from anim_dither.edit.passes import Frames
from anim_dither.model.clip import Clip, Frame
from anim_dither.options.settings import OPTIONS, Settings

# The options that reading applies. Those in one group mean something only together.
_GROUPS = (
    *(
        ("animation",),
        ("layer", "hide_layer"),
        ("crop",),
        ("key_color", "key_tolerance"),
        ("brightness",),
        ("contrast",),
        ("saturation",),
        ("grid", "split_rows"),
        ("width", "height", "fit"),
    ),
    *(("start",), ("end",), ("speed",), ("fps",), ("delays",), ("end_hold",), ("bounce",)),
    *(("reverse",), ("mute",), ("matte", "alpha_threshold")),
)


@dataclass(frozen=True, eq=False)
class _ReadFrame(Frame):
    """Carries the record on, for a program that collects a clip's frames in a list."""

    applied: tuple[dict[str, Any], ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class _ReadFrames:
    """Stands in a clip's `frames`, so that a copy with other frames forgets the record."""

    start_pass: Callable[[], Frames]
    applied: tuple[dict[str, Any], ...]

    def __call__(self) -> Frames:
        with closing(self.start_pass()) as frames:
            for frame in frames:
                yield _ReadFrame(frame.pixels, frame.duration, frame.name, self.applied)


def was_read(clip: Clip) -> bool:
    """Whether its frames come straight from the read stage, and so need no checking."""
    return isinstance(clip.frames, _ReadFrames)


def remembering(clip: Clip, source: object, settings: Settings) -> Clip:
    """The clip, marked as `source` read with these settings."""
    values = ({name: getattr(settings, name) for name in group} for group in _GROUPS)
    return replace(clip, frames=_ReadFrames(clip.frames, (*_applied(source), *values)))


def still_to_apply(source: object, settings: Settings) -> Settings:
    """The settings without the options that `source` was already read with, at the same values."""
    done = {
        name: OPTIONS[name].default
        for group in _applied(source)
        if all(getattr(settings, name) == value for name, value in group.items())
        for name in group
    }
    return replace(settings, **done) if done else settings


def _applied(source: object) -> tuple[dict[str, Any], ...]:
    """Of several clips or frames, what was applied to them all."""
    parts = list(source.values()) if isinstance(source, Mapping) else source
    if isinstance(parts, list | tuple) and parts:
        first, *others = map(_applied, parts)
        return tuple(group for group in first if all(group in other for other in others))
    carrier = source.frames if isinstance(source, Clip) else source
    return carrier.applied if isinstance(carrier, _ReadFrame | _ReadFrames) else ()
