import contextlib
import copy
import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from anim_dither import AnimDitherError
from anim_dither.options.settings import Settings
from anim_dither.read import read_clip, read_clips

# Cell n of the sheet is 4x2 pixels, whose red is n and whose green counts the pixels.
SHEET = np.full((2, 48, 4), 255, np.uint8)
SHEET[..., 0] = np.arange(48) // 4
SHEET[..., 1] = np.tile(np.arange(8).reshape(2, 4), 12)


def cell(number, **fields):
    return {"frame": {"x": 4 * number, "y": 0, "w": 4, "h": 2}, **fields}


def aseprite(*tags):
    frames = {f"hero {n}.aseprite": cell(n, duration=10 * (n + 1)) for n in range(4)}
    return {"frames": frames, "meta": {"image": "sheet.png", "frameTags": list(tags)}}


def packed(*names, **extra):
    frames = {name: cell(number) for number, name in enumerate(names)}
    return {"frames": frames, "meta": {"image": "sheet.png"}, **extra}


@pytest.fixture
def atlas(tmp_path):
    Image.fromarray(SHEET).save(tmp_path / "sheet.png")

    def write(data, name="hero.json"):
        (tmp_path / name).write_bytes(
            data if isinstance(data, bytes) else json.dumps(data).encode()
        )
        return tmp_path / name

    return write


def cells_of(path, notify=print, **options):
    clips = read_clips(path, Settings(**options), notify)
    return {clip.title: [int(frame.pixels[..., 0].max()) for frame in clip] for clip in clips}


@pytest.mark.parametrize(
    ("direction", "repeat", "order", "plays"),
    [
        ("forward", 3, [0, 1, 2, 3], 3),
        ("reverse", 3, [3, 2, 1, 0], 3),
        ("pingpong", 0, [0, 1, 2, 3, 2, 1], 0),
        ("pingpong", 1, [0, 1, 2, 3], 1),
        ("pingpong", 2, [0, 1, 2, 3, 2, 1, 0], 1),
        ("pingpong", 60000, [0, 1, 2, 3, 2, 1], 30000),
        ("pingpong_reverse", 3, [3, 2, 1, 0, 1, 2, 3, 2, 1, 0], 1),
    ],
)
def test_a_tag_keeps_its_direction_durations_and_repeats(atlas, direction, repeat, order, plays):
    path = atlas(
        aseprite({"name": "go", "from": 0, "to": 3, "direction": direction, "repeat": str(repeat)})
    )
    assert cells_of(path) == {"go": order}
    clip = read_clip(path, Settings())
    assert [frame.duration for frame in clip] == [Fraction(n + 1, 100) for n in order]
    assert (clip.plays, clip.files) == (plays, (path, path.with_name("sheet.png")))


def test_frames_outside_every_tag_are_not_lost(atlas):
    path = atlas(aseprite({"name": "go", "from": 1, "to": 2}))
    assert cells_of(path) == {"go": [1, 2], "hero": [0, 3]}


def test_a_tag_past_the_last_frame_is_cut_short_with_a_notice(atlas):
    notices = []
    path = atlas(aseprite({"name": "go", "from": 0, "to": 9}, {"name": "no", "from": 7, "to": 8}))
    assert cells_of(path, notices.append) == {"go": [0, 1, 2, 3]}
    assert len(notices) == 2


def test_hash_array_and_multi_texture_forms_agree(atlas):
    frames = [{"filename": f"walk_{n}.png", **cell(n)} for n in (10, 2, 1)]
    forms = [
        {"frames": {one["filename"]: one for one in frames}, "meta": {"image": "sheet.png"}},
        {"frames": frames, "meta": {"image": "sheet.png"}},
        {"textures": [{"image": "sheet.png", "frames": part} for part in (frames[:1], frames[1:])]},
    ]
    assert [cells_of(atlas(form)) for form in forms] == [{"hero": [1, 2, 10]}] * 3


def test_a_packers_frames_are_grouped_by_name(atlas):
    path = atlas(packed("run/10.png", "idle 1.png", "run/9.png", "logo.png"))
    assert cells_of(path) == {"idle": [1], "logo": [3], "run": [2, 0]}


