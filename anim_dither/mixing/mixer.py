"""Finding each pixel's mixture: the entries whose dots, from afar, look most like its colour."""

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.color.nearest import NO_ENTRY, exact_entry, make_lookup
from anim_dither.edit.region import Region, Runs, run_at
from anim_dither.mixing.amounts import mixing_for, placed
from anim_dither.mixing.costs import Kit, Taste, best_mixture
from anim_dither.mixing.detail import Detail
from anim_dither.mixing.mixture import Mixtures, solid
from anim_dither.mixing.solver import Problem, make_problem
from anim_dither.model.clip import OPAQUE, Pixels, packed
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import inlined, kernel, signed

# A given palette may have no entry of nearly the right hue, so it must mix far ones. In a fitted
# one, the dots that would mend the last of a tint show more than the tint does.
_FOR_GIVEN, _FOR_FITTED = Taste(0.6, 0.003), Taste(0.02, 0.01)
# A line is too thin for its dots to blend, so far ones would fray it with coloured specks. This
# taste holds for pixels with more than so much detail.
_ON_EDGES, _EDGE = Taste(0.2, 0.06), 5
_WEAK_GRAIN = 1 / 8  # What grain costs more at half strength, so that fewer colours are mixed.
_HUE_OF_BLUR = 0.5  # At 1, dots would be placed for their hue, and make lightness blotchy.

# Opaque colours share a mixture if they differ only in each channel's lowest bit. On edges, where
# no band could show, they share one for two bits, which halves the time that mixing takes.
_CUBES, _EDGE_CUBES = 1 << 21, 1 << 18


class Mixer:
    """Below a `strength` of 1, it leaves more and more of a tint unmixed.

    Attributes:
        points: The entries as opponent amounts, whose distances tell how a blurred error shows.
            There are 256, so that any index has one.
    """

    def __init__(self, palette: Palette, settings: Settings, strength: float) -> None:
        mixing, lookup = mixing_for(settings.mix, settings.scale), make_lookup(palette)
        amounts, points, looks = placed(lookup.colors.view(np.uint8).reshape(-1, 4), mixing)
        self.points = np.zeros((MAX_COLORS, 4), float32)
        self.points[: len(points)] = points * (1, _HUE_OF_BLUR, _HUE_OF_BLUR, 1)
        hue, grain = _FOR_FITTED if palette.fitted else _FOR_GIVEN
        if 0 < strength < 1:
            grain += _WEAK_GRAIN * (1 - strength) / strength
        on_edges = Taste(min(hue, _ON_EDGES.wrong_hue), max(grain, _ON_EDGES.grain))
        self._kit = Kit(lookup, mixing, amounts, looks, Taste(hue, grain), on_edges, strength > 0)
        # By cube and taste, filled on demand. Threads that race for one write the same value.
        self._known = np.zeros(_CUBES + _EDGE_CUBES, np.int64)

    def mixtures(
        self, pixels: Pixels, needed: Region | None = None, detail: Detail | None = None
    ) -> Mixtures:
        """(height, width). Pixels outside `needed` get 0."""
        found = np.zeros(pixels.shape[:2], np.int64)
        runs = (needed or Region.whole(found.shape)).pixels
        detail = np.zeros(found.shape, np.int8) if detail is None else detail
        problem = make_problem(len(self._kit.looks))
        _find(runs, packed(pixels), detail, self._kit, self._known, problem, found)
        return found


@kernel
def _find(
    runs: Runs,
    pixels: NDArray[np.uint32],
    detail: Detail,
    kit: Kit,
    known: Mixtures,
    problem: Problem,
    found: Mixtures,
) -> None:
    latest, mixture = signed(-1), signed(0)  # Of a translucent pixel, which no table remembers.
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            rgba, on_edge = signed(pixels[y, x]), abs(detail[y, x]) > _EDGE
            entry = exact_entry(kit.lookup, rgba)
            if entry != NO_ENTRY:
                found[y, x] = solid(entry)
            elif rgba >= OPAQUE:
                place, alike = _cube(rgba, 1), signed(0x010101)
                if on_edge:
                    place, alike = _CUBES + _cube(rgba, 2), signed(0x030303)
                if not known[uint64(place)]:
                    darkest, lightest = rgba & ~alike, rgba | alike
                    known[uint64(place)] = best_mixture(darkest, lightest, on_edge, kit, problem)
                found[y, x] = known[uint64(place)]
            else:
                if latest != 2 * rgba + on_edge:
                    latest, mixture = (
                        2 * rgba + on_edge,
                        best_mixture(rgba, rgba, on_edge, kit, problem),
                    )
                found[y, x] = mixture


@inlined
def _cube(rgba: int, dropped: int) -> int:
    """A colour's number, without so many of each channel's bits."""
    bits, cube = 8 - dropped, 0
    for channel in range(3):
        cube |= (rgba >> 8 * channel & 255) >> dropped << bits * channel
    return cube
