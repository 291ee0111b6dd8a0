from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from anim_dither import Clip, Frame, Palette, build_palette, convert, pipeline, read_clip
from anim_dither.delta import Screen
from anim_dither.options.settings import Settings
from anim_dither.runtime.workers import Workers
from anim_dither.write import Plan, Staging
from anim_dither.write.gif import GIF
from anim_dither.write.lzw.codes import joined, pack_codes
from anim_dither.write.lzw.exact import match_exactly
from tests.clips import clips, panning, scenery, shown
from tests.write.playback import in_ffmpeg, in_pillow


def believed(frames, path, palette, quality):
    """Write a GIF, and return each frame as the encoder believes it is shown."""
    height, width, _ = frames[0].shape
    screen, pictures = Screen(palette), []
    with Staging() as staging, Workers(2) as workers:
        writer = GIF.writer(Plan(path, staging, width, height, palette, {}, 0, workers, print))
        clip = read_clip(frames)
        for _, delta in pipeline.deltas(clip, palette, Settings(), quality, screen, workers):
            if patch := writer.write(delta):
                pictures.append(screen.show(patch, (height, width)).colors.copy())
        writer.finish()
        staging.commit()
    return np.array(pictures)


def assert_decoders_agree(frames, path, palette, quality):
    pictures = believed(frames, path, palette, quality)
    assert np.array_equal(in_pillow(path)[0], pictures)
    assert np.array_equal(in_ffmpeg(path, frames[0].shape[:2]), pictures)


@settings(max_examples=50)
@given(clips(), st.sampled_from([2, 3, 4, 16, 128, 255, 256]), st.sampled_from([1, 40, 70, 100]))
def test_decoders_show_what_the_encoder_believes(tmp_path, frames, colors, quality):
    assert_decoders_agree(frames, tmp_path / "a.gif", build_palette(frames, colors=colors), quality)


@pytest.mark.parametrize("quality", [10, 90, 100])
@pytest.mark.parametrize("colors", [2, 255, 256])
def test_full_dictionaries_long_runs_and_bands_decode(tmp_path, colors, quality):
    frames = panning(2, 330, 520)
    frames.append(frames[-1].copy())
    frames[-1][[0, -1], [0, -1], :3] ^= 128  # Two corners, with a long run of kept pixels between.
    frames.append(np.full_like(frames[0], 255))
    palette = Palette(np.random.default_rng(0).integers(0, 256, (colors, 3)))
    assert_decoders_agree(frames, tmp_path / "a.gif", palette, quality)


def test_lzw_gives_the_known_bytes():
    pixels = np.array([[0, 1, 0, 1, 0, 1, 2, 3]], np.uint8)
    stream = joined([match_exactly(pixels, pixels, index_bits=2)[1]], index_bits=2)
    assert pack_codes(stream, np.arange(4), index_bits=2).tobytes() == bytes.fromhex("446c3205")


@given(clips(), st.integers(1, 100), st.integers(1, 3), st.sampled_from([2, 3, 255]))
def test_outlines_are_exact_and_leave_no_trail(tmp_path, frames, quality, scale, colors):
    convert(frames, tmp_path / "a.gif", quality=quality, colors=colors, scale=scale)
    alpha = np.array(frames)[..., 3].repeat(scale, axis=1).repeat(scale, axis=2)
    assert np.array_equal(shown(tmp_path / "a.gif", len(frames))[..., 3], alpha)


def timed(durations):
    frames = [Frame(scenery(2, 2, at), duration) for at, duration in enumerate(durations)]
    return Clip("timed", lambda: (frame for frame in frames))


@given(st.lists(st.fractions(Fraction(1, 240), 2, max_denominator=1001), min_size=5, max_size=40))
def test_delays_never_drift_or_fall_under_two_ticks(tmp_path, durations):
    summary = convert(timed(durations), tmp_path / "a.gif")
    delays = in_pillow(tmp_path / "a.gif")[1]
    assert min(delays) >= 20
    assert abs(sum(delays) - 1000 * sum(durations)) <= 5
    assert summary["duration"] == sum(delays) / 1000


def test_a_pause_longer_than_a_delay_can_hold_is_kept(tmp_path):
    convert(timed([Fraction(1400), Fraction(1)]), tmp_path / "a.gif")
    assert sum(in_pillow(tmp_path / "a.gif")[1]) == 1_401_000


def test_identical_frames_merge_and_add_their_time(tmp_path):
    one, other = scenery(5, 5, 1), scenery(5, 5, 2)
    convert([one, one, one, other, other], tmp_path / "a.gif")
    assert in_pillow(tmp_path / "a.gif")[1] == [300, 200]


@pytest.mark.parametrize(("plays", "repeats"), [(0, 0), (1, None), (2, 1), (65536, 65535)])
def test_the_file_counts_repeats_not_plays(tmp_path, plays, repeats):
    convert(panning(2, 4, 4), tmp_path / "a.gif", plays=plays)
    with Image.open(tmp_path / "a.gif") as image:
        assert image.info.get("loop") == repeats