def test_listed_animations_keep_their_order(atlas):
    path = atlas(packed("a", "b", "c", animations={"spin": ["b", "a", "b"]}))
    assert cells_of(path) == {"spin": [1, 0, 1], "c": [2]}


def test_repeated_frame_names_are_all_kept(atlas):
    text = json.dumps(aseprite())
    for number in range(4):
        text = text.replace(f"hero {number}.aseprite", "same")
    assert cells_of(atlas(text.encode())) == {"hero": [0, 1, 2, 3]}


def test_sorting_the_keys_does_not_shuffle_the_frames(atlas):
    data = aseprite({"name": "go", "from": 0, "to": 11})
    data["frames"] = {f"hero {n}.aseprite": cell(n, duration=50) for n in range(12)}
    assert cells_of(atlas(json.dumps(data, sort_keys=True).encode())) == {"go": list(range(12))}


def test_fps_is_the_rate_of_frames_that_have_no_durations(atlas):
    clip = read_clip(atlas(packed("1", "2", "3")), Settings(fps=30, speed=2))
    assert [frame.duration for frame in clip] == [Fraction(1, 60)] * 3


def test_a_trimmed_and_rotated_frame_is_restored(atlas):
    entry = {
        "frame": {"x": 4, "y": 0, "w": 2, "h": 4},
        "rotated": True,
        "trimmed": True,
        "spriteSourceSize": {"x": 1, "y": 2, "w": 2, "h": 4},
        "sourceSize": {"w": 5, "h": 7},
    }
    (frame,) = read_clip(atlas({"frames": [entry], "meta": {"image": "sheet.png"}}), Settings())
    assert frame.pixels.shape == (7, 5, 4)
    assert frame.pixels[2:6, 1:3, 1].tolist() == [[3, 7], [2, 6], [1, 5], [0, 4]]
    assert np.count_nonzero(frame.pixels[..., 3]) == 8


@pytest.mark.parametrize("image", ["C:\\art\\sheet.png", "/art/sheet.png", "gone/sheet.png", None])
def test_the_sheet_is_found_beside_the_atlas(atlas, image):
    data = packed("1", "2") | {"meta": {"image": image}}
    assert cells_of(atlas(data, "sheet.json")) == {"sheet": [0, 1]}


@pytest.mark.parametrize(
    ("image", "name"),
    [
        ("sheet", "a.json"),
        ("SHEET.PNG", "a.json"),
        ("sheet.pvr", "a.json"),
        ("old.png", "sheet.json"),
    ],
)
def test_a_sheet_whose_name_is_off_is_found_with_a_notice(atlas, image, name):
    notices = []
    path = atlas(packed("1", "2") | {"meta": {"image": image}}, name)
    assert list(cells_of(path, notices.append).values()) == [[0, 1]]
    assert len(notices) == (not path.with_name(image).exists())  # Letter case may not count.


def test_a_lost_page_is_not_replaced_by_another(atlas):
    textures = [{"image": image, "frames": [cell(0)]} for image in ("sheet.png", "lost.png")]
    with pytest.raises(AnimDitherError, match=r"needs the file 'lost\.png'"):
        cells_of(atlas({"textures": textures}, "sheet.json"))


def exported(names, tags, layers=()):
    """As from Aseprite. `names` are split at commas, and tags are written `name first last`."""
    frames = [cell(at, filename=name, duration=50) for at, name in enumerate(names.split(","))]
    listed = [dict(zip(("name", "from", "to"), tag.split(), strict=True)) for tag in tags]
    meta = {"image": "sheet.png", "frameTags": listed, "layers": [{"name": one} for one in layers]}
    return {"frames": frames, "meta": meta}


