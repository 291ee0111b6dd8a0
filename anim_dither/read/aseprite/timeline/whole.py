"""Choosing between a sprite's animations and the whole of it, which readers list together."""

from dataclasses import dataclass, replace

from anim_dither.model.clip import Clip


@dataclass(frozen=True, eq=False)
class WholeSprite(Clip):
    """A sprite along its timeline. A reader lists it after the `parts` animations that it has."""

    parts: int = 0


def kept_apart(clips: list[Clip]) -> list[Clip]:
    """Each sprite as its animations."""
    return [clip for clip in clips if not (isinstance(clip, WholeSprite) and clip.parts)]


def played_whole(clips: list[Clip]) -> list[Clip]:
    """Each sprite as one animation."""
    played: list[Clip] = []
    for clip in clips:
        if isinstance(clip, WholeSprite):
            played[len(played) - clip.parts :] = [replace(clip, parts=0)]
        else:
            played.append(clip)
    return played
