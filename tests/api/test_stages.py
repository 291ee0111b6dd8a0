from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither import (
    AnimDitherError,
    Delta,
    Frame,
    Palette,
    Rect,
    build_palette,
    convert,
    dither_frame,
    iter_deltas,
    load_palette,
    read_clip,
    write_deltas,
)
from tests.clips import clips, panning, shown

FRAMES = panning(12, 20, 28)
GREYS = Palette(np.array([[0, 0, 0], [128, 128, 128], [255, 255, 255]]))


def played(path):
    return [(frame.duration, frame.pixels.tobytes()) for frame in read_clip(path)]


def delta_of(picture, duration=Fraction(1, 10)):
    return Delta(picture, np.ones((2, 3), bool), Rect(0, 0, 3, 2), duration)


@given(clips(), st.sampled_from([30, 100]))
def test_the_stages_chain_into_a_file_that_shows_the_deltas(tmp_path, frames, quality):
    clip = read_clip(frames)
    palette = build_palette(clip, colors=12)
    deltas = list(iter_deltas(clip, palette, quality=quality))
    write_deltas(deltas, palette, tmp_path / "a.gif")

    canvas, expected = np.zeros(frames[0].shape[:2], np.uint8), []
    for delta in deltas:
        np.copyto(canvas[delta.rect.slices], delta.indices, where=delta.mask)
        expected += [palette.colors[canvas]] * int(delta.duration * 10)
    assert np.array_equal(shown(tmp_path / "a.gif", len(frames)), expected)


@pytest.mark.parametrize("keep", [lambda clip: clip, list], ids=["clip", "list"])
@pytest.mark.parametrize(
    "options",
    [
        {"start": 0.2, "end": 1},
        {"crop": "16x12+4+6", "width": 8, "speed": 2, "scale": 2},
        {"bounce": True, "end_hold": 1, "fps": 5, "plays": 2},
        {"grid": "14x10", "delays": [30, 50], "dither": "bayer"},
    ],
    ids=str,
)
def test_one_dictionary_for_every_stage_gives_what_convert_does(tmp_path, options, keep):
    options = options | {"colors": 8, "quality": 100, "mix": "screen"}
    clip = keep(read_clip(FRAMES, **options))
    palette = build_palette(clip, **options)
    deltas = list(iter_deltas(clip, palette, **options))
    assert_array_equal(dither_frame(next(iter(clip)), palette, **options), deltas[0].picture)
    write_deltas(deltas, palette, tmp_path / "stages.gif", **options)
    convert(FRAMES, tmp_path / "whole.gif", **options)
    assert played(tmp_path / "stages.gif") == played(tmp_path / "whole.gif")
    assert read_clip(tmp_path / "stages.gif").plays == options.get("plays", 0)


@pytest.mark.parametrize("picture", [FRAMES[0], Frame(FRAMES[0], Fraction(1))])
def test_a_picture_of_ones_own_is_cropped_but_has_no_time(picture):
    assert dither_frame(picture, GREYS, crop="5x4", start=3, bounce=True).shape == (4, 5)


def test_a_palette_with_all_the_colours_gives_exact_deltas():
    greys = np.repeat(np.arange(100, 140)[:, None], 3, axis=1).astype(np.uint8)
    flicker = np.random.default_rng(0).integers(0, 2, (5, 24, 24))
    pictures = np.random.default_rng(1).integers(0, 39, (24, 24)) + flicker
    deltas = iter_deltas(greys[pictures], Palette(greys))
    assert_array_equal([delta.picture for delta in deltas], pictures)


@pytest.mark.parametrize("wrap", [iter, read_clip])
def test_an_endless_generator_yields_the_deltas_of_its_start(wrap):
    def endless():
        yield from FRAMES * 2
        raise AssertionError("it was read too far ahead")

    first = next(iter_deltas(wrap(endless()), GREYS))
    assert_array_equal(first.picture, next(iter_deltas(FRAMES, GREYS)).picture)


def test_late_transparency_in_a_generator_gets_a_notice(caplog):
    *_, last = iter_deltas(iter([*FRAMES, np.zeros_like(FRAMES[0])]), GREYS, quality=100)
    assert not last.picture.any()
    assert "becomes black" in caplog.text


def test_a_false_claim_to_be_exact_changes_nothing():
    palette = build_palette(FRAMES, colors=64)
    one, other = (iter_deltas(FRAMES, replace(palette, exact=claim)) for claim in (True, False))
    assert_array_equal([delta.picture for delta in one], [delta.picture for delta in other])


@pytest.mark.parametrize("form", ["name", "file", "colours"])
def test_a_palette_may_be_named_anywhere(tmp_path, form):
    palette, file = load_palette("gameboy"), tmp_path / "green.gpl"
    convert(FRAMES, file, palette=palette)
    named = {"name": "gameboy", "file": file, "colours": palette.colors.tolist()}[form]
    assert_array_equal(dither_frame(FRAMES[0], named), dither_frame(FRAMES[0], palette))
    write_deltas(iter_deltas(FRAMES, named, quality=100), named, tmp_path / "stages.gif")
    convert(FRAMES, tmp_path / "whole.gif", palette=named, quality=100, mix="light")
    assert played(tmp_path / "stages.gif") == played(tmp_path / "whole.gif")


