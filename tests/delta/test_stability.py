from dataclasses import replace

import numpy as np
import pytest

from anim_dither import AnimDitherError, Palette, convert
from anim_dither.delta import Stability
from anim_dither.write.gif import GifWriter
from tests.clips import scenery, shown


def one_corner_moves():
    frames = [scenery(32, 32), scenery(32, 32)]
    frames[1][:3, :3, :3] ^= 128
    return frames


def repainting_a_still_pixel(write):
    """The deltas are right, but what the writer draws is not."""

    def faulty(writer, delta):
        if delta.canvas is not None:
            picture = delta.picture.copy()
            picture[20, 20] ^= 1
            everywhere = np.ones_like(delta.changed)
            rect = delta.rect.around(everywhere)
            delta = replace(delta, picture=picture, changed=everywhere, rect=rect, freedom=None)
        return write(writer, delta)

    return faulty


def test_an_unstable_writer_is_caught_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(GifWriter, "write", repainting_a_still_pixel(GifWriter.write))
    with pytest.raises(AnimDitherError, match="1 still pixels changed"):
        convert(one_corner_moves(), tmp_path / "a.gif", colors=16)
    assert not list(tmp_path.iterdir())


def test_without_the_hold_the_check_reports_what_a_viewer_sees(tmp_path):
    frames = one_corner_moves()
    summary = convert(frames, tmp_path / "a.gif", colors=8, quality=100, hold=False, tile=0)
    changed = np.diff(shown(tmp_path / "a.gif", 2), axis=0)[0].any(axis=2)
    assert summary["changed_pixels"] == changed.sum()
    assert summary["unstable_pixels"] == changed.sum() - changed[:3, :3].sum() > 0


def test_two_entries_of_one_colour_are_no_change():
    palette, stability = Palette([(9, 9, 9), (0, 0, 0), (9, 9, 9)]), Stability()
    source = scenery(1, 2)
    stability.check(source, palette.paint(np.array([[0, 0]], np.uint8)))
    stability.check(source, palette.paint(np.array([[2, 1]], np.uint8)))
    assert (stability.changed_pixels, stability.unstable_pixels) == (1, 1)
