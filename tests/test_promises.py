"""The five promises, each checked on files as a decoder that we did not write shows them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

from anim_dither import Palette, build_palette, convert, dither_frame
from tests.clips import clips, panning, scenery, shown

qualities = st.none() | st.integers(1, 100)


def converted(frames, path, **options):
    convert(frames, path, **options)
    return shown(path, len(frames))


@given(st.integers(0, 39), st.integers(0, 52), st.sampled_from([2, 16, 255]))
def test_local_one_pixel_changes_only_its_tile(y, x, colors):
    picture = scenery(40, 53)
    palette = Palette(np.random.default_rng(colors).integers(0, 256, (colors, 3)))
    touched = picture.copy()
    touched[y, x, :3] ^= 128
    differs = dither_frame(picture, palette) != dither_frame(touched, palette)
    differs[y // 16 * 16 :][:16, x // 16 * 16 :][:, :16] = False
    assert not differs.any()


@given(clips())
def test_local_without_tolerance_or_hold_the_file_shows_each_frames_own_dither(tmp_path, frames):
    palette = build_palette(frames, colors=16)
    seen = converted(frames, tmp_path / "a.gif", palette=palette, quality=100, hold=False)
    own = [palette.colors[dither_frame(frame, palette, mix="screen")] for frame in frames]
    assert np.array_equal(seen, own)


@settings(max_examples=50)
@given(clips(), qualities, st.sampled_from(["gif", "apng", "flc"]), st.sampled_from([4, 255, 256]))
def test_stable_still_pixels_keep_their_colour(tmp_path, frames, quality, ending, colors):
    seen = converted(frames, tmp_path / f"a.{ending}", quality=quality, colors=colors)
    still = ~np.diff(frames, axis=0).any(axis=3)
    assert not np.diff(seen, axis=0)[still].any()


def on_busy_background(patches):
    """Each 24x24 patch on a moving picture that leaves the palette no entries to spare."""
    frames = panning(len(patches), 64, 96)
    for frame, patch in zip(frames, patches, strict=True):
        frame[8:32, 8:32, :3] = patch
    return frames


def drift_from_best(frames, folder, area):
    """For each frame, how many levels the area's mean is from what quality 100 shows."""
    default = converted(frames, folder / "default.gif")
    best = converted(frames, folder / "best.gif", quality=100)
    return np.abs((default.astype(float) - best)[:, *area, :3].mean(axis=(1, 2, 3)))


@settings(max_examples=15)
@given(st.integers(0, 200), st.integers(1, 40), st.integers(0, 7), st.integers(1, 4))
def test_no_ghosts_a_mark_appears_and_vanishes(tmp_path, level, step, offset, stay):
    plain = np.full((24, 24, 3), level)
    marked = plain.copy()
    marked[offset : offset + 8, offset : offset + 8] += step
    frames = on_busy_background([plain] * 2 + [marked] * (stay + 1) + [plain] * 3)
    area = (slice(8 + offset, 16 + offset),) * 2
    assert drift_from_best(frames, tmp_path, area).max() <= 1.5


@settings(max_examples=10)
@given(st.integers(0, 220), st.integers(1, 3))
def test_no_ghosts_a_slow_fade_arrives(tmp_path, level, frames_per_step):
    levels = level + np.minimum(np.arange(30) // frames_per_step, 8)
    frames = on_busy_background(list(levels))
    assert drift_from_best(frames, tmp_path, np.s_[16:24, 16:24])[-3:].max() <= 1.5


def test_no_ghosts_a_faint_mark_on_a_dark_background_is_true_to_the_source(tmp_path):
    plain = np.full((24, 24, 3), 20)
    marked = plain.copy()
    marked[5:13, 6:14] += 8
    frames = on_busy_background([plain] * 3 + [marked] * 3 + [plain] * 3)
    error = converted(frames, tmp_path / "a.gif").astype(int) - frames
    assert np.abs(error[:, 13:21, 14:22, :3].mean(axis=(1, 2))).max() <= 1.5


def test_no_ghosts_a_moving_object_leaves_no_trail_on_a_flat_background(tmp_path):
    frames = [np.full((48, 160, 4), (40, 44, 52, 255), np.uint8) for _ in range(30)]
    for at, frame in enumerate(frames):
        frame[13:38, 3 * at : 3 * at + 30] = scenery(25, 30, at)
    seen = converted(frames, tmp_path / "a.gif")
    assert np.array_equal(seen[-1, :, :60], frames[-1][:, :60])


@given(clips(), st.sampled_from([2, 17, 255, 256]), st.sampled_from(["gif", "apng"]))
def test_exact_colours_that_fit_are_kept(tmp_path, frames, count, ending):
    colors = np.random.default_rng(count).integers(0, 256, (count, 4), np.uint8)
    colors[:, 3] = 255
    transparent = np.array(frames)[..., 3] == 0
    pictures = colors[np.array(frames).sum(axis=3, dtype=int) % (count - transparent.any())]
    pictures[transparent] = 0
    assert np.array_equal(converted(list(pictures), tmp_path / f"a.{ending}"), pictures)


def test_exact_all_256_colours_can_be_in_use(tmp_path):
    greys = np.arange(256, dtype=np.uint8).reshape(16, 16)
    frames = [greys, greys.T, np.where(greys < 40, 255, greys.T).astype(np.uint8)]
    assert np.array_equal(converted(frames, tmp_path / "a.gif")[..., 0], frames)


@settings(max_examples=4)
@given(st.integers(2, 5), qualities, st.sampled_from(["gif", "apng", "flc"]))
def test_repeatable_threads_change_no_byte(tmp_path, threads, quality, ending):
    frames = panning(3, 300, 520)  # Large enough to be cut into bands.
    paths = tmp_path / f"one.{ending}", tmp_path / f"many.{ending}"
    for path, count in zip(paths, (1, threads), strict=True):
        with threadpool_limits(count):
            convert(frames, path, quality=quality, threads=count, colors=64)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize("quality", [None, 100])
def test_repeatable_conversions_can_run_at_once(tmp_path, quality):
    frames = panning(6, 90, 120)
    paths = [tmp_path / f"{number}.gif" for number in range(4)]
    convert(frames, paths[0], quality=quality)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda path: convert(frames, path, quality=quality), paths[1:]))
    assert len({path.read_bytes() for path in paths}) == 1
