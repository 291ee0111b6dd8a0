"""How each kind of palette is treated at each stage. No stage works that out for itself.

exact   It has every colour of the clip.
fine    Over 64 entries, unless they are given and lie far apart, as in `websafe`.
gentle  6 to 64 entries that k-means fitted to the clip. They show its detail themselves.
bold    Any other: most given palettes, and 2 to 5 fitted colours. The picture is a pattern of dots.

Besides, a few numbers of the encoder slide with the count of entries: see `few_or_many`.
"""

from dataclasses import dataclass, replace

import numpy as np

from anim_dither.color.xyb import to_points
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings

_MOST_COARSE, _FEWEST_GENTLE = 64, 6
_WIDE_GAP = 12  # Levels. Dots of entries that lie farther apart show one by one.


@dataclass(frozen=True)
class Treatment:
    """What the stages do with one palette.

    Attributes:
        mixes: Whether a pixel chooses among the entries of its mixture, and not among all.
        weight: Of the newest error in the walk's queue. More is only noise, and 0 is no dither.
        hue_shares: How much of an error in red-green and in blue-yellow is passed on. With close
            entries, a wrong hue shows less than the speckle that would mend it.
        lean: How far the walk's aim moves toward the blue noise's dot. Without it, rare dots would
            never come, and every flat tile would have the same pattern.
        pull: How far a level of the source's detail shifts the walk's aim. Without it text is soft;
            with more, close entries give things dotted outlines.
        line: So much detail is a line, whose dots no lossy writer may move. Close entries draw a
            faint line well enough anyhow, and guarding those would take a tenth more bytes.
        passes: Of rearranging the dots, at normal effort. A third gains 2% of the error. Half
            as many do for a frame that starts from the canvas's dots.
        skips_by_drift: Whether a cell is repainted when its source has drifted, and not when it
            shows an error. Coarse dots always show one, which would drown a real change.
        pattern_errors: Between these mean squared errors, a writer turns from aiming at the source
            to aiming at the dither's dots. Its own dots would lie in streaks.
        tolerance_power: The tolerance grows with this power of how few the colours are, since it is
            no use to mend errors that are smaller than the palette's own.
        close_up: How far a sticker's size makes the encoder spare grain and speckle. With a bold
            palette, those are the picture.
        piled_up_share: For writers of runs: how much the error that has piled up counts, which
            shows as bands, beside a pixel's own, which shows as noise.
        may_redither: Whether a writer may lay dots anew. If not, it aims at the dither's.
    """

    kind: str
    mixes: bool
    weight: float
    hue_shares: tuple[float, float]
    lean: float
    pull: float
    line: int
    passes: int
    skips_by_drift: bool
    pattern_errors: tuple[int, int]
    tolerance_power: float
    close_up: float
    piled_up_share: float
    may_redither: bool = True


# fmt: off
_TABLE = {
    "kind":            ("exact",      "fine",       "gentle",   "bold"),
    "mixes":           (False,        False,        True,       True),
    "weight":          (0.3,          0.3,          0.6,        0.3),
    "hue_shares":      ((0.85, 0.55), (0.85, 0.55), (1, 1),     (1, 1)),
    "lean":            (0.0,          0.0,          0.0,        0.7),
    "pull":            (0.0,          0.0,          0.3,        2.0),
    "line":            (0,            0,            56,         20),
    "passes":          (0,            0,            0,          2),
    "skips_by_drift":  (False,        False,        True,       True),
    "pattern_errors":  ((300, 900),   (300, 900),   (300, 900), (50, 150)),
    "tolerance_power": (0.0,          0.46,         0.46,       0.46),
    "close_up":        (1.0,          1.0,          0.8,        0.0),
    "piled_up_share":  (0.5,          0.5,          0.85,       0.85),
}
# fmt: on
EXACT, FINE, GENTLE, BOLD = (
    Treatment(**dict(zip(_TABLE, column, strict=True)))
    for column in zip(*_TABLE.values(), strict=True)
)
_PASSES_BY_EFFORT = {"fast": 0, "normal": 1, "best": 2}  # As a factor.


def treatment_of(palette: Palette, settings: Settings) -> Treatment:
    """The palette's column of the table, with what the settings change in it."""
    column = EXACT if palette.exact else kind_of(palette)
    weight = 0 if settings.dither == "none" else column.weight
    if settings.strength is not None and weight:
        weight = float(settings.strength) * (weight if column.mixes else 1)
    if settings.dither != "riemersma" or not weight:  # Its dots are what was asked for.
        share = FINE.piled_up_share
        return replace(column, weight=weight, passes=0, piled_up_share=share, may_redither=False)
    return replace(column, weight=weight, passes=column.passes * _PASSES_BY_EFFORT[settings.effort])


def kind_of(palette: Palette) -> Treatment:
    """For any picture, so never `EXACT`."""
    if len(palette) <= _MOST_COARSE:
        return GENTLE if palette.fitted and len(palette) >= _FEWEST_GENTLE else BOLD
    return FINE if palette.fitted or _usual_gap(palette) <= _WIDE_GAP else BOLD


def _usual_gap(palette: Palette) -> float:
    """From an entry to the nearest other."""
    points = to_points(palette.colors)
    squares = np.sum([np.square(axis[:, None] - axis) for axis in points.T], axis=0)
    np.fill_diagonal(squares, np.inf)
    return float(np.sqrt(np.median(squares.min(axis=1))))
