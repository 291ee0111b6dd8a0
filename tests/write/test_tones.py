"""Dots add up to the source's tones where each format is shown."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

from anim_dither import convert, dither_frame, iter_deltas, read_clip
from tests.dither.pictures import BW, flat, mean_color

SIDE, MARGIN = 48, 4
GREYS = 64, 128, 192
COLOR = 200, 120, 80
CORNERS = ["black", "white", "red", "lime", "blue", "cyan", "magenta", "yellow"]
# The share of white dots in grey 128.
WHITE = {"light": pytest.approx(0.216, abs=0.02), "screen": pytest.approx(0.4, abs=0.04)}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """For each mix and scale, a GIF of each tone."""
    path = tmp_path_factory.mktemp("tones") / "a.gif"

    def gif(tone, **options):
        palette = CORNERS if tone == COLOR else "bw"
        convert([flat(tone, SIDE, SIDE)], path, palette=palette, **options)
        return base64.b64encode(path.read_bytes()).decode()

    return {
        (mix, scale): [gif(tone, mix=mix, scale=scale) for tone in (*GREYS, COLOR)]
        for mix in (None, "light")
        for scale in (1, 2)
    }


def seen_from_afar(image):
    shot = np.asarray(Image.open(io.BytesIO(image.screenshot())).convert("RGB"))
    return mean_color(shot[MARGIN:-MARGIN, MARGIN:-MARGIN])


@pytest.mark.parametrize(("ratio", "right"), [(1, "light"), (1.5, None), (2, None)])
def test_tones_in_screenshots(chromium, files, ratio, right):
    wanted = np.array([*([grey] * 3 for grey in GREYS), COLOR])
    errors = {}
    with chromium.new_context(device_scale_factor=ratio) as context:
        page = context.new_page()
        for key, gifs in files.items():
            page.set_content("".join(f'<p><img src="data:image/gif;base64,{g}">' for g in gifs))
            seen = [seen_from_afar(image) for image in page.locator("img").all()]
            errors[key] = np.abs(seen - wanted).max()
    for (mix, _), error in errors.items():
        assert error < 8 if mix == right else error > 15


def white_share(path):
    return np.mean([frame.pixels[8:-8, 8:-8, 1] > 127 for frame in read_clip(path)])


@pytest.mark.parametrize(
    ("name", "mix"),
    [
        *((f"a.{ending}", "screen") for ending in ("gif", "apng", "png", "mp4", "webm")),
        *((name, "light") for name in ("a.flc", "a.fli", "a.json", "a%d.png")),
    ],
)
def test_each_formats_default_mix(tmp_path, name, mix):
    convert([flat(128)], tmp_path / name, palette="bw")
    assert white_share(tmp_path / name.replace("%d", "*")) == WHITE[mix]


def test_a_sheet_is_mixed_as_light(tmp_path):
    convert([flat(128)], tmp_path / "a.png", format="sheet", palette="bw")
    assert white_share(tmp_path / "a.png") == WHITE["light"]


@pytest.mark.parametrize("mix", [None, "screen", "light"])
@pytest.mark.parametrize("order", [1, -1])
def test_in_a_job_with_both_kinds_each_has_its_own_unless_one_is_given(tmp_path, mix, order):
    defaults = {tmp_path / "a.gif": "screen", tmp_path / "a.flc": "light"}
    defaults[tmp_path / "a.json"] = "light"
    convert([flat(128)], list(defaults)[::order], palette="bw", mix=mix)
    for path, default in defaults.items():
        assert white_share(path) == WHITE[mix or default]


@pytest.mark.parametrize("mix", [None, "screen"])
def test_the_stage_functions_mix_as_light_unless_told(mix):
    (delta,) = iter_deltas([flat(128)], BW, mix=mix)
    assert delta.picture.mean() == WHITE[mix or "light"]
    assert dither_frame(flat(128), BW, mix=mix).mean() == WHITE[mix or "light"]
