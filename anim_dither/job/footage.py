"""A job's one reading: the inputs as separate animations, as one clip, or both."""

from contextlib import ExitStack
from typing import NamedTuple

from anim_dither.clip import Clip
from anim_dither.color import Palette
from anim_dither.job.advice import timed_apart
from anim_dither.job.shared_palette import settle_for
from anim_dither.job.targets import Target
from anim_dither.palette import Histogram, make_histogram
from anim_dither.pipeline import Survey, survey
from anim_dither.read import Source, join, read_clip, read_clips, spooled
from anim_dither.report import Notify, Reporter
from anim_dither.settings import Settings

_MOST_SPOOLS = 64  # Each holds a file open, and some systems allow only 256.


class Take(NamedTuple):
    """A clip that has had its first pass."""

    clip: Clip
    shape: Survey


class Footage(NamedTuple):
    """`parts` are an atlas's animations. Every other format plays `whole`."""

    parts: list[Take]
    whole: Take | None


def open_clips(
    source: Source, targets: list[Target], settings: Settings, notify: Notify
) -> list[Clip]:
    """One for each animation if an atlas needs them apart; otherwise just one."""
    outputs = [target.path for target in targets]
    if any(target.is_atlas for target in targets):
        return read_clips(source, settings, notify, outputs)
    return [read_clip(source, settings, notify, outputs)]


def first_pass(
    clips: list[Clip],
    targets: list[Target],
    given: Palette | None,
    settings: Settings,
    reporter: Reporter,
    cleanup: ExitStack,
) -> tuple[Footage, Histogram]:
    """Decode the clips, keep them for later passes, and count all their colours together."""
    histogram = make_histogram(settings)

    def surveyed(clip: Clip, counting: Histogram | None) -> Take:
        return Take(clip, survey(reporter.track(clip, "reading"), counting))

    clips = [settle_for(clip, targets, given, reporter.notice) for clip in clips]
    clips[:_MOST_SPOOLS] = [cleanup.enter_context(spooled(clip)) for clip in clips[:_MOST_SPOOLS]]
    if len(clips) == 1 or all(target.is_atlas or not target.format for target in targets):
        parts = [surveyed(clip, histogram) for clip in clips]
        return Footage(parts, parts[0] if len(parts) == 1 else None), histogram
    for text in timed_apart(settings):
        reporter.notice(text)
    # Joining may add a clear border, so it is the joined clip's colours that are counted.
    whole = surveyed(settle_for(join(clips, settings), targets, given, reporter.notice), histogram)
    return Footage([surveyed(clip, None) for clip in clips], whole), histogram