def test_transparency_survives_an_opaque_palette_as_in_convert(tmp_path, caplog):
    frames = np.array(FRAMES[:3])
    frames[:, :5] = 0
    assert (dither_frame(frames[0], GREYS)[:5] == 3).all()
    assert "get the index 3" in caplog.text
    write_deltas(iter_deltas(frames, GREYS, quality=100), GREYS, tmp_path / "stages.gif")
    convert(frames, tmp_path / "whole.gif", palette=GREYS, quality=100, mix="light")
    assert played(tmp_path / "stages.gif") == played(tmp_path / "whole.gif")


def test_options_that_a_stage_cannot_obey_get_a_notice(tmp_path, caplog):
    deltas = iter_deltas(FRAMES, GREYS, local_palettes=True)
    assert "`local_palettes=True` has no effect" in caplog.text
    (notice,) = write_deltas(deltas, GREYS, tmp_path / "a.flc", max_size=9)["notices"]
    assert notice.startswith("`max_size` has no effect")


def test_own_deltas_may_be_lists_with_float_durations(tmp_path):
    pictures = [[[0, 1, 2], [2, 1, 0]], [[2, 2, 2], [0, 0, 1]]]
    summary = write_deltas([delta_of(one, 0.1) for one in pictures], GREYS, tmp_path / "a.gif")
    assert summary["duration"] == 0.2
    assert_array_equal(shown(tmp_path / "a.gif", 2), GREYS.colors[pictures])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (delta_of(np.full((2, 3), 3)), "from 0 to 2"),
        (delta_of(np.full((2, 3), -1)), "from 0 to 2"),
        (delta_of(np.zeros((2, 3))), "not palette indices"),
        (delta_of([[0], [0, 1]]), "not palette indices"),
        (delta_of(np.zeros((2, 3, 3), int)), "not palette indices"),
        (delta_of(np.zeros((0, 3), int)), "not palette indices"),
        (delta_of(np.zeros((3, 3), int)), "whole frame"),
        (delta_of(np.zeros((2, 3), int), 0), "duration is 0"),
        (delta_of(np.zeros((2, 3), int), float("nan")), "duration is nan"),
        (np.zeros((2, 3), int), "of type ndarray"),
    ],
)
def test_a_bad_delta_is_named_and_nothing_is_written(tmp_path, second, message):
    with pytest.raises(AnimDitherError, match=f"^delta 2.*{message}"):
        write_deltas([delta_of(np.zeros((2, 3), int)), second], GREYS, tmp_path / "a.gif")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "recolor", [lambda p: p[..., 1].copy(), lambda p: p[1:], lambda p: p / 2, lambda p: None, 7]
)
def test_a_recolor_that_gives_no_picture_is_an_error(recolor):
    palette = Palette(GREYS.colors, recolor=recolor)
    with pytest.raises(AnimDitherError, match="recolor must"):
        dither_frame(FRAMES[0], palette)
    with pytest.raises(AnimDitherError, match="recolor must"):
        next(iter_deltas(FRAMES, palette))


@pytest.mark.parametrize("deltas", [[], None])
def test_no_deltas_is_an_error(tmp_path, deltas):
    with pytest.raises(AnimDitherError, match="deltas"):
        write_deltas(deltas, GREYS, tmp_path / "a.gif")


@pytest.mark.parametrize("palette", [None, 7, [], [(0, 0)], [(300, 0, 0)], np.eye(3) / 2, "pico9"])
def test_a_bad_palette_is_refused_at_the_call(palette):
    with pytest.raises(AnimDitherError, match="palette"):
        iter_deltas(FRAMES, palette)


@pytest.mark.parametrize(
    "colors",
    [[[9, 9, 9]], [[5, 5, 5], [5, 5, 5]], [[9, 9, 9, 0], [1, 2, 3, 255]], [[0, 0, 0, 0]]],
    ids=["one", "twice", "colour under alpha 0", "only transparent"],
)
def test_an_odd_palette_works_as_in_convert(tmp_path, colors):
    palette = Palette(np.array(colors))
    write_deltas(iter_deltas(FRAMES, palette, quality=100), palette, tmp_path / "stages.gif")
    convert(FRAMES, tmp_path / "whole.gif", palette=palette, quality=100)
    assert played(tmp_path / "stages.gif") == played(tmp_path / "whole.gif")


@pytest.mark.parametrize("options", [{"reverse": True}, {"bounce": True}, {}], ids=str)
def test_a_caller_may_draw_on_frames_that_were_replayed(options):
    clip = read_clip(iter(FRAMES), **options)
    before = [frame.pixels.copy() for frame in clip]
    for frame, wanted in zip(clip, before, strict=True):
        assert_array_equal(frame.pixels, wanted)
        frame.pixels[0] ^= 255
