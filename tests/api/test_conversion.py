import io
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

import anim_dither
from anim_dither import AnimDitherError, Frame, Settings, SettingsError, convert
from anim_dither.edit.spool import NoRoomError
from tests.clips import panning

FRAMES = panning(3, 12, 16)


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_every_public_name_is_documented():
    assert all(getattr(anim_dither, name).__doc__ for name in anim_dither.__all__)


def test_a_conversion_can_stay_in_memory(tmp_path):
    gif, again = io.BytesIO(), io.BytesIO()
    summary = convert(FRAMES, gif, format="gif", palette="pico8")
    convert(FRAMES, tmp_path / "a.gif", palette="pico8")
    assert gif.getvalue() == (tmp_path / "a.gif").read_bytes()
    assert summary["bytes"] == len(gif.getvalue())
    assert [one["frames"] for one in convert(gif, [again], format="apng")] == [3]
    assert Image.open(again).format == "PNG"


def test_named_animations_of_frames_make_an_atlas(tmp_path):
    walk = [Frame(pixels, Fraction(1, 5)) for pixels in FRAMES]
    convert({"walk": walk, "idle": FRAMES[:1]}, tmp_path / "hero.json", palette="pico8")
    assert json.loads((tmp_path / "hero.json").read_text())["animations"].keys() == {"walk", "idle"}


@pytest.mark.parametrize("output", [None, 3, b"a.gif", ["a.gif", None]])
def test_an_output_of_another_type_is_refused(output):
    with pytest.raises(SettingsError, match="use a path or a binary file"):
        convert(FRAMES, output)


@pytest.mark.parametrize("progress", [True, False])
def test_progress_is_shown_only_when_asked_for(tmp_path, capsys, progress):
    convert(FRAMES, tmp_path / "a.gif", palette="bw", progress=progress)
    out, err = capsys.readouterr()
    assert (out, "0/3" in err) == ("", progress)


def test_notices_name_keywords_and_keep_file_names(tmp_path, caplog):
    output = tmp_path / "my --plays 2 take.flc"
    (notice,) = convert(FRAMES, output, palette="bw", plays=2)["notices"]
    assert notice.startswith(f"`plays` has no effect on {output}:")
    assert caplog.messages == [notice]


def test_an_error_while_iterating_names_the_keyword():
    with pytest.raises(AnimDitherError, match="`start=9` is not before its end"):
        list(anim_dither.read_clip(FRAMES, start=9))


def test_convert_and_what_it_takes_and_gives_pickle(tmp_path):
    palette = anim_dither.load_palette("pico8")
    settings = Settings(palette=palette, crop="4x4", end="1.5", hold=False)
    assert copied(settings) == settings
    assert np.array_equal(copied(palette).colors, palette.colors)
    summary = copied(convert)(FRAMES, tmp_path / "a.gif", palette=copied(palette))
    assert copied(summary) == summary


@pytest.mark.parametrize(
    "error", [SettingsError("no"), NoRoomError("a.mp4", OSError(28, "full"))], ids=repr
)
def test_errors_pickle(error):
    error.add_note("in batch 3")
    copy = copied(error)
    assert (type(copy), str(copy), copy.__notes__) == (type(error), str(error), ["in batch 3"])
