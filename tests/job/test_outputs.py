import errno
import re

import numpy as np
import pytest

from anim_dither import AnimDitherError, SettingsError, convert, load_palette
from anim_dither.write.gif import GifWriter
from tests.clips import panning, scenery, shown
from tests.write.playback import in_ffmpeg

FRAMES = panning(4, 32, 48)


@pytest.mark.parametrize(
    ("trouble", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), AnimDitherError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_leaves_old_files_whole_and_nothing_else(tmp_path, monkeypatch, trouble, raised):
    def fail(writer):
        raise trouble

    paths = [tmp_path / "a.apng", tmp_path / "b.gif"]
    for path in paths:
        path.write_bytes(b"old")
    monkeypatch.setattr(GifWriter, "finish", fail)
    with pytest.raises(raised):
        convert(FRAMES, [tmp_path / "new" / "folder" / "c.flc", *paths])
    assert sorted(tmp_path.iterdir()) == paths
    assert [path.read_bytes() for path in paths] == [b"old", b"old"]


def test_an_input_is_never_overwritten_under_any_name(tmp_path):
    path = tmp_path / "a.gif"
    convert(FRAMES, path)
    before = path.read_bytes()
    (tmp_path / "b.gif").hardlink_to(path)
    for output in (path, tmp_path / "b.gif"):
        with pytest.raises(AnimDitherError, match="also an input"):
            convert(path, output)
    assert path.read_bytes() == before


def test_a_name_that_the_system_refuses_is_our_own_error(tmp_path):
    with pytest.raises(AnimDitherError, match="cannot write it"):
        convert(FRAMES, tmp_path / f"{'a' * 300}.gif")


def test_a_palette_file_is_an_input_too(tmp_path):
    swatch = tmp_path / "colors.png"
    convert(FRAMES[:1], swatch, colors=4)
    before = swatch.read_bytes()
    with pytest.raises(AnimDitherError, match="also an input"):
        convert(FRAMES, swatch, palette=swatch)
    assert swatch.read_bytes() == before


def test_outputs_share_one_palette_within_the_strictest_limits(tmp_path):
    paths = [tmp_path / name for name in ("a.gif", "a.fli", "a.gpl")]
    summaries = convert(FRAMES, paths, colors=8)
    palette = {tuple(color) for color in load_palette(paths[2])}
    for path in paths[:2]:
        assert {tuple(color) for color in in_ffmpeg(path, (32, 48)).reshape(-1, 4)} <= palette
    assert [summary["bytes"] for summary in summaries] == [path.stat().st_size for path in paths]
    assert any("6 bits" in notice for notice in summaries[0]["notices"])


def test_a_gif_that_grew_gets_a_warning(tmp_path):
    convert(panning(4, 96, 96), tmp_path / "a.gif", quality=5)
    assert "larger than" in convert(tmp_path / "a.gif", tmp_path / "b.gif", scale=2)["notices"][0]
    assert not convert(tmp_path / "a.gif", tmp_path / "b.gif", end=0.1)["notices"]


def test_a_given_palette_gains_a_transparent_entry_when_the_clip_has_holes(tmp_path):
    picture = scenery(8, 8)
    picture[:4] = 0
    assert convert([picture], tmp_path / "a.gif", palette="bw")["colors"] == 3
    assert np.array_equal(shown(tmp_path / "a.gif", 1)[0, ..., 3], picture[..., 3])


@pytest.mark.parametrize(
    ("options", "keyword"),
    [
        ({"palette": "bw", "fixed_color": "red"}, "fixed.color"),
        ({"dither": "none", "strength": 0.5}, "strength"),
        ({"dither": "article", "quality": 50}, "quality"),
        ({"decay": "flat", "ratio": 4}, "ratio"),
        ({"resample": "nearest"}, "resample"),
        ({"fit_tones": True}, "fit_tones"),
        ({"color_depth": 8}, "color_depth"),
        ({"keep_indices": True, "palette": "bw"}, "keep_indices"),
        ({"columns": 2}, "columns"),
        ({"padding": 2}, "padding"),
        ({"format": "apng"}, "format"),
    ],
)
def test_an_option_that_cannot_apply_is_named(tmp_path, options, keyword):
    (notice,) = convert(FRAMES, tmp_path / "a.gif", **options)["notices"]
    assert re.match(rf"`{keyword}\S*` has no effect", notice)


def test_an_unknown_ending_is_refused_unless_a_format_is_given(tmp_path):
    with pytest.raises(SettingsError, match="not a format that we write"):
        convert(FRAMES, tmp_path / "a.out")
    convert(FRAMES, tmp_path / "a.out", format="gif")
    assert (tmp_path / "a.out").read_bytes().startswith(b"GIF89a")
