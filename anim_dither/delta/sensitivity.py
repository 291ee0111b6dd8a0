"""What distortion is worth in bits: more where the picture is smooth, and where it will stay."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import NDArray

from anim_dither.delta.cells import Cells
from anim_dither.edit.region import Region, Runs, run_at
from anim_dither.model.delta import CELL
from anim_dither.model.palette import MANY_COLORS, few_or_many
from anim_dither.runtime.kernel import inlined, kernel, signed
from anim_dither.runtime.simd import Vectors, load, store, vec4
from anim_dither.treatment import Treatment

# The tolerance at each quality: the squared error, in a smooth area for one frame, that is traded
# for one bit. It is the Lagrange multiplier of rate-distortion optimisation.
_QUALITIES = (1, 10, 30, 50, 70, 90, 100)
_TOLERANCES = (330, 225, 92, 42, 18.8, 5.5, 1)

# These were fitted together, for the fewest bytes at equal SSIMULACRA2 and Butteraugli scores on
# filmed, drawn and screen clips. Each has a broad optimum. A pair is for few colours and for many.
_LIGHTNESS, _RED_GREEN = 0.9, 0.45  # The weights of blurred errors,
_BLUE_YELLOW = (0.5, 0.28)
_ONE_PIXEL = (0.4, 0.85)  # and of one pixel's own lightness.
_REPAINTS_PER_MOTION = float32(0.8)

# A small picture is usually seen enlarged, which shows its grain. Errors count for more as its
# shorter side falls from the first size to the second.
_FINE_GRAIN_SIDE, _SMALLEST_SIDE = 720, 90
_GRAIN_POWER = 1 / 3
# In a sticker, single pixels show. Between these shorter sides, a wrong hue counts up to this much
# more, and a writer carries up to this much less of an error on, which would only be grain.
_STICKER_SIDES, _MORE_HUE, _LESS_CARRY = (128, 176), 1.3, 0.5

_USUAL_SECONDS = 0.1  # A frame that shows longer than this counts as several.
_MOST_FRAMES_FOR_ONE = 40  # A long pause is not worth an exact copy.
_MOTION_KEPT = float32(0.5)  # From frame to frame, so that steady drift counts for more than noise.


class _Sums(NamedTuple):
    """For each cell of the region in turn, over the frames so far.

    Attributes:
        motion: The most that has accumulated. At 1, half of the cell is taken to be repainted.
        persistence: For how many frames what is painted now is seen.
        sharp, blurred: As in `Cells`, times that.
        still: A bit for each pixel that is painted now and has not moved since.
        per_pixel: One over the number that are painted now.
    """

    motion: NDArray[float32]
    persistence: NDArray[float32]
    sharp: NDArray[float32]
    blurred: NDArray[float32]
    per_pixel: NDArray[float32]
    still: NDArray[np.uint16]


def weigh(
    region: Region,
    now: Cells,
    future: tuple[Cells, ...],
    quality: float,
    colors: int,
    treatment: Treatment,
) -> Vectors:
    """`ErrorBudget.weights`, averaged over the frames in which what is painted now will be seen.

    So the pixels that a moving object uncovers are painted as the smooth background that they
    will be, not as the busy edge that they are. Only the cells of the region get a weight.
    """
    weights, runs = np.zeros((*now.moved.shape, 4), float32), region.cells
    count = int((runs[:, 2] - runs[:, 1]).sum())
    motion, persistence, sharp, blurred, per_pixel = np.zeros((5, count), float32)
    sums = _Sums(motion, persistence, sharp, blurred, per_pixel, np.empty(count, np.uint16))
    unit = min(_USUAL_SECONDS, now.seconds, *(cells.seconds for cells in future))
    for cells in (now, *future):
        frames = float32(min(cells.seconds / unit, _MOST_FRAMES_FOR_ONE))
        _add_frame(runs, cells, cells is not now, frames, sums)
    _combine(runs, sums, _by_axis(quality, now, colors, treatment), weights)
    return weights


def carried_share(shape: tuple[int, ...], treatment: Treatment) -> float:
    return 1 - _LESS_CARRY * _closeness(shape, treatment)


def _closeness(shape: tuple[int, ...], treatment: Treatment) -> float:
    return float(np.interp(min(shape), _STICKER_SIDES, (treatment.close_up, 0)))


def _by_axis(quality: float, cells: Cells, colors: int, treatment: Treatment) -> Vectors:
    """The weights for a smooth area that is seen for one frame."""
    tolerance = np.exp(np.interp(quality, _QUALITIES, np.log(_TOLERANCES)))
    tolerance *= max(MANY_COLORS / colors, 1) ** treatment.tolerance_power
    shape = tuple(CELL * side for side in cells.moved.shape)
    grain = max(_FINE_GRAIN_SIDE / max(min(shape), _SMALLEST_SIDE), 1) ** _GRAIN_POWER
    hue = 1 + _MORE_HUE * _closeness(shape, treatment)
    blue_yellow = few_or_many(colors, *_BLUE_YELLOW) * hue
    weights = _LIGHTNESS, _RED_GREEN * hue, blue_yellow, few_or_many(colors, *_ONE_PIXEL)
    return np.asarray(np.multiply(weights, grain / tolerance), float32)


@kernel
def _add_frame(runs: Runs, cells: Cells, is_later: bool, frames: float32, sums: _Sums) -> None:
    """Add how much of each cell lasts until this frame, and how plainly its errors show there."""
    one, done = float32(1), signed(0)
    for number in range(len(runs)):
        row, first, count = (
            uint64(runs[number, 0]),
            runs[number, 1],
            runs[number, 2] - runs[number, 1],
        )
        if is_later:
            for step in range(count):
                sums.still[uint64(done + step)] &= ~cells.moved[row, uint64(first + step)]
            for step in range(count):
                cell, motion = uint64(done + step), cells.motion[row, uint64(first + step)]
                accumulated = sums.motion[cell] * _MOTION_KEPT + motion * _REPAINTS_PER_MOTION
                sums.motion[cell] = max(sums.motion[cell], accumulated)
        else:
            for step in range(count):
                sums.still[uint64(done + step)] = moved = cells.moved[row, uint64(first + step)]
                sums.per_pixel[uint64(done + step)] = one / max(float32(_bit_count(moved)), one)
        for step in range(count):
            cell, column = uint64(done + step), uint64(first + step)
            # A pixel whose source stays just the same cannot be repainted, whatever is beside it.
            stuck = float32(_bit_count(sums.still[cell])) * sums.per_pixel[cell]
            seen = frames * max(stuck, one / (one + sums.motion[cell] * sums.motion[cell]))
            sums.persistence[cell] += seen
            sums.sharp[cell] += seen * cells.sharp[row, column]
            sums.blurred[cell] += seen * cells.blurred[row, column]
        done += count


@inlined
def _bit_count(bits: int) -> int32:
    """Of sixteen bits, by adding neighbouring groups."""
    pairs = int32(bits - (bits >> 1 & 0x5555))
    fours = int32((pairs & 0x3333) + (pairs >> 2 & 0x3333))
    eights = int32(fours + (fours >> 4) & 0x0F0F)
    return int32(eights + (eights >> 8) & 31)


@kernel
def _combine(runs: Runs, sums: _Sums, by_axis: Vectors, weights: Vectors) -> None:
    cell = uint64(0)
    for number in range(len(runs)):
        row, columns = run_at(runs, number)
        for column in columns:
            share = float32(1) / sums.persistence[cell]
            blurred = sums.blurred[cell] * share
            hue = np.sqrt(np.sqrt(blurred))  # Contrast hardly hides a wrong hue.
            shown = vec4(blurred, hue, hue, sums.sharp[cell] * share) * load(by_axis, 0)
            # Persistence counts to the power 5/8: what was painted badly can often be mended.
            root = np.sqrt(sums.persistence[cell])
            place = row * uint64(weights.shape[1]) + column
            store(weights, place, shown * (root * np.sqrt(np.sqrt(root))))
            cell += uint64(1)
