"""The answer to a change: the current frame, then an excerpt, then the whole clip."""

from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from anim_dither.errors import AnimDitherError
from anim_dither.model.summary import Summary
from anim_dither.preview.channel import Channel, Watcher
from anim_dither.preview.encoded import Encoded
from anim_dither.preview.footage import (
    MOST_PIXELS,
    QUICK_PIXELS,
    Footage,
    Span,
    read_footage,
    timeless,
)
from anim_dither.preview.form import Choice
from anim_dither.preview.survey import Inputs

_OPENING_FRAMES = 15  # These play first, since some dithers and formats are slow.
_UNASKED_PIXELS = 200_000_000  # A larger clip would keep the machine busy, and waits for Save.


class Renderer:
    """Keeps the newest source frames and the newest whole file. Use it from one thread at a time.

    `tell` sends the page a conversion's notices.
    """

    def __init__(
        self,
        inputs: Inputs,
        folder: Path,
        tell: Callable[[Iterable[str], Choice, Channel], None],
    ) -> None:
        self._inputs, self._folder, self._tell = inputs, folder, tell
        self._footage: Footage | None = None
        self._still: Footage | None = None
        self._whole: tuple[Choice, Encoded] | None = None

    def show_quickly(self, choice: Choice, span: Span, time: float, channel: Channel) -> None:
        at, is_known = span.inside(time), bool(self._known(choice))
        if is_known:
            self.whole(choice, channel)
            if self._fits_page(choice, span):
                return
        try:
            still = self._still_at(span, at, channel)
        except AnimDitherError:  # A header may promise more than there is. Any other error recurs.
            at = span.start
            still = self._still_at(span, at, channel)
        alone = replace(choice, settings=timeless(choice.settings))
        first = self._show(still, "frame", alone, None, channel)["bytes"]
        if not (self._footage and self._footage.covers(span, at)):
            self._footage = None  # Frees its memory first.
            self._footage = read_footage(span, at, span.excerpt_frames, Watcher(channel))
        excerpt = self._footage.part(at, span.excerpt_frames)
        if len(excerpt.frames) > 2 * _OPENING_FRAMES and span.pixels > QUICK_PIXELS:
            self._show(excerpt.part(at, _OPENING_FRAMES), "excerpt", choice, None, channel)
        summary = self._show(excerpt, "excerpt", choice, None, channel)

        # The first frame is a whole picture, and the others are changes.
        count, limit = len(excerpt.frames), choice.settings.max_size
        later = max(summary["bytes"] - first, 0) / max(count - 1, 1)
        estimate = round(summary["bytes"] + later * float(count / excerpt.share - count))
        if not is_known:
            guess = {
                "bytes": min(estimate, limit or estimate),
                "frames": round(summary["frames"] / excerpt.share),
                "duration": summary["duration"] / float(excerpt.share),
            }
            channel.send("figures", exact=False, summary=_figures(summary) | guess)
            self._tell([*excerpt.notices, *summary["notices"]], choice, channel)
        if limit and estimate > limit and not self._fits_page(choice, span):
            with suppress(AnimDitherError):  # The whole may still fit.
                part = max(summary["bytes"] * limit // estimate, 1)
                self._show(excerpt, "excerpt", choice, part, channel)

    def show_whole(self, choice: Choice, span: Span, channel: Channel) -> None:
        if not (whole := self._known(choice)):
            if span.pixels > _UNASKED_PIXELS:
                return
            whole = self.whole(choice, channel)
        if choice.is_sheet:
            whole.send_sheet(channel)
        elif self._fits_page(choice, span):
            kept = self._footage
            if not (kept and kept.covers(span, span.start) and kept.share == 1):
                kept = read_footage(span, span.start, span.frames, Watcher(channel))
            self._footage = kept
            whole.send_film(kept, "whole", channel)

    def whole(self, choice: Choice, channel: Channel) -> Encoded:
        """Just what the command does, from the inputs themselves."""
        if not (whole := self._known(choice)):
            name, watcher = Path(choice.output).name, Watcher(channel, shows_progress=True)
            watcher.stage("opening")
            whole = Encoded(self._inputs, name, choice.settings, self._folder, watcher)
            if self._whole:
                self._whole[1].close()
            self._whole = choice, whole
        channel.send("figures", exact=True, summary=_figures(whole.summary), colors=whole.colors)
        self._tell(whole.summary["notices"], choice, channel)
        return whole

    def _known(self, choice: Choice) -> Encoded | None:
        return self._whole[1] if self._whole and self._whole[0] == choice else None

    def _fits_page(self, choice: Choice, span: Span) -> bool:
        """A sheet keeps its animations apart, so it does not play in step with the source."""
        return span.pixels <= MOST_PIXELS and not choice.is_sheet

    def _still_at(self, span: Span, at: Fraction, channel: Channel) -> Footage:
        for kept in (self._footage, self._still):
            if kept and kept.has_picture(span, at):
                return kept.part(at, 1)
        self._still = read_footage(span, at, 1, Watcher(channel))
        return self._still.part(at, 1)

    def _show(
        self, footage: Footage, stage: str, choice: Choice, limit: int | None, channel: Channel
    ) -> Summary:
        name, settings = Path(choice.output), replace(choice.settings, max_size=limit)
        if choice.is_sheet:  # Only an atlas can be played again.
            name, settings = name.with_suffix(".json"), replace(settings, format=None)
        encoded = Encoded(footage.clip, name.name, settings, self._folder, Watcher(channel))
        with closing(encoded):
            encoded.send_film(footage, stage, channel)
        return encoded.summary


def _figures(summary: Summary) -> dict[str, object]:
    return {key: value for key, value in summary.items() if key not in ("output", "notices")}
