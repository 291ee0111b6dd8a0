"""The whole story: read, count, palette, dither, delta, write, check.

A clip is read twice. The first pass counts its colours, from which one palette is built. The
second dithers each frame, works out what to repaint, writes that, and checks what was written.
"""

from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial

from anim_dither.delta import (
    DeltaEncoder,
    Preparer,
    Rules,
    Screen,
    Stability,
    seam_between,
    survey_holes,
)
from anim_dither.dither import make_drafter
from anim_dither.edit.alpha import fit_alpha
from anim_dither.edit.recolor import recolored
from anim_dither.model.clip import Clip, ClipStats, Pixels, ScannedClip, Seam
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.limits import OutputLimits
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.palette import (
    Histogram,
    LocalPalettes,
    advice_on_palettes,
    choose_palette,
    given_palette,
    make_histogram,
    palette_changes,
)
from anim_dither.runtime.report import Reporter
from anim_dither.runtime.workers import Backlog, Workers
from anim_dither.write import FrameSink


def first_pass(
    clips: Sequence[Clip],
    outputs: Sequence[OutputLimits],
    settings: Settings,
    reporter: Reporter,
    histogram: Histogram | None = None,
) -> tuple[list[ScannedClip], Palette]:
    """Read the clips, count their colours together, and build the palette that they share."""
    given, histogram = given_palette(settings), histogram or make_histogram(settings)
    clips = [fit_alpha(clip, outputs, given, reporter.notice) for clip in clips]
    scanned = []
    for clip in clips:
        counted = reporter.track(recolored(clip, given) if given else clip, "reading")
        scanned.append(ScannedClip(clip, scan(counted, histogram)))
    reporter.stage("choosing colours")
    palette = choose_palette(histogram, given, outputs, settings, reporter.notice, clips)
    for text in advice_on_palettes(clips[0].name, histogram, palette, outputs, settings):
        reporter.notice(text)
    return scanned, palette


def scan(clip: Clip, histogram: Histogram | None = None) -> ClipStats:
    """Read every frame, for the clip's size and timing, and count its colours if asked to."""
    durations: Counter[Fraction] = Counter()
    with closing(iter(clip)) as frames, Backlog() as backlog:
        for frame in frames:
            if not durations:
                first = frame.pixels
            durations[frame.duration] += 1
            if histogram:
                backlog.add(partial(histogram.add, frame), frame.pixels.nbytes)
    height, width, _ = frame.pixels.shape
    return ClipStats(width, height, durations, seam_between(first, frame.pixels))


def deltas(
    clip: Clip,
    palette: Palette,
    settings: Settings,
    quality: float,
    screen: Screen,
    workers: Workers,
    output: OutputLimits | None = None,
    seam: Seam | None = None,
) -> Generator[tuple[Pixels, Delta], None, None]:
    """Each distinct frame with its delta. Show that on the screen before asking for the next."""
    settings = replace(settings, mix=settings.mix or (output.mix if output else None))
    changes = palette_changes(palette, settings, output)
    clip, holes = recolored(clip, palette), None
    if output and output.erases and palette.transparent_index is not None and not clip.opaque:
        with closing(iter(clip)) as frames:
            holes = survey_holes(frames)
    plays = clip.plays if settings.plays is None else settings.plays
    rules = Rules(quality, settings.hold, changes, None if plays == 1 else seam, holes)
    preparer = Preparer(palette, settings, partial(make_drafter, settings=settings), rules, workers)
    maker = LocalPalettes(settings, output.color_bits) if output and changes != "none" else None
    encoder = DeltaEncoder(palette, preparer, rules, maker, workers)
    with closing(iter(clip)) as frames:
        # Frames are dithered on their own, so threads can work ahead of the writer.
        # Looking up exact colours is too quick to be worth that.
        ahead = (Workers(1) if palette.exact else workers).ahead
        for frame in ahead(preparer.dithered, preparer.lookaheads(frames)):
            yield frame.now.pixels, encoder.delta(frame, screen)


def encode(
    clip: Clip,
    palette: Palette,
    settings: Settings,
    quality: float,
    writer: FrameSink,
    workers: Workers,
    output: OutputLimits | None = None,
    seam: Seam | None = None,
) -> Stability:
    """The second pass. What the writer really drew becomes the canvas, and is what gets checked."""
    screen, stability = Screen(palette, workers), Stability()
    stream = deltas(clip, palette, settings, quality, screen, workers, output, seam)
    with closing(stream):
        for source, delta in stream:
            shown = screen.show(writer.write(delta), delta.picture.shape).colors
            stability.check(source, shown, screen.touched)
    return stability


def exact_deltas(
    clip: Clip, palette: Palette, settings: Settings, seam: Seam | None = None
) -> Generator[Delta, None, None]:
    """For a codec that is not ours. Each builds on the one before having been drawn exactly."""
    screen, quality = Screen(palette), settings.quality_for(palette)
    with (
        Workers(settings.threads) as workers,
        closing(deltas(clip, palette, settings, quality, screen, workers, seam=seam)) as stream,
    ):
        for _, delta in stream:
            screen.show(Patch(delta.rect, delta.indices), delta.picture.shape)
            yield delta