@pytest.mark.parametrize(
    ("names", "tags", "cells", "notice_count"),
    [
        # Several sprites on one sheet.
        ("k 0,k 1,o 0,o 1,o 2", ["o_go 0 2", "k_go 0 1"], {"o_go": [2, 3, 4], "k_go": [0, 1]}, 0),
        ("k 0,k 1,o 0,o 1", ["go 0 1", "go 0 1"], {"k_go": [0, 1], "o_go": [2, 3]}, 0),
        ("k 0,k 1,o 0,o 1", ["a 0 0", "b 1 1", "c 0 1"], {"a": [0], "b": [1], "c": [2, 3]}, 0),
        ("k.ase,o 0.ase,o 1.ase", ["go 0 1"], {"go": [1, 2], "hero": [0]}, 1),
        ("0,1,0,1", ["a 0 1", "b 0 1"], {"a": [0, 1], "b": [2, 3]}, 0),
        # Only some frames.
        ("h 3,h 4,h 5", ["idle 0 2", "run 3 5"], {"run": [0, 1, 2]}, 1),
        ("h 1,h 2", ["idle 0 0", "run 1 2"], {"run": [0, 1]}, 1),
        ("h 0,h 2,h 3", ["idle 0 1", "run 2 3"], {"idle": [0], "run": [1, 2]}, 1),
        ("h #run 0,h #run 1", ["idle 0 1", "run 2 3"], {"run": [0, 1]}, 1),
        # Other patterns of names.
        ("h 1,h 2,h 3", ["idle 0 0", "run 1 2"], {"idle": [0], "run": [1, 2]}, 0),
        ("room 55,h 1,h 2", ["go 0 2"], {"go": [0, 1, 2]}, 0),
        ("h 100,h 101", ["idle 0 0", "run 1 1"], {"idle": [0], "run": [1]}, 0),
        ("idle_0,run_0,run_1", ["idle 0 0", "run 1 2"], {"idle": [0], "run": [1, 2]}, 0),
        ("all_0,hit_0,all_2", ["all 0 2", "hit 1 1"], {"all": [0, 1, 2], "hit": [1]}, 0),
        ("h #a 0,h #a 1,h #b 0,h #b 1", ["a 1 2", "b 2 3"], {"a": [0, 1], "b": [2, 3]}, 0),
        ("x_0,x_1,y_0,y_1", ["idle 0 1", "run 2 3"], {"idle": [0, 1], "run": [2, 3]}, 0),
    ],
)
def test_tags_count_the_timeline_that_the_names_tell(atlas, names, tags, cells, notice_count):
    notices = []
    assert cells_of(atlas(exported(names, tags)), notices.append) == cells
    assert len(notices) == notice_count


@pytest.mark.parametrize("pattern", ["h ({}) {}.aseprite", "{}_{}"])
def test_split_layers_are_put_together(atlas, pattern):
    cells = [("hat", 1), ("body", 0), ("body", 1)]
    names = ",".join(pattern.format(*one) for one in cells)
    data = exported(names, ["walk 0 1"], layers=["body", "hat"])
    data["frames"][0] |= {"frame": {"x": 0, "y": 0, "w": 4, "h": 1}, "sourceSize": {"w": 4, "h": 2}}
    notices = []
    (clip,) = read_clips(atlas(data), Settings(), notices.append)
    assert [frame.pixels[:, 0, 0].tolist() for frame in clip] == [[1, 1], [0, 2]]
    assert (clip.title, len(notices)) == ("walk", 1)


@pytest.mark.parametrize("second", ["duck_2", "lie_1"])
@pytest.mark.parametrize(("key", "y", "top"), [("pivot", 1, 2), ("anchor", 0, 0), ("none", 0, 1)])
def test_pivots_align_frames_and_animations(atlas, second, key, y, top):
    tall = cell(1, sourceSize={"w": 4, "h": 4})
    frames = {"duck_1": tall, second: cell(2)}
    for frame in frames.values():
        frame[key] = {"x": 0.5, "y": y}
    _, short = read_clip(atlas({"frames": frames, "meta": {"image": "sheet.png"}}), Settings())
    assert short.pixels.shape == (4, 4, 4)
    assert np.flatnonzero(short.pixels[:, 0, 3]).tolist() == [top, top + 1]


def test_pivots_in_pixels_are_told_by_their_size(atlas):
    data, notices = packed("a") | {"frames": [cell(0, pivot={"x": 3, "y": 2})]}, []
    (clip,) = read_clips(atlas(data), Settings(), notices.append)
    assert (clip.pivot, len(notices)) == ((0.75, 1), 1)


