import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anim_dither import compare, convert, inspect
from anim_dither.cli.commands import main
from tests.lab.scenes import (
    changes,
    decoded,
    printed_json,
    run,
    save_animation,
    save_stills,
    sliding_square,
)

ENDINGS = [".gif", ".apng", ".flc", ".fli"]


def blinking():
    """Three frames: a block appears, then one pixel."""
    frames = np.zeros((3, 10, 20, 3), np.uint8)
    frames[1:, 2:5, 4:8] = (255, 0, 0)
    frames[2, 9, 19] = (0, 0, 255)
    return frames


def counting(count):
    """Frames of one colour each, which even FLI's six bits hold."""
    levels = np.arange(count, dtype=np.uint8)
    return (levels << 2 | levels >> 4).repeat(4 * 6).reshape(count, 4, 6)


@pytest.mark.parametrize(("ending", "name", "plays"), [(".gif", "GIF", 3), (".png", "APNG", 2)])
def test_another_programs_file_is_described(tmp_path, capsys, ending, name, plays):
    path = save_animation(tmp_path / f"a{ending}", blinking(), [50, 200, 30], loop=2)
    assert printed_json(capsys, "inspect", path) == {
        "input": str(path),
        "format": name,
        "bytes": path.stat().st_size,
        "frames": 3,
        "width": 20,
        "height": 10,
        "duration": 0.28,
        "plays": plays,
        "colors": 3,
        "transparent": False,
        "changed_pixels": 13,
        "delays": [0.05, 0.2, 0.03],
        "changed_by_frame": [0, 12, 1],
        "rectangles": [[0, 0, 0, 0], [4, 2, 4, 3], [19, 9, 1, 1]],
        "notices": [],
    }


def test_a_changed_pixel_with_a_still_source_is_unstable(tmp_path, capsys):
    source = blinking()
    source[2] = source[1]
    stills, gif = (
        save_stills(tmp_path / "in", source),
        save_animation(tmp_path / "a.gif", blinking()),
    )
    assert run("inspect", gif, "--source", stills) == 0
    report = capsys.readouterr().out
    assert "unstable  1 pixels" in report
    assert f"PSNR {10 * np.log10(source.size):.2f} dB" in report


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("hold", [True, False])
def test_it_agrees_with_the_conversions_own_check(tmp_path, capsys, ending, hold):
    source = save_animation(tmp_path / "in.png", sliding_square(), [100, 30, 400, 70, 100])
    options = {"dither": "floyd-steinberg", "palette": "pico8", "hold": hold, "width": 30}
    summary = convert(source, tmp_path / f"a{ending}", quality=100, **options)
    found = printed_json(capsys, "inspect", summary["output"], "--source", source)
    for key in ("format", "frames", "bytes", "duration", "changed_pixels", "unstable_pixels"):
        assert found[key] == summary[key]
    assert (found["unstable_pixels"] == 0) == hold


def round_trip(folder, capsys, ending, delays):
    source = save_animation(folder / "in.png", counting(len(delays)), delays)
    convert(source, folder / f"a{ending}")
    return printed_json(capsys, "inspect", folder / f"a{ending}", "--source", source)


@pytest.mark.parametrize("ending", [".gif", ".apng"])
@settings(max_examples=10)
@given(delays=st.lists(st.integers(12, 300), min_size=2, max_size=12))
def test_frames_are_matched_through_rounding_and_dropping(tmp_path, capsys, ending, delays):
    found = round_trip(tmp_path, capsys, ending, delays)
    assert (found["psnr"], found["unstable_pixels"]) == (None, 0)


@pytest.mark.parametrize("ending", [".flc", ".fli"])
@pytest.mark.parametrize("delays", [[50] * 12, [33] * 30, [43, 58, 253, 12], [12, 38, 12, 12, 12]])
def test_a_flics_rounding_to_one_delay_is_not_instability(tmp_path, capsys, ending, delays):
    assert round_trip(tmp_path, capsys, ending, delays)["unstable_pixels"] == 0


@pytest.mark.parametrize("fps", [10, 15, 50])
def test_a_change_of_rate_need_not_be_told(tmp_path, capsys, fps):
    source = save_animation(tmp_path / "in.png", counting(40), 40)
    convert(source, tmp_path / "a.gif", fps=fps)
    assert printed_json(capsys, "inspect", tmp_path / "a.gif", "--source", source)["psnr"] is None


