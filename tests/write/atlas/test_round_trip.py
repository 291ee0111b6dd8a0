"""What passes from one atlas to the next."""

import json

import numpy as np
import pytest
from PIL import Image

from anim_dither import convert, read_clip

NAMES = ["duck_1.png", "duck_2.png", "duck_3.png"]


@pytest.fixture
def source(tmp_path):
    """Frames 8, 4 and 2 pixels high, whose red is 1, 2 and 3, with the pivot at their feet."""
    sheet = np.full((8, 12, 4), 255, np.uint8)
    sheet[..., 0] = 1 + np.arange(12) // 4
    Image.fromarray(sheet).save(tmp_path / "in.png")
    frames = {
        name: {"frame": {"x": 4 * at, "y": 0, "w": 4, "h": 8 >> at}, "pivot": {"x": 0.25, "y": 1}}
        | {"duration": 100}
        for at, name in enumerate(NAMES)
    }
    path = tmp_path / "in.json"
    path.write_text(json.dumps({"frames": frames, "meta": {"image": "in.png", "scale": 0.5}}))
    return path


def converted(source, name="out.json", **options):
    convert(source, source.with_name(name), **options)
    return json.loads(source.with_name(name).read_bytes())


def test_names_pivots_and_scale_survive_two_conversions(source):
    first = converted(source)
    again = converted(source.with_name("out.json"), "again.json")
    assert again["frames"] == first["frames"]
    assert list(again["frames"]) == ["0", "1", "2", *NAMES]
    assert again["meta"]["scale"] == "0.5"
    for number, name in enumerate(NAMES):
        frame = again["frames"][name]
        assert frame == again["frames"][str(number)]
        assert frame["pivot"] == frame["anchor"] == {"x": 0.25, "y": 1}
        assert frame["spriteSourceSize"]["y"] + frame["frame"]["h"] == frame["sourceSize"]["h"]


@pytest.mark.parametrize(
    ("options", "reds"),
    [
        ({"start": 0.1}, [2, 3]),
        ({"fps": 5}, [1, 3]),
        ({"fps": 20, "end": 0.2}, [1, 1, 2, 2]),
        ({"bounce": True, "speed": 2, "end_hold": 1, "matte": "white"}, [1, 2, 3, 2]),
    ],
)
def test_a_name_stays_with_its_picture_when_frames_are_dropped_or_repeated(source, options, reds):
    converted(source, **options)
    frames = [(one.name, one.pixels[-1, 0, 0]) for one in read_clip(source.with_name("out.json"))]
    assert frames == [(NAMES[red - 1], red) for red in reds]


def test_a_crop_moves_the_pivot(source):
    assert converted(source, crop="2x4+1+0")["frames"]["0"]["pivot"] == {"x": 0, "y": 2}


def test_a_name_that_cannot_be_a_key_is_reported(source):
    source.write_text(source.read_text().replace("duck_", "").replace('.png": {', '": {'))
    (notice,) = convert(source, source.with_name("out.json"))["notices"]
    assert "3 of the frames' names, such as '1'" in notice
