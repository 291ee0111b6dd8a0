"""What an error is worth, cell by cell: more where the picture is smooth, and where it will stay."""

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.delta.cells import Cells, Plane
from anim_dither.kernel import inlined, kernel
from anim_dither.vector import Vectors

_USUAL_SECONDS = 0.1
_LONGEST_LIFE = 40
f = np.float32


def weigh(now: Cells, future: tuple[Cells, ...], worth: float) -> Vectors:
    """The bits that one squared unit of error is worth, for each cell and axis."""
    T = tuning.T32()
    unit = min(_USUAL_SECONDS, now.seconds, *(cells.seconds for cells in future))
    life, sharp, blurred, unrest = np.zeros((4, now.texture.size), f)
    waiting = now.moved.ravel().copy()
    each = f(1) / np.maximum(np.bitwise_count(waiting), 1).astype(f)
    for cells in (now, *future):
        if cells is not now:
            waiting &= ~cells.moved.ravel()
        rate = f(0 if cells is now else T.tau * worth**T.tpow * 0.035**(1-T.tpow))
        _outlast(cells.texture.ravel(), cells.contrast.ravel(), cells.motion.ravel(), waiting, each, f(min(cells.seconds / unit, _LONGEST_LIFE)), rate, unrest, life, sharp, blurred, T)
    scale = f(worth) * life ** T.life
    sharp /= life
    blurred /= life
    chroma = scale * np.sqrt(np.sqrt(blurred))
    lanes = [scale * blurred * T.wy, chroma * T.wx, chroma * T.wb, scale * (sharp + T.pfloor)]
    return np.stack(lanes, axis=1).reshape(now.means.shape)


@inlined
def _count_bits(bits):
    pairs = np.int32(bits - (bits >> 1 & 0x5555))
    fours = np.int32((pairs & 0x3333) + (pairs >> 2 & 0x3333))
    eights = np.int32(fours + (fours >> 4) & 0x0F0F)
    return np.int32(eights + (eights >> 8) & 31)


@kernel
def _outlast(texture, contrast, motion, waiting, each, frames, rate, unrest, life, sharp, blurred, T) -> None:
    for cell in range(len(life)):
        seen_sharp = f(1) / (f(1) + T.pfine * texture[cell])
        seen_blurred = f(1) / (f(1) + T.fine * texture[cell] + T.coarse * contrast[cell])
        unrest[cell] = max(unrest[cell], unrest[cell] * T.accum + motion[cell] * rate * (seen_sharp + T.pfloor))
        frozen = f(_count_bits(waiting[cell])) * each[cell] * T.frozen
        share = frames * max(frozen, f(1) / (f(1) + unrest[cell] * unrest[cell]))
        life[cell] += share
        sharp[cell] += share * seen_sharp
        blurred[cell] += share * seen_blurred
