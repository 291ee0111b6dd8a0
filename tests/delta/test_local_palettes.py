import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from anim_dither import SettingsError, convert, read_clip
from anim_dither.delta import Stability
from tests.clips import LOGO, SCENE_SHAPE, clips, scenery, scenes, shown
from tests.write.playback import in_ffmpeg, in_pillow, without_repeats


def believed(monkeypatch, frames, path, **options):
    """What the encoder believes the file shows."""
    pictures, check = [], Stability.check
    monkeypatch.setattr(
        Stability, "check", lambda *given: pictures.append(given[2].copy()) or check(*given)
    )
    convert(frames, path, local_palettes=True, **options)
    monkeypatch.undo()
    return np.array(without_repeats(pictures))


@given(
    st.just(scenes()) | clips(),
    st.sampled_from([3, 16, 255, 256]),
    st.sampled_from([10, 70, 90, 100]),
    st.sampled_from(["gif", "flc", "fli"]),
)
def test_decoders_show_what_the_encoder_believes(
    tmp_path, monkeypatch, frames, colors, quality, ending
):
    path = tmp_path / f"a.{ending}"
    pictures = believed(monkeypatch, frames, path, colors=colors, quality=quality)
    played = in_ffmpeg(path, frames[0].shape[:2])
    if ending == "gif":
        assert np.array_equal(without_repeats(in_pillow(path)[0]), pictures)
    else:  # The last frame of a FLIC leads back to the first.
        assert np.array_equal(played[-1], pictures[0])
        played = played[:-1]
    assert np.array_equal(without_repeats(played), pictures)


@pytest.mark.parametrize("ending", ["gif", "flc"])
@pytest.mark.parametrize("quality", [70, 100])
def test_scenes_look_better_and_a_logo_over_the_cuts_stays(tmp_path, ending, quality):
    frames, path, errors = scenes(8), tmp_path / f"a.{ending}", []
    for local in (False, True):
        convert(frames, path, local_palettes=local, quality=quality, colors=64)
        seen = np.array([frame.pixels for frame in read_clip(path)]).astype(int)
        errors.append(np.mean((seen - frames) ** 2))
        assert (seen[:, *LOGO] == seen[0][LOGO]).all()
    assert errors[1] < (0.5 if ending == "gif" else 0.8) * errors[0]


@pytest.mark.parametrize(("colors", "share"), [(256, 1), (255, 0.5), (40, 0.1)])
def test_frames_whose_changed_pixels_fit_a_palette_are_exact(tmp_path, colors, share):
    random, frames = np.random.default_rng(0), []
    for _ in range(9):
        table = np.insert(random.integers(0, 256, (colors, 3), np.uint8), 3, 255, axis=1)
        fresh = table[random.integers(0, colors, SCENE_SHAPE)]
        frames.append(
            np.where(random.random((*SCENE_SHAPE, 1)) < share, fresh, frames[-1])
            if frames
            else fresh
        )
    convert(frames, tmp_path / "a.gif", local_palettes=True, quality=100)
    assert np.array_equal(shown(tmp_path / "a.gif", 9), frames)


def test_a_sprite_with_a_palette_for_each_frame_is_exact(tmp_path):
    frames = np.zeros((4, 20, 60, 4), np.uint8)
    for at, frame in enumerate(frames):
        frame[2:16, 9 * at : 9 * at + 14] = scenery(14, 14, at)
    convert(frames, tmp_path / "a.gif", local_palettes=True, quality=100)
    assert np.array_equal(shown(tmp_path / "a.gif", 4), frames)


def test_threads_change_no_byte(tmp_path):
    for threads in (1, 3):
        convert(scenes(), tmp_path / f"{threads}.gif", local_palettes=True, threads=threads)
    assert (tmp_path / "1.gif").read_bytes() == (tmp_path / "3.gif").read_bytes()


def test_fixed_colours_and_scale_hold_in_every_palette(tmp_path):
    frames = scenes()
    for at, frame in enumerate(frames):
        frame[40, at] = (1, 254, 3, 255)
    options = {"colors": 32, "fixed_color": "01fe03", "scale": 2, "quality": 100}
    convert(frames, tmp_path / "a.gif", local_palettes=True, **options)
    seen = shown(tmp_path / "a.gif", len(frames))
    assert all(tuple(seen[at, 81, 2 * at]) == (1, 254, 3, 255) for at in range(len(frames)))


def test_other_formats_say_that_they_have_one_palette(tmp_path):
    summary = convert(scenes(2), tmp_path / "a.apng", local_palettes=True)
    assert "has one palette" in summary["notices"][0]
    with Image.open(tmp_path / "a.apng") as image:
        assert image.mode == "P"


def test_it_cannot_change_a_given_palette(tmp_path):
    with pytest.raises(SettingsError, match="local_palettes"):
        convert(scenes(1), tmp_path / "a.gif", local_palettes=True, palette="pico8")


@pytest.mark.parametrize(("hues", "notices"), [(1, 0), (8, 1)])
def test_only_a_clip_that_would_gain_much_is_told_of_the_option(tmp_path, hues, notices):
    summary = convert(scenes(hues), tmp_path / "a.gif")
    assert sum("local_palettes" in notice for notice in summary["notices"]) == notices
