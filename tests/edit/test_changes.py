import copy
import pickle
import weakref
from dataclasses import replace
from fractions import Fraction

import numpy as np

from anim_dither.edit import changes
from anim_dither.edit.changes import changed_tiles, knowing_changes
from anim_dither.edit.spool import spooled
from anim_dither.model.clip import Clip, Frame


def dotted(*places):
    pixels = np.zeros((20, 40, 4), np.uint8)
    for place in places:
        pixels[place] = 255
    return Frame(pixels, Fraction(1))


def frames():
    yield from (dotted(), dotted((19, 39)), dotted((19, 39)), dotted((19, 39), (15, 16)))


def tiles(previous, frame):
    return np.argwhere(changed_tiles(previous, frame)).tolist()


def test_both_passes_know_their_changes_without_comparing(monkeypatch):
    with spooled(Clip("clip", frames)) as clip:
        passes = list(clip), list(clip)
    monkeypatch.setattr(changes, "_compare", None)
    for seen in passes:
        assert list(map(tiles, seen, seen[1:])) == [[[1, 2]], [], [[0, 1]]]


def test_what_a_frame_knows_does_not_outlast_an_edit():
    first, second, third, last = knowing_changes(frames())
    assert tiles(first, last) == tiles(last, first) == [[0, 1], [1, 2]]
    assert tiles(second, second) == []
    assert tiles(third, replace(last, pixels=dotted((19, 39), (0, 0)).pixels)) == [[0, 0]]
    assert tiles(replace(third, pixels=first.pixels), last) == [[0, 1], [1, 2]]
    assert len(tiles(None, last)) == 6
    for copied in (copy.deepcopy(last), pickle.loads(pickle.dumps(last))):
        copied.pixels[0, 0] = 255
        assert tiles(third, copied) == [[0, 0], [0, 1]]


def test_a_frame_does_not_keep_the_one_before_alive():
    first, second = knowing_changes([dotted(), dotted((0, 0))])
    watched = weakref.ref(first.pixels)
    del first
    assert second.change
    assert watched() is None
