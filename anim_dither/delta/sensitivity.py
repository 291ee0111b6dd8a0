"""What an error is worth in bits: more where the picture is smooth, and where it will stay."""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from anim_dither.delta.cells import Cells, Plane
from anim_dither.model.delta import CELL
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import Vectors, load, store, vec4

# The dial: the squared error, in a smooth area for one frame, that is traded for one bit.
_QUALITIES = (1, 10, 30, 50, 70, 90, 100)
_TOLERANCES = (360, 245, 100, 46, 20.5, 7.5, 1)

# The numbers below were fitted together, for the fewest bytes at equal SSIMULACRA2 score on
# filmed, drawn and screen clips. Each has a broad optimum.
_TEXTURE_HIDING_NOISE = 50  # The variance that hides half of a single pixel's error.
_DETAIL_SHARE = 0.1  # The part of that error which no texture hides: it is lost detail.
_VARIANCE_HIDING_BLOTCHES = 125  # The variance that hides half of a blurred error.
_AXIS_WEIGHTS = (0.9, 0.55, 0.28)  # Of blurred errors, against a single pixel's lightness.
_REPAINTS_PER_MOTION = (
    0.4  # At an accumulated_motion of 1, half of a cell is taken to be repainted.
)
_MOTION_KEPT = 0.5  # From frame to frame, so that steady drift counts for more than noise.

# A small picture is usually seen enlarged, which shows its grain. Errors count for more as its
# shorter side falls below the first size, and blue-yellow ones, which the eye resolves only
# coarsely, for much more below the second.
_FINE_GRAIN_SIDE, _FINE_HUE_SIDE, _SMALLEST_SIDE = 720, 360, 90
_GRAIN_POWER = 1 / 3

_USUAL_SECONDS = 0.1  # A frame that shows longer than this counts as several.
_MOST_FRAMES_FOR_ONE = 40  # A long pause is not worth an exact copy.


def weigh(now: Cells, future: tuple[Cells, ...], quality: float) -> Vectors:
    """`ErrorBudget.weights`, averaged over the frames in which what is painted now will be seen.

    So the pixels that a moving object uncovers are painted as the smooth background that they
    will be, not as the busy edge that they are.
    """
    unit = min(_USUAL_SECONDS, now.seconds, *(cells.seconds for cells in future))
    accumulated_motion, life, noise, blotches = np.zeros((4, now.texture.size), float32)
    frozen = now.moved.ravel().copy()
    pixel_share = float32(1) / np.maximum(np.bitwise_count(frozen), 1).astype(float32)
    for cells in (now, *future):
        motion = np.zeros_like(life)
        if cells is not now:
            motion = cells.motion.ravel()
            frozen &= ~cells.moved.ravel()
        frames = float32(min(cells.seconds / unit, _MOST_FRAMES_FOR_ONE))
        seen = cells.texture.ravel(), cells.contrast.ravel(), motion, np.bitwise_count(frozen)
        _add_frame(*seen, pixel_share, frames, accumulated_motion, life, noise, blotches)

    weights = np.empty((*now.texture.shape, 4), float32)
    blotches /= life
    tints = np.sqrt(np.sqrt(blotches))  # Texture hardly hides a wrong hue.
    worth = np.sqrt(life)  # Not all of its life: what was painted badly can often be painted again.
    _combine(worth, blotches, tints, noise / life, _by_axis(quality, now), weights)
    return weights


def _by_axis(quality: float, cells: Cells) -> Vectors:
    """The weights for a smooth area that is seen for one frame."""
    tolerance = np.exp(np.interp(quality, _QUALITIES, np.log(_TOLERANCES)))
    side = max(CELL * min(cells.texture.shape), _SMALLEST_SIDE)
    grain, hue = max(_FINE_GRAIN_SIDE / side, 1) ** _GRAIN_POWER, max(_FINE_HUE_SIDE / side, 1)
    lightness, red_green, blue_yellow = _AXIS_WEIGHTS
    weights = lightness, red_green, blue_yellow * hue, 1
    return np.asarray(np.multiply(weights, grain / tolerance), float32)


@kernel
def _combine(
    worth: Plane, blotches: Plane, tints: Plane, noise: Plane, by_axis: Vectors, weights: Vectors
) -> None:
    for cell in range(len(worth)):
        shown = vec4(blotches[cell], tints[cell], tints[cell], noise[cell])
        store(weights, cell, shown * load(by_axis, 0) * worth[cell])


@kernel
def _add_frame(
    texture: Plane,
    contrast: Plane,
    motion: Plane,
    frozen_pixels: NDArray[np.uint8],
    pixel_share: Plane,
    frames: float32,
    accumulated_motion: Plane,
    life: Plane,
    noise: Plane,
    blotches: Plane,
) -> None:
    """Add how much of each cell lives to this frame, and how plainly its errors show there."""
    one = float32(1)
    for cell in range(len(life)):
        hidden = texture[cell] * float32(1 / _TEXTURE_HIDING_NOISE)
        noise_shown = one / (one + hidden) + float32(_DETAIL_SHARE)
        stirred = motion[cell] * noise_shown * float32(_REPAINTS_PER_MOTION)
        accumulated_motion[cell] = max(
            accumulated_motion[cell], accumulated_motion[cell] * float32(_MOTION_KEPT) + stirred
        )
        # A pixel whose source stays exactly the same cannot be repainted, whatever is beside it.
        stuck = float32(frozen_pixels[cell]) * pixel_share[cell]
        alive = frames * max(
            stuck, one / (one + accumulated_motion[cell] * accumulated_motion[cell])
        )
        life[cell] += alive
        noise[cell] += alive * noise_shown
        hidden = (texture[cell] + contrast[cell]) * float32(1 / _VARIANCE_HIDING_BLOTCHES)
        blotches[cell] += alive / (one + hidden)
