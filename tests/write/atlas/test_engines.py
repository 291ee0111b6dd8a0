"""The real Phaser and PixiJS, in headless Chromium. Requests are answered from a folder."""

import base64
import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import anim_dither
from tests.write.atlas.atlases import load_pages, poses, rebuild, save_frames

ENGINES = Path(__file__).parent / "engines"
SCRIPTS = {"Phaser": "phaser/dist/phaser.min.js", "Pixi": "pixi.js/dist/pixi.min.js"}
SIDE = 32
ROUNDING = 2  # Engines premultiply alpha in 8 bits, and blend in 8 bits.
AWKWARD_NAME = '</script> "jump" \\ \u2028 跳 ${x}'


@pytest.fixture(params=SCRIPTS)
def draw(request, tmp_path):
    """Draws the atlas whose pages are named, and gives each animation's (duration, pixels)."""
    script = ENGINES / "node_modules" / SCRIPTS[request.param]
    if not script.is_file():
        pytest.skip(
            "the engines need: npm install --prefix tests/write/atlas/engines --no-package-lock"
        )
    page = request.getfixturevalue("page")
    (tmp_path / "index.html").write_text("<!doctype html><body>")

    def serve(route):
        file = tmp_path / route.request.url.rpartition("/")[2]
        route.fulfill(path=file) if file.is_file() else route.fulfill(status=404)

    page.context.route("**/*", serve)
    page.goto("http://localhost/index.html")
    for path in (script, ENGINES / "draw.js"):
        page.add_script_tag(path=path)

    def drawn(pages, at=0, names=()):
        call = f"options => drawWith{request.param}(options)"
        found = page.evaluate(call, {"pages": pages, "side": SIDE, "at": at, "names": list(names)})
        return {
            name: [(one["duration"], decoded(one["png"])) for one in ones] for name, ones in found
        }

    return drawn


def decoded(url):
    image = Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2])))
    return np.asarray(image.convert("RGB"), int)


def over_grey(frame):
    canvas = Image.new("RGBA", (SIDE, SIDE), (128, 128, 128, 255))
    canvas.alpha_composite(Image.fromarray(frame))
    return np.asarray(canvas.convert("RGB"), int)


def assert_same_pictures(drawn, expected):
    assert drawn.keys() == expected.keys()
    for name, frames in expected.items():
        pictures = [picture for _, picture in drawn[name]]
        np.testing.assert_allclose(pictures, list(map(over_grey, frames)), rtol=0, atol=ROUNDING)


@pytest.mark.parametrize(
    ("options", "pages"),
    [
        ({"colors": 64, "extrude": 1}, ["hero"]),
        ({"colors": 12, "layout": "grid", "trim": False, "max_texture": 64}, ["hero", "hero-1"]),
        ({"colors": 12, "layout": "rows", "columns": 4}, ["hero"]),
    ],
)
def test_engine_draws_every_frame(draw, tmp_path, options, pages):
    walk = poses(4, (24, 20), seed=1)[[0, 1, 1, 2, 3, 0]]
    jump = poses(3, (17, 31), seed=2)
    jump[1] = 0
    # No file can have the awkward name, so it comes from a tag.
    tagged = tmp_path / "tagged.json"
    anim_dither.convert(jump, tagged)
    tagged.write_text(tagged.read_text().replace('"tagged"', json.dumps(AWKWARD_NAME)))
    atlas = tmp_path / "hero.json"
    inputs = [save_frames(tmp_path / "walk", walk), tagged]
    anim_dither.convert(inputs, atlas, delays="40,250,80", **options)
    assert len(load_pages(atlas)) == len(pages)

    drawn = draw(pages)
    assert_same_pictures(drawn, rebuild(atlas))
    assert [duration for duration, _ in drawn["walk"]] == [40, 250, 80, 80, 80, 80]
    assert len(drawn[AWKWARD_NAME]) == 3


def test_engine_finds_frames_by_name_and_stands_them_on_their_pivot(draw, tmp_path):
    sheet = np.full((12, 8, 4), 255, np.uint8)
    Image.fromarray(sheet).save(tmp_path / "in.png")
    heights = {"duck_1.png": 12, "duck_2.png": 6}
    frames = {
        name: {"frame": {"x": 0, "y": 0, "w": 8, "h": height}, "pivot": {"x": 0.25, "y": 1}}
        for name, height in heights.items()
    }
    (tmp_path / "in.json").write_text(json.dumps({"frames": frames}))
    anim_dither.convert(tmp_path / "in.json", tmp_path / "hero.json")
    standing = {
        name: [np.pad(sheet[:height], ((16 - height, 0), (14, 0), (0, 0)))]
        for name, height in heights.items()
    }
    expected = standing | {"in": [picture for (picture,) in standing.values()]}
    assert_same_pictures(draw(["hero"], at=16, names=heights), expected)


@pytest.mark.parametrize("draw", ["Pixi"], indirect=True)  # Phaser garbles rotated frames.
def test_engine_turns_a_rotated_frame_as_our_reader_does(draw, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (12, 12, 3), np.uint8)
    Image.fromarray(noise).save(tmp_path / "turned.png")
    frame = {
        "frame": {"x": 1, "y": 2, "w": 6, "h": 10},
        "rotated": True,
        "trimmed": True,
        "spriteSourceSize": {"x": 3, "y": 4, "w": 6, "h": 10},
        "sourceSize": {"w": 16, "h": 16},
        "duration": 100,
    }
    meta = {"image": "turned.png", "frameTags": [{"name": "a", "from": 0, "to": 0}]}
    atlas = tmp_path / "turned.json"
    atlas.write_text(json.dumps({"frames": {"0": frame}, "animations": {"a": ["0"]}, "meta": meta}))
    (ours,) = anim_dither.read_clip(atlas)
    assert np.count_nonzero(ours.pixels[..., 3] == 255) == 60
    assert_same_pictures(draw(["turned"]), {"a": [ours.pixels]})
