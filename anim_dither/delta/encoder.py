"""Deciding which pixels of a frame to repaint, against the canvas that the viewer has."""

import numpy as np

from anim_dither.delta.budget import error_budget
from anim_dither.delta.fitting import fit_exactly, fit_lossily
from anim_dither.delta.guards import guards_of
from anim_dither.delta.loop import close_loop
from anim_dither.delta.preparation import DitheredFrame, Preparer, WeighedFrame
from anim_dither.delta.repainting import select_pixels, unskipped_cells
from anim_dither.delta.rules import Rules
from anim_dither.delta.screen import Picture, Screen
from anim_dither.delta.skip import SkipDecision
from anim_dither.delta.switching import PaletteMaker, PaletteSwitch
from anim_dither.edit.region import Region
from anim_dither.model.clip import Indices, Mask, differing
from anim_dither.model.delta import Delta, ErrorBudget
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
        self._first: tuple[Indices, Palette] | None = None
        self._skip = SkipDecision(palette, preparer, rules)
        self._switch = maker and PaletteSwitch(palette, preparer, self._skip, rules, maker)

    def delta(self, frame: DitheredFrame, screen: Screen) -> Delta:
        if screen.shown and not self._first:
            self._first = screen.shown.indices, screen.palette
        if self._switch and isinstance(frame, WeighedFrame):
            frame = self._switch.best(frame, screen, self._first[1] if self._first else None)
        screen.use(frame.palette)
        now, kept, budget = frame.now, screen.shown if self._rules.keep_still else None, None
        picture, moved = kept.indices.copy() if kept else frame.indices.copy(), now.moved
        if frame.returning is not None and self._first:
            moved = close_loop(now, frame.returning, *self._first, picture, frame.palette)
        if self._rules.is_lossy and isinstance(frame, WeighedFrame):
            picture, budget = self._lossily(frame, picture, moved, kept, screen)
        else:
            now.region.copy(picture, frame.indices, moved)
            picture = fit_exactly(frame, picture, moved, kept, self._workers)

        # After an erase, the canvas also lacks pixels that did not move.
        region = now.region if screen.canvas is screen.shown else Region.whole(picture.shape)
        changed = region.differing(picture, screen.canvas.indices) if screen.canvas else now.moved
        if screen.canvas and self._switch and frame.palette.keep_index is None:
            # No index marks the colours of earlier palettes.
            changed = now.moved & differing(frame.palette.paint(picture), screen.canvas.colors)
        return Delta(
            picture=picture,
            changed=changed,
            rect=region.bounds(changed),
            duration=now.duration,
            source_frames=now.frames,
            canvas=screen.canvas.indices if screen.canvas else None,
            vanishing=frame.vanishing,
            freedom=budget,
            palette=None if frame.palette is self._palette else frame.palette,
        )

    def _lossily(
        self,
        frame: WeighedFrame,
        picture: Indices,
        moved: Mask,
        kept: Picture | None,
        screen: Screen,
    ) -> tuple[Indices, ErrorBudget]:
        guards, cells = guards_of(frame), np.ones(frame.weighing.cells.moved.shape, np.bool_)
        if screen.canvas and (gain := self._skip.gain(frame, screen)) is not None:
            # Where the canvas is empty, or the format cannot keep its colour, nothing is saved.
            lost = frame.palette.transparent_index
            if self._rules.palette_changes == "screen":
                lost = frame.palette.keep_index
            cells = unskipped_cells(frame, gain, moved, guards, screen.canvas.indices, lost)
        repainted, free = select_pixels(frame, moved, cells, guards)
        frame.now.region.copy(picture, frame.indices, repainted)
        self._skip.note_painted(frame, repainted)
        budget = error_budget(frame, free, moved, guards.exact, screen.canvas, self._rules.quality)
        return fit_lossily(frame, picture, repainted, budget.pattern, kept, self._workers), budget
