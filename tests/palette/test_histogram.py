from collections import Counter
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from anim_dither.model.clip import Frame
from anim_dither.palette import Histogram

GREY, RED = (90, 90, 90, 255), (200, 90, 30, 255)


def votes_of(frames):
    histogram = Histogram()
    for frame in frames:
        histogram.add(Frame(frame, Fraction(1)))
    colors, votes = histogram.tally()
    return dict(zip(map(tuple, colors.tolist()), votes.tolist(), strict=True))


@given(st.integers(1, 200), st.integers(1, 12), st.floats(0, 0.3), st.integers(0, 99))
def test_a_plain_pixel_has_five_times_the_votes_wherever_it_lies(width, height, share, seed):
    is_red = np.random.default_rng(seed).random((height, width)) < share
    padded = np.pad(is_red, ((1, 0), (1, 0)), mode="edge")
    is_plain = (is_red == padded[1:, :-1]) & (is_red == padded[:-1, 1:])
    wanted = Counter()
    for red, plain in zip(is_red.ravel(), is_plain.ravel(), strict=True):
        wanted[RED if red else GREY] += 16 * (5 if plain else 1)  # Equal greens have no contrast.
    assert votes_of([np.array([GREY, RED], np.uint8)[is_red.astype(int)]]) == wanted


def test_one_pixel_of_a_large_drawing_is_counted_in_any_frame():
    frames = np.full((4, 600, 800, 4), GREY, np.uint8)
    frames[:, 0, :200, 0] = np.arange(200)
    frames[2, 301, 402] = RED
    assert RED in votes_of(frames)


def test_still_tiles_count_for_every_frame_and_late_transparency_is_seen():
    frames = np.full((8, 20, 40, 4), GREY, np.uint8)
    frames[:, 19, 39] = faint = (1, 2, 3, 128)
    frames[1::2, 0, 0] = RED
    assert votes_of(frames)[faint] == 8 * votes_of(frames[:1])[faint]
    histogram = Histogram()
    frames[6, 17, 3] = 0
    for number, pixels in enumerate(frames):
        histogram.add(Frame(pixels, Fraction(1)))
        assert histogram.has_transparent == (number >= 6)
