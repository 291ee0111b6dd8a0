"""Lossy matching: each code is the string that gains the most where the last one ended."""

from functools import cache

from anim_dither.model.clip import Indices, Rect
from anim_dither.model.delta import Delta, ErrorBudget
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import kernel, signed
from anim_dither.runtime.simd import splat
from anim_dither.write.lzw.coder import COUNT, Coder, begin_code, make_coder, write_code
from anim_dither.write.lzw.codes import Codes
from anim_dither.write.lzw.dictionary import make_dictionary
from anim_dither.write.lzw.search import Beam, make_beam, search
from anim_dither.write.lzw.tuning import tuning_for
from anim_dither.write.lzw.window import (
    Band,
    Window,
    cut_band,
    diffuse,
    make_window,
    pass_over,
)


class LossyMatcher:
    def __init__(self, palette: Palette, effort: str) -> None:
        self.palette = palette
        self._tuning = tuning_for(len(palette), effort)
        self._blank = cache(lambda keep: make_dictionary(palette, keep))

    def match(
        self, delta: Delta, budget: ErrorBudget, rect: Rect, keep: int | None, index_bits: int
    ) -> tuple[Indices, Codes]:
        """The indices that were written, and their codes. Threads may call at once."""
        band = cut_band(delta, budget, rect, keep)
        coder = make_coder(self._blank(keep), index_bits, band.keep, len(band.dithered))
        tuning = self._tuning._replace(shares=self._tuning.shares * budget.carried_share)
        _parse(band, coder, make_window(rect.width, tuning), make_beam())
        return coder.written.reshape(rect.height, rect.width), coder.codes[: coder.counters[COUNT]]


@kernel
def _parse(band: Band, coder: Coder, window: Window, beam: Beam) -> None:
    at, carry, points = signed(0), splat(0), coder.dictionary.points
    while at < len(coder.written):
        begin_code(coder)
        code, start, end = search(band, coder, window, beam, at, carry)
        write_code(coder, code, at, start, end)
        if start > at:
            pass_over(window, at, start)
            carry = splat(0)
        carry, at = diffuse(window, band, points, coder.written, start, end, carry), end
