import errno
import multiprocessing
import os
import subprocess
import sys
import tempfile
import tracemalloc
from contextlib import closing
from fractions import Fraction
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from anim_dither.edit import spool, tile_file
from anim_dither.edit.changes import changed_tiles
from anim_dither.edit.spool import spooled
from anim_dither.model.clip import Clip, Frame
from anim_dither.options.settings import Settings
from anim_dither.read import read_clip

LEVELS = [1, 1, 2, 3, 3, 3, 1]
EXPECTED = [(level, at + 1) for at, level in enumerate(LEVELS)]
PICTURE_BYTES = 1024 + 8  # One tile, and its map.


class Counted:
    def __init__(self):
        self.passes = 0
        self.clip = Clip("clip", self.frames)

    def frames(self):
        self.passes += 1
        for level, duration in EXPECTED:
            pixels = np.full((4, 4, 4), 255, np.uint8)
            pixels[3, 3, 0] = level
            yield Frame(pixels, Fraction(duration))


def contents(frames):
    return [(frame.pixels[3, 3, 0], frame.duration) for frame in frames]


def test_later_passes_do_not_decode():
    source = Counted()
    with spooled(source.clip) as clip:
        assert contents(clip) == contents(clip) == EXPECTED
        assert contents(a for a, _ in zip(clip, clip, strict=True)) == EXPECTED
    assert source.passes == 1


@pytest.mark.parametrize(("moves", "stored"), [(True, 7), (False, 1000)])
def test_a_clip_that_will_not_fit_is_given_up_early(monkeypatch, moves, stored):
    pictures = [np.full((4, 4, 4), at * moves % 256, np.uint8) for at in range(1000)]
    clip = Clip("long", lambda: (Frame(p, Fraction(1)) for p in pictures), expected_frames=1000)
    appended, append = [], spool.Spool.append
    monkeypatch.setattr(spool, "_MOST_BYTES", 100 * PICTURE_BYTES)
    monkeypatch.setattr(spool.Spool, "append", lambda *both: appended.append(append(*both)))
    with spooled(clip) as kept:
        assert len(list(kept)) == len(list(kept)) == 1000
    assert len(appended) == stored


def test_an_unfinished_pass_is_not_taken_for_the_clip():
    source = Counted()
    with spooled(source.clip) as clip:
        with closing(clip.frames()) as unfinished:
            next(unfinished)
            assert contents(clip) == EXPECTED
        assert contents(clip) == contents(clip) == EXPECTED
    assert source.passes == 3


def with_dots(height, width, changes):
    """Frames in each of which a few pixels flip, so that a tile may come back to what it was."""
    frames = [np.random.default_rng(0).integers(256, size=(height, width, 4), dtype=np.uint8)]
    for places in changes:
        frames.append(frames[-1].copy())
        for y, x in places:
            frames[-1][y % height, x % width, 1] ^= 1
    return frames


def spool_of(frames):
    store = spool.Spool("clip")
    for pixels in frames:
        store.append(Frame(pixels, Fraction(1)))
    return store


SIDES = st.integers(1, 70)


@given(SIDES, SIDES, st.lists(st.lists(st.tuples(SIDES, SIDES), max_size=4)), st.randoms())
def test_frames_come_back_in_any_order_with_their_changes(height, width, changes, random):
    frames = with_dots(height, width, changes)
    forward = list(range(len(frames)))
    order = forward + forward[::-1] + random.sample(forward, len(frames))
    with patch.object(tile_file, "_BATCH", 7), closing(spool_of(frames)) as store:
        for (was, at), pair in zip(pairwise(order), pairwise(store.replay(order)), strict=True):
            assert np.array_equal(pair[1].pixels, frames[at])
            dots = np.argwhere((frames[was] != frames[at]).any(axis=2))
            assert (
                np.argwhere(changed_tiles(*pair)).tolist() == np.unique(dots // 16, axis=0).tolist()
            )


def test_only_changed_tiles_are_stored():
    with closing(spool_of(with_dots(64, 64, [[(3, 3)], [(20, 3), (63, 63)]]))) as store:
        assert store.bytes == (16 + 1 + 2) * 1024 + 3 * 16 * 8


def test_memory_is_used_again_but_never_under_a_view_of_it():
    frames = with_dots(40, 40, [[(at, at)] for at in range(20)])
    views, addresses = {}, set()
    with closing(spool_of(frames)) as store:
        for at, frame in enumerate(store.replay(range(len(frames)))):
            assert not frame.pixels.flags.writeable
            addresses.add(frame.pixels.ctypes.data)
            if at % 10 == 0:
                views[at] = frame.pixels[1:][..., 1]
    assert all(np.array_equal(view, frames[at][1:, :, 1]) for at, view in views.items())
    assert len(addresses) <= len(views) + 2


def test_pictures_of_other_sizes_may_follow():
    frames = [*with_dots(20, 40, [[(1, 1)]]), *with_dots(40, 20, [[(1, 1)]]), *with_dots(5, 5, [])]
    with closing(spool_of(frames)) as store:
        assert all(map(np.array_equal, frames, (one.pixels for one in store.replay(range(5)))))


def test_equal_neighbours_are_stored_once():
    with closing(spool.Spool("clip")) as store:
        for frame in Counted().frames():
            store.append(frame)
        assert (len(store), store.bytes) == (7, 4 * PICTURE_BYTES)


def test_a_clip_that_is_too_large_is_decoded_again(monkeypatch):
    monkeypatch.setattr(spool, "_MOST_BYTES", 2 * PICTURE_BYTES)
    source = Counted()
    with spooled(source.clip) as clip:
        assert contents(clip) == contents(clip) == EXPECTED
    assert source.passes == 2


def test_a_full_disk_only_costs_time(monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with spooled(Counted().clip) as clip:
        assert contents(clip) == contents(clip) == EXPECTED


@pytest.mark.parametrize("kind", ["generator", "folder", "video"])
def test_frames_do_not_pile_up_in_memory(encode, numbered, tmp_path, kind):
    frames = numbered(100, 256, 256)
    source = {"generator": iter(frames), "folder": tmp_path}.get(kind)
    if kind == "video":
        source = encode("a.mp4", frames, "-preset ultrafast")
    if kind == "folder":
        for number, frame in enumerate(frames):
            Image.fromarray(frame).save(tmp_path / f"{number}.bmp")
    with spooled(read_clip(source, Settings(bounce=True, threads=2))) as clip:
        next(clip.frames())  # Imports do not count,
        list(spool_of(with_dots(1, 1, [[(0, 0)]])).replay([0, 1]))  # and nor does compiling.
        tracemalloc.start()
        counts = [sum(1 for _ in clip) for _ in range(2)]
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert counts == [198, 198]
    assert peak < 20 * 256 * 256 * 4


def test_the_stage_is_light_to_import():
    heavy = "{'numba', 'sklearn', 'imageio'} & set(sys.modules)"
    script = f"import sys, anim_dither.read; print(sorted({heavy}))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_workers_share_a_clip_from_a_generator():
    clip = read_clip((np.full((64, 64), level, np.uint8) for level in range(200)), Settings())
    assert len(list(zip(range(100), clip, strict=False))) == 100

    def check():
        for _ in range(10):
            assert [frame.pixels[-1, -1, 0] for frame in clip] == list(range(200))

    workers = [multiprocessing.get_context("fork").Process(target=check) for _ in range(3)]
    for worker in workers:
        worker.start()
    check()
    assert [worker.join() or worker.exitcode for worker in workers] == [0, 0, 0]
