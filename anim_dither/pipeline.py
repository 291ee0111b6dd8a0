"""The five stages in order: read, palette, dither, delta, write.

A clip is read twice. The first pass counts its colours, from which one palette is built. The
second dithers each frame, works out what to repaint, and hands that to a writer.
"""

from collections import Counter
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from anim_dither.changes import Delta
from anim_dither.clip import Clip, Pixels
from anim_dither.color import Palette
from anim_dither.delta import DeltaEncoder, Screen, Stability
from anim_dither.dither import make_ditherer, method_of
from anim_dither.palette import Histogram
from anim_dither.settings import Settings
from anim_dither.workers import Backlog, Workers
from anim_dither.write import Writer


@dataclass(frozen=True)
class Survey:
    """What the first pass learns of a clip, besides its colours."""

    width: int
    height: int
    durations: Counter[Fraction]


def survey(clip: Clip, histogram: Histogram | None = None) -> Survey:
    """The first pass. Several clips may add to one histogram, to share a palette."""
    durations: Counter[Fraction] = Counter()
    with closing(iter(clip)) as frames, Backlog() as backlog:
        for frame in frames:
            durations[frame.duration] += 1
            if histogram:
                backlog.add(partial(histogram.add, frame.pixels), frame.pixels.nbytes)
    height, width, _ = frame.pixels.shape
    return Survey(width, height, durations)


def deltas(
    clip: Clip,
    palette: Palette,
    settings: Settings,
    quality: float,
    screen: Screen,
    workers: Workers,
) -> Generator[tuple[Pixels, Delta], None, None]:
    """Each distinct frame with its delta. Show that on the screen before asking for the next."""
    dither = make_ditherer(palette, settings)
    encoder = DeltaEncoder(palette, quality, settings.hold, method_of(settings).diffuses)
    with closing(iter(clip)) as frames:
        # Frames are dithered on their own, so threads can work ahead of the writer.
        drafts = workers.ahead(
            lambda outlook: encoder.draft(outlook, dither), encoder.outlooks(frames, workers)
        )
        for draft in drafts:
            yield draft.now.pixels, encoder.delta(draft, screen)


def encode(
    clip: Clip,
    palette: Palette,
    settings: Settings,
    quality: float,
    writer: Writer,
    workers: Workers,
) -> Stability:
    """The second pass. What the writer really drew becomes the canvas, and is what gets checked."""
    screen, stability = Screen(palette), Stability(palette)
    with closing(deltas(clip, palette, settings, quality, screen, workers)) as stream:
        for source, delta in stream:
            patch = writer.write(delta)
            stability.check(source, screen.show(patch, delta.picture.shape))
    return stability