def test_a_slices_pivot_is_that_of_all_frames(atlas):
    data = aseprite()
    data["meta"]["slices"] = [{"keys": [{"bounds": {"x": 2, "y": 0}, "pivot": {"x": -1, "y": 2}}]}]
    assert read_clips(atlas(data), Settings())[0].pivot == (0.25, 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_unicode_encodings_are_read(atlas, encoding):
    text = json.dumps(aseprite({"name": "café", "from": 0, "to": 3}), ensure_ascii=False)
    assert list(cells_of(atlas(("\r\n" + text).encode(encoding)))) == ["café"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"frames": {', "line 1 column 13"),
        (b'{"caf\xe9": 1}', "save it as UTF-8"),
        (b"// Exported today\n{}", "line 1 column 1"),
        (b"[" * 100_000, "nests too deeply"),
        ({"name": "package"}, "lists no frames"),
        ({"frames": {"a": {}}, "meta": {"image": "sheet.png"}}, "'x' of frame 'a' is missing"),
        (packed("a") | {"meta": {"image": "lost.png"}}, "needs the file 'lost.png'"),
        (packed("a") | {"meta": {"image": "hero.json"}}, "needs a still image"),
        (packed("a") | {"frames": [cell(12)]}, "frame '0' reaches outside sheet.png"),
        (
            packed("a") | {"frames": [cell(0, sourceSize={"w": 60000, "h": 60000})]},
            "over the limit",
        ),
        (aseprite({"name": "go", "from": 0, "to": 1, "direction": "up"}), "direction of tag 'go'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_atlas_gets_one_clear_line(atlas, data, message):
    with pytest.raises(AnimDitherError, match=rf"hero\.json: .*{message}"):
        cells_of(atlas(data))


def full_atlas():
    data = aseprite({"name": "go", "from": 0, "to": 2, "direction": "pingpong", "repeat": "2"})
    trim = {"trimmed": True, "spriteSourceSize": {"x": 1, "y": 1}, "sourceSize": {"w": 6, "h": 4}}
    data["frames"] = {"a": cell(0, rotated=False, duration=5, **trim), "b": cell(1), "c": cell(2)}
    data["frames"]["b"]["pivot"] = {"x": 0.5, "y": 1}
    key = {"bounds": {"x": 0, "y": 0}, "pivot": {"x": 1, "y": 1}}
    data["meta"] |= {"scale": "2", "layers": [{"name": "a"}], "slices": [{"keys": [key]}]}
    data["meta"]["related_multi_packs"] = ["hero.json"]
    return data | {"animations": {"spin": ["a", "b"]}}


def assert_read_or_refused(path):
    """Any other exception fails the test."""
    with contextlib.suppress(AnimDitherError):
        clips = read_clips(path, Settings(), print)
        assert clips
        for clip in clips:
            assert len({frame.pixels.shape for frame in clip}) == 1
            assert all(frame.duration > 0 for frame in clip)


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 3), st.binary(max_size=2)), max_size=3)
)
def test_mangled_bytes_never_crash(atlas, splices):
    data = bytearray(json.dumps(full_atlas()).encode())
    for at, length, new in splices:
        data[1 + at : 1 + at + length] = new
    assert_read_or_refused(atlas(bytes(data)))


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


ODD_VALUES = [None, True, -1, 0, 1e-9, 2.5, 10**30, float("nan"), "", "7", "\0", "..", "x" * 300]


@pytest.mark.parametrize("value", [*ODD_VALUES, [], [[]], {}, {"x": 1}], ids=lambda v: repr(v)[:9])
def test_a_wrong_value_anywhere_never_crashes(atlas, value):
    whole = full_atlas()
    for *parents, key in list(places(whole))[1:]:
        holder = data = copy.deepcopy(whole)
        for parent in parents:
            holder = holder[parent]
        holder[key] = value
        assert_read_or_refused(atlas(data))


def test_real_atlases(media):
    def lengths(name):
        return {title: len(cells) for title, cells in cells_of(media / "sprites" / name).items()}

    assert lengths("atlas_aseprite/beetle.json") == {"Loop": 4, "Animation 2": 2}
    assert lengths("atlas_aseprite/16x16Deliveryman.json") == {"idle": 2, "walk": 4}
    assert lengths("atlas_texturepacker/mc.json") == {"mc": 27}
