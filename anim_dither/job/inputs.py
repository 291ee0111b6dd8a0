"""A job's one reading: the inputs as separate animations, as one clip, or both."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.alpha import fit_alpha
from anim_dither.edit.spool import spooled
from anim_dither.job.advice import timed_apart
from anim_dither.job.size.forecast import watching_size
from anim_dither.job.targets import Target, limits_of
from anim_dither.model.clip import Clip, ScannedClip
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.palette import Histogram, given_palette, make_histogram
from anim_dither.pipeline import first_pass, scan
from anim_dither.read import Source, join, kept_apart, played_whole, read_clip, read_clips
from anim_dither.runtime.report import Notify, Reporter

_MOST_SPOOLS = 64  # Each holds a file open, and some systems allow only 256.


class Inputs(NamedTuple):
    """`parts` are an atlas's animations. Every other format plays `whole`.

    Only a cut-out needs its `histogram` again, so any other's memory is let go.
    """

    parts: list[ScannedClip]
    whole: ScannedClip | None
    histogram: Histogram | None = None


def open_clips(
    source: Source, targets: list[Target], settings: Settings, notify: Notify, earlier: list[Path]
) -> list[Clip]:
    """One for each animation if an atlas needs them apart; otherwise just one.

    Folders and patterns leave out the `earlier` outputs.
    """
    if any(target.is_atlas for target in targets):
        plays = any(target.format and not target.is_atlas for target in targets)
        return read_clips(source, settings, notify, earlier, with_whole=plays)
    return [read_clip(source, settings, notify, earlier)]


def scan_inputs(
    clips: list[Clip],
    targets: list[Target],
    settings: Settings,
    reporter: Reporter,
    cleanup: ExitStack,
) -> tuple[Inputs, Palette]:
    """The first pass, which also keeps the decoded frames for later ones."""
    outputs, histogram = limits_of(targets, settings), make_histogram(settings)
    kept = [cleanup.enter_context(spooled(clip)) for clip in clips[:_MOST_SPOOLS]]
    clips = kept + clips[_MOST_SPOOLS:]
    watched = partial(watching_size, targets=targets, settings=settings, notify=reporter.notice)
    if len(clips) == 1 or all(target.is_atlas or not target.format for target in targets):
        parts, palette = first_pass(
            list(map(watched, clips)), outputs, settings, reporter, histogram
        )
        whole = parts[0] if len(parts) == 1 else None
        return Inputs(parts, whole, histogram if histogram.has_transparent else None), palette
    played, clips = played_whole(clips), kept_apart(clips)
    for text in timed_apart(settings) if len(played) > 1 else ():
        reporter.notice(text)
    # Joining may add a transparent border, so it is the joined clip's colours that are counted.
    # A sprite's timeline is timed as one, and so may lack frames that its animations have.
    counted = [watched(join(played, settings)), *(clip for clip in clips if clip not in played)]
    (whole, *_), palette = first_pass(counted, outputs, settings, reporter)
    clips = [fit_alpha(clip, outputs, given_palette(settings), reporter.notice) for clip in clips]
    return Inputs([ScannedClip(clip, scan(clip)) for clip in clips], whole), palette
