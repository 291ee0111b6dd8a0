"""Deciding which pixels of a frame to repaint, against the canvas that the viewer has."""

import numpy as np

from anim_dither.color.nearest import exact_entries
from anim_dither.delta.budget import error_budget
from anim_dither.delta.fitting import fit_exactly, fit_lossily
from anim_dither.delta.guards import guards_of
from anim_dither.delta.preparation import DitheredFrame, Preparer, WeighedFrame
from anim_dither.delta.rules import Rules
from anim_dither.delta.screen import Picture, Screen
from anim_dither.delta.skip import SkipDecision, worth_repainting
from anim_dither.delta.switching import PaletteMaker, PaletteSwitch
from anim_dither.model.clip import Indices, Mask, Rect, choose, differing
from anim_dither.model.delta import Delta, ErrorBudget, Plane, to_pixels
from anim_dither.model.palette import Palette
from anim_dither.runtime.workers import Workers


class DeltaEncoder:
    """Takes the frames in turn. With a `maker`, each may get a palette of its own."""

    def __init__(
        self,
        palette: Palette,
        preparer: Preparer,
        rules: Rules,
        maker: PaletteMaker | None,
        workers: Workers,
    ) -> None:
        self._workers = workers
        self._palette = palette
        self._rules = rules
        self._first: Picture | None = None
        self._skip = SkipDecision(palette, preparer, rules)
        self._switch = maker and PaletteSwitch(palette, preparer, self._skip, rules, maker)

    def delta(self, frame: DitheredFrame, screen: Screen) -> Delta:
        if self._switch and isinstance(frame, WeighedFrame):
            frame = self._switch.best(frame, screen)
        screen.use(frame.palette)
        now, kept, budget = frame.now, screen.shown if self._rules.keep_still else None, None
        changed = np.ones(now.moved.shape, np.bool_)
        moved, picture = now.moved if kept else changed, frame.indices
        if kept:
            if now.number == 1:
                self._first = kept
            moved, picture = self._with_returning(frame, kept)
        if self._rules.is_lossy and isinstance(frame, WeighedFrame):
            picture, budget = self._lossy(frame, moved, picture, screen)
        else:
            picture = choose(moved, frame.indices, picture) if kept else picture
            picture = fit_exactly(frame, picture, moved, kept, self._workers)
        if screen.canvas:
            changed = picture != screen.canvas.indices
            if self._switch and frame.palette.keep_index is None:  # No index marks old colours.
                changed = (now.moved if kept else True) & differing(
                    frame.palette.paint(picture), screen.canvas.colors
                )
        return Delta(
            picture=picture,
            changed=changed,
            rect=Rect.around(changed),
            duration=now.duration,
            source_frames=now.frames,
            canvas=screen.canvas.indices if screen.canvas else None,
            vanishing=frame.vanishing,
            freedom=budget,
            palette=None if frame.palette is self._palette else frame.palette,
        )

    def _with_returning(self, frame: DitheredFrame, kept: Picture) -> tuple[Mask, Indices]:
        """The pixels that are left to be dithered, and what all others show."""
        if frame.returning is None or self._first is None:
            return frame.now.moved, kept.indices
        returning, first = frame.returning, self._first.indices
        if self._switch:
            first = exact_entries(self._first.colors, frame.palette, 0)
            returning = returning & ~differing(frame.palette.paint(first), self._first.colors)
        return frame.now.moved & ~returning, choose(returning, first, kept.indices)

    def _lossy(
        self, frame: WeighedFrame, moved: Mask, settled: Indices, screen: Screen
    ) -> tuple[Indices, ErrorBudget]:
        picture, repaint, kept = (
            frame.indices,
            moved,
            screen.shown if self._rules.keep_still else None,
        )
        exact, forced = guards_of(frame)
        if kept and (gain := self._skip.gain(frame, screen)) is not None:
            repaint = moved & self._unskipped(frame, gain, forced, kept.indices, screen)
            picture = choose(repaint, picture, settled)
        self._skip.note_painted(frame.now.pixels, repaint | (frame.now.moved & ~moved))
        free = repaint & ~exact
        budget = error_budget(
            frame, picture, moved & ~exact, free, screen.canvas, self._rules.quality
        )
        return fit_lossily(frame, picture, repaint, budget.pattern, kept, self._workers), budget

    def _unskipped(
        self, frame: WeighedFrame, gain: Plane, forced: Mask, shown: Indices, screen: Screen
    ) -> Mask:
        """Outlines are never skipped either, nor is a colour that the format cannot keep."""
        transparent = frame.palette.transparent_index
        if transparent is not None and screen.canvas:
            forced = (
                forced | (frame.indices == transparent) | (screen.canvas.indices == transparent)
            )
        elif self._rules.palette_changes == "screen":
            forced = forced | (shown == frame.palette.keep_index)
        anyway = Rect.around(frame.now.moved & forced & (frame.indices != shown))
        cells = worth_repainting(gain, frame.weighing.cells.moved, anyway)
        return to_pixels(cells, shown.shape) | forced
