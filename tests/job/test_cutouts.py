"""--quality and --max-size shrink a GIF whose outline moves."""

import numpy as np

from anim_dither import convert, load_palette
from tests.clips import panning, shown


def sticker(wobble=2):
    """A fifth of its pixels are still, and scattered."""
    frames, (y, x) = np.array(panning(8, 64, 64)), np.mgrid[:64, :64] - 31.5
    for number in range(1, len(frames)):
        still = np.random.default_rng(number).random((64, 64)) < 0.2
        frames[number][still] = frames[number - 1][still]
    return frames * np.array([np.hypot(x, y - at % 2 * wobble) < 29 for at in range(8)])[..., None]


def test_the_dial_reaches_far_below_what_all_colours_allow(tmp_path):
    path = tmp_path / "a.gif"
    sizes = [convert(sticker(), path, quality=quality)["bytes"] for quality in (90, 70, 40, 1)]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] < 0.75 * convert(sticker(), path, quality=1, colors=255)["bytes"]


def test_a_still_outline_and_other_formats_keep_their_colours(tmp_path):
    assert convert(sticker(0), tmp_path / "a.gif", quality=10)["colors"] > 250
    assert convert(sticker(), tmp_path / "a.apng", quality=10)["colors"] > 250


def test_a_limit_lowers_the_colours_and_the_palette_file_has_those(tmp_path):
    gif, gpl = tmp_path / "a.gif", tmp_path / "a.gpl"
    limit = int(convert(sticker(), gif, quality=1, colors=255)["bytes"] * 0.9)
    options = {"width": 64, "fps": 10, "fixed_color": "123456", "max_size": limit}
    _, summary = convert(sticker(), [gpl, gif], **options)
    entries = {bytes(color) for color in load_palette(gpl)}
    assert (summary["width"], summary["frames"], summary["colors"]) == (64, 8, len(entries))
    assert {bytes(color) for color in shown(gif, 8).reshape(-1, 4)} <= entries
    assert bytes.fromhex("123456ff") in entries
