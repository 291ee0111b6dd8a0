"""The order in which a sprite plays. Frame n is one pixel whose red is n."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageSequence

from anim_dither import AnimDitherError, Settings, convert, read_clip
from anim_dither.read.aseprite.timeline import DIRECTIONS, Tag, along_timeline
from tests.read.aseprite import sprite_files as make

FORWARD, REVERSE, PINGPONG, PINGPONG_REVERSE = range(4)
COLORS = [[number, 0, 0, 255] for number in range(1, 7)]
IDLE_AND_DIE = ("idle", 0, 1, FORWARD, 0), ("die", 4, 5, FORWARD, 0)


def saved(folder, *tags):
    first, *others = ([make.cel(0, [[color]])] for color in COLORS)
    path = folder / "hero.aseprite"
    path.write_bytes(make.sprite([make.layer(), make.tags(*tags), *first], *others))
    return path


def exported(folder, *tags):
    """The same sprite as Aseprite's sheet and JSON."""
    Image.fromarray(np.array([COLORS], np.uint8)).save(folder / "hero.png")
    frames = {
        f"hero {at}.aseprite": {"frame": {"x": at, "y": 0, "w": 1, "h": 1}, "duration": 100}
        for at in range(len(COLORS))
    }
    listed = [
        {"name": name, "from": first, "to": last, "direction": DIRECTIONS[way], "repeat": repeat}
        for name, first, last, way, repeat in tags
    ]
    (folder / "hero.json").write_text(json.dumps({"frames": frames, "meta": {"frameTags": listed}}))
    return folder / "hero.json"


def order(clip):
    return "".join(str(frame.pixels[0, 0, 0]) for frame in clip)


@pytest.mark.parametrize("store", [saved, exported])
@pytest.mark.parametrize(
    ("tags", "played", "plays"),
    [
        ([(2, 3, FORWARD, 0)], "123456", 0),
        ([(0, 5, FORWARD, 0), (2, 3, FORWARD, 3)], "1234343456", 0),
        ([(0, 1, FORWARD, 1), (2, 3, FORWARD, 3), (4, 5, FORWARD, 1)], "1234343456", 0),
        ([(1, 3, REVERSE, 2)], "143243256", 0),
        ([(1, 3, PINGPONG, 0)], "12343256", 0),
        ([(1, 3, PINGPONG_REVERSE, 3)], "1432343256", 0),
        ([(1, 2, FORWARD, 2), (0, 3, REVERSE, 0)], "43232156", 0),
        ([(0, 4, REVERSE, 0), (2, 4, PINGPONG_REVERSE, 0)], "34543216", 0),
        ([(0, 5, REVERSE, 0), (2, 4, PINGPONG, 0)], "65434521", 0),
        ([(0, 4, PINGPONG, 0), (1, 3, PINGPONG, 0)], "12343254323416", 0),
        ([(0, 3, FORWARD, 0), (2, 5, FORWARD, 0)], "123456", 0),
        ([(0, 2, REVERSE, 0), (2, 4, REVERSE, 0)], "3215436", 0),
        ([(0, 5, PINGPONG, 0)], "1234565432", 0),
        ([(0, 5, FORWARD, 2), (4, 9, REVERSE, 0)], "123465", 2),
    ],
)
def test_a_whole_sprite_plays_along_its_timeline(tmp_path, store, tags, played, plays):
    clip = read_clip(store(tmp_path, *((f"t{at}", *tag) for at, tag in enumerate(tags))))
    assert (order(clip), clip.plays) == (played, plays)


PLACES = st.integers(0, 9)


@given(
    st.lists(
        st.builds(Tag, st.just(""), PLACES, PLACES, st.sampled_from(DIRECTIONS), st.integers(0, 3)),
        max_size=4,
    )
)
def test_no_tags_lose_a_frame(tags):
    played, _ = along_timeline(list(range(8)), tags, pytest.fail)
    assert set(played) == set(range(8))


def test_repeats_without_bound_are_not_written_out(tmp_path, caplog):
    path = saved(tmp_path, ("a", 0, 3, FORWARD, 65535), ("b", 1, 2, FORWARD, 65535))
    assert order(read_clip(path)) == "12342356"
    assert "repeat to over 100,000 frames" in caplog.text


def test_an_atlas_keeps_tags_apart_while_the_animation_beside_it_does_not(tmp_path):
    outputs = [tmp_path / "a.json", tmp_path / "a.apng"]
    convert(saved(tmp_path, ("loop", 2, 3, FORWARD, 2)), outputs)
    assert list(json.loads(outputs[0].read_text())["animations"]) == ["loop", "hero"]
    with Image.open(outputs[1]) as image:
        reds = [one.convert("RGB").getpixel((0, 0))[0] for one in ImageSequence.Iterator(image)]
    assert reds == [1, 2, 3, 4, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("animation", "played"), [("idle", "12"), (["die", "idle"], "5612"), ("idle-2", "34")]
)
def test_animations_are_picked_in_the_order_given(tmp_path, animation, played):
    path = saved(tmp_path, *IDLE_AND_DIE, ("idle", 2, 3, FORWARD, 0))
    assert order(read_clip(path, animation=animation)) == played


def test_one_wrong_name_among_right_ones_lists_them_all(tmp_path):
    with pytest.raises(AnimDitherError, match=r"no animation 'run'; choose one of idle, die, hero"):
        read_clip(saved(tmp_path, *IDLE_AND_DIE), animation=["idle", "run"])


def test_one_animation_stays_text():
    assert Settings(animation="idle").animation == "idle"
    assert Settings(animation=["idle", "die"]).animation == ("idle", "die")
