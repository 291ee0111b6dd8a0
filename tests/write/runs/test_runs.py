"""Lossy matching: it may stray only where it is free to, and files show what was reported."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither.model.delta import CELL, ErrorBudget
from anim_dither.model.palette import Palette
from anim_dither.write.apng import APNG, PNG
from anim_dither.write.flic import FLC
from anim_dither.write.sequence import SEQUENCE
from tests.write.playback import (
    animations,
    in_ffmpeg,
    in_pillow,
    random_palette,
    record,
    without_repeats,
)

GRAYS = Palette(np.arange(0, 256, 4).repeat(3).reshape(-1, 3))


def freedom(target, free, weight, pattern=0):
    cells = [-(-side // CELL) for side in free.shape]
    weights = np.full((*cells, 4), weight, np.float32)
    return ErrorBudget(target, free, free, weights, np.full(cells, pattern, np.float32))


def opaque_gray(levels):
    return np.stack([levels, levels, levels, np.full_like(levels, 255)], axis=-1).astype(np.uint8)


@pytest.mark.parametrize(
    ("kind", "palette"),
    [
        (FLC, random_palette(256)),
        (APNG, random_palette(256)),
        (APNG, random_palette(40)),
        (APNG, random_palette(9, [0, 128, 30])),
        (APNG, random_palette(3, [0, 128, 30])),
    ],
    ids=["flc", "full", "opaque", "soft", "nothing opaque"],
)
@given(data=st.data(), weight=st.sampled_from([0, 1e-4, 1]), share=st.sampled_from([0.7, 1]))
def test_only_free_pixels_stray_and_the_file_agrees(tmp_path, kind, palette, data, weight, share):
    pictures = np.array(data.draw(animations(len(palette))))
    aims = palette.colors[pictures]
    free = (np.random.default_rng(0).random(pictures.shape) < share) & (aims[..., 3] > 0)
    path = tmp_path / f"a.{kind.name}"
    recording = record(
        kind, path, list(pictures), palette, freedom=lambda at: freedom(aims[at], free[at], weight)
    )
    shown = palette.colors[np.array(recording.shown)]
    assert_array_equal(shown[~free], aims[~free])
    assert (shown[aims[..., 3] == 255][:, 3] == 255).all()
    assert shown[free][:, 3].all()
    assert_array_equal(without_repeats(in_pillow(path)[0]), without_repeats(shown))


@pytest.mark.parametrize(("kind", "name"), [(FLC, "a.flc"), (PNG, "a.png"), (SEQUENCE, "%d.png")])
@pytest.mark.parametrize("frames", [1, 3])
def test_cheaper_errors_give_smaller_files_of_the_same_tone(tmp_path, kind, name, frames):
    random = np.random.default_rng(0)
    levels = np.linspace(60, 200, 160) + random.normal(0, 3, (frames, 80, 160))
    pictures, aims = np.rint(levels / 4).astype(np.uint8), opaque_gray(np.rint(levels))
    free, sizes = np.ones(levels.shape[1:], bool), []
    for weight in (0.5, 0.03, 0.003):
        folder = tmp_path / str(weight)
        recording = record(
            kind,
            folder / name,
            list(pictures),
            GRAYS,
            freedom=lambda at, weight=weight: freedom(aims[at], free, weight),
        )
        errors = 4.0 * recording.shown[-1] - levels[-1]
        assert abs(errors.reshape(5, 16, 10, 16).mean(axis=(1, 3))).max() < 4  # One step.
        last = max(folder.iterdir())
        assert_array_equal(
            in_ffmpeg(last, free.shape)[:frames][-1], GRAYS.colors[recording.shown[-1]]
        )
        sizes.append(sum(path.stat().st_size for path in folder.iterdir()))
    assert sizes[0] > sizes[1] > sizes[2]
    assert sizes[2] < sizes[0] / 2


def test_the_dots_of_a_coarse_palette_stay(tmp_path):
    dots = (np.random.default_rng(0).random((32, 32)) < 0.05).astype(np.uint8)
    loose = freedom(
        opaque_gray(np.full(dots.shape, 13)), np.ones(dots.shape, bool), 0.02, pattern=1
    )
    palette = Palette(np.array([[0, 0, 0], [255, 255, 255]]))
    recording = record(PNG, tmp_path / "a.png", [dots], palette, freedom=lambda _: loose)
    assert_array_equal(recording.shown[0], dots)


def test_bytes_do_not_depend_on_threads(tmp_path):
    levels = np.random.default_rng(0).integers(100, 120, (200, 40), np.uint8)
    loose = freedom(opaque_gray(levels), np.ones(levels.shape, bool), 0.02)
    for threads in (1, 3):
        path = tmp_path / f"{threads}.flc"
        record(FLC, path, [levels // 4], GRAYS, threads=threads, freedom=lambda _: loose)
    assert (tmp_path / "1.flc").read_bytes() == (tmp_path / "3.flc").read_bytes()