def test_stills_are_spread_over_the_length_unless_they_have_a_rate(tmp_path, capsys):
    stills, gif = save_stills(tmp_path / "in", counting(8)), tmp_path / "a.gif"
    convert(stills, gif, fps=3)
    spread = printed_json(capsys, "inspect", gif, "--source", stills)
    assert (spread["psnr"], spread["notices"]) == (None, [])
    timed = printed_json(capsys, "inspect", gif, "--source", stills, "--fps", 10)
    assert timed["psnr"] is not None
    assert "does not last 2.67 s" in timed["notices"][0]


def test_the_options_apply_to_the_source(tmp_path, capsys):
    source, gif = save_animation(tmp_path / "in.png", sliding_square()), tmp_path / "a.gif"
    options = "--crop", "12x12+1+1", "--start", 0.1, "--speed", 2, "--scale", 3, "--bounce"
    assert run(source, "-o", gif, *options) == 0
    found = printed_json(capsys, "inspect", gif, "--source", source, *options)
    assert (found["psnr"], found["notices"]) == (None, [])
    assert found["changed_pixels"] == changes(decoded(gif)).sum()
    assert "another shape" in printed_json(capsys, "inspect", gif, "--source", source)["notices"][0]


@pytest.mark.parametrize("ending", ENDINGS)
def test_transparency_is_judged_by_what_the_format_can_hold(tmp_path, capsys, ending):
    frames = np.zeros((2, 4, 4, 4), np.uint8)
    frames[0, 0], frames[1, 1] = (255, 255, 255, 170), (255, 255, 255, 85)
    stills = save_stills(tmp_path / "in", frames)
    convert(stills, tmp_path / f"a{ending}")
    found = printed_json(capsys, "inspect", tmp_path / f"a{ending}", "--source", stills)
    assert (found["psnr"], found["transparent"]) == (None, ending in (".gif", ".apng"))


def test_options_without_a_source_get_a_notice(tmp_path, capsys):
    gif = save_animation(tmp_path / "a.gif", blinking())
    found = printed_json(capsys, "inspect", gif, "--width", 5)
    assert (found["width"], found["notices"]) == (20, ["--width has no effect: it needs --source"])


@pytest.mark.parametrize("name", ["missing.gif", "short.gif", "a.webp", "."])
def test_what_cannot_be_inspected_gets_one_line(tmp_path, capsys, name):
    whole = save_animation(tmp_path / "a.gif", sliding_square()).read_bytes()
    (tmp_path / "short.gif").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "a.gif").unlink()
    save_animation(tmp_path / "a.webp", blinking())
    assert run("inspect", tmp_path / name) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert str(tmp_path) in line


def test_a_real_flic_is_described(media, capsys):
    found = printed_json(capsys, "inspect", media / "formats/flic/a.fli")
    assert [found[key] for key in ("format", "frames", "width", "height")] == ["FLI", 384, 320, 200]


def test_a_real_video_is_resized_and_timed_as_its_conversion_was(media, tmp_path, capsys):
    video, gif = media / "video/screen_editor_vfr.mp4", tmp_path / "a.gif"
    summary = convert(video, gif, width=160, end=4, palette="gray4", quality=100, hold=False)
    found = printed_json(capsys, "inspect", gif, "--source", video, "--end", 4)
    assert found["unstable_pixels"] == summary["unstable_pixels"] > 0


def test_the_seam_counts_still_pixels_that_differ_between_the_ends(tmp_path, capsys):
    source, frames = blinking(), blinking()
    frames[1:, 7, :5] = 255  # Five still pixels change once, and jump back at the seam.
    convert(frames, tmp_path / "a.gif")
    convert(source, tmp_path / "source.apng")
    found = inspect(tmp_path / "a.gif", source)
    assert (found["seam_pixels"], found["unstable_pixels"]) == (5, 5)
    assert inspect(tmp_path / "a.gif", frames)["seam_pixels"] == 0
    assert (
        main(["inspect", str(tmp_path / "a.gif"), "--source", str(tmp_path / "source.apng")]) == 0
    )
    text = capsys.readouterr().out
    assert "seam      5 still pixels" in text
    measure = compare(source, variants="none")["quality_measure"]
    assert f"{measure} {found[measure.lower().replace(' ', '_')]} dB" in text
