"""An option's documented default changes nothing. Another value has an effect, or a notice."""

import re
from functools import cache

import numpy as np
import pytest
from PIL import Image

from anim_dither import AnimDitherError, build_palette, convert, iter_deltas, write_deltas
from anim_dither.options.settings import OPTIONS
from tests.clips import panning, shown
from tests.dither.pictures import ramp

FRAMES = panning(3, 36, 44)
for _frame in FRAMES:
    _frame[:20, :20] = FRAMES[0][:20, :20]
    _frame[30:, :9], _frame[30:, 9:18] = 0, (9, 200, 60, 140)
    _frame[-1] = 0
FRAMES.append(FRAMES[0])

JOBS = {
    "fine": ("a.gif", {}),
    "gentle": ("a.apng", {"colors": 16}),
    "bold": ("a.gif", {"palette": "pico8"}),
    "atlas": ("a.json", {"palette": "pico8"}),
}
# The defaults that the help gives in a sentence.
WORDED_DEFAULTS = {
    "strength": lambda job: 0.3 if job == "fine" else 1,
    "mix": lambda job: "light" if job == "atlas" else "screen",
    "plays": lambda job: 0,
    "padding": lambda job: 2,
}
OTHER_VALUES = {
    **{"width": 20, "height": 20, "crop": "9x9+3+3", "scale": 2, "matte": "red"},
    **{"brightness": 0.5, "contrast": 0.5, "saturation": 0.5, "key_color": "09c83c"},
    **{"key_tolerance": 20, "alpha_threshold": 200, "fps": 5, "start": 0.1, "end": 0.2},
    **{"speed": 2, "delays": 50, "end_hold": 1, "plays": 2, "colors": 5, "palette": "cga"},
    **{"fixed_color": "123456", "transparent_index": 2, "color_depth": 3, "strength": 0.6},
    **{"queue": 4, "ratio": 2, "tile": 7, "quality": 20, "max_size": 1100, "grid": "22x18"},
    **{"animation": "walk", "layer": "hat", "hide_layer": "hat", "columns": 3, "padding": 5},
    **{"extrude": 2, "max_texture": 50, "format": "flc", "mix": "levels"},
}
# These say how to work, or when to refuse, and must leave the output alone. Local palettes are
# used only where they pay, which they cannot in so small a clip.
WITHOUT_EFFECT = {"threads", "clobber", "local_palettes"}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    @cache
    def result(job, **options):
        """The files, and the notices or the refusal."""
        (name, usual), folder = JOBS[job], tmp_path_factory.mktemp("meaning")
        try:
            said = convert(FRAMES, folder / name, **usual | options)["notices"]
        except AnimDitherError as error:
            said = [str(error)]
        files = [file.read_bytes() for file in sorted(folder.iterdir())]
        return files, {text.replace(str(folder), "") for text in said}

    return result


def documented_default(option, job):
    if option.name in WORDED_DEFAULTS:
        return WORDED_DEFAULTS[option.name](job)
    named = re.search(r"(\w+) \(default\)|\(default (\d+)", option.text)
    return named[1] or named[2] if named else option.default


def other_values(option):
    if isinstance(option.default, bool):
        return [not option.default]
    return [OTHER_VALUES[option.name]] if option.name in OTHER_VALUES else option.choices[-1:]


@pytest.mark.parametrize("job", JOBS)
def test_a_default_that_is_typed_out_changes_nothing(result, job):
    defaults = {name: documented_default(option, job) for name, option in OPTIONS.items()}
    typed = {name: value for name, value in defaults.items() if name not in JOBS[job][1]}
    changing = [name for name in typed if result(job, **{name: typed[name]})[0] != result(job)[0]]
    assert changing == []


@pytest.mark.parametrize("job", JOBS)
def test_another_value_changes_the_output_or_brings_a_notice(result, job):
    assert [name for name, option in OPTIONS.items() if not other_values(option)] == ["threads"]
    silent = [
        name
        for name in OPTIONS.keys() - WITHOUT_EFFECT
        for value in other_values(OPTIONS[name])
        if result(job, **{name: value}) == result(job)
    ]
    assert silent == []


def test_dither_options_bring_a_notice_where_nothing_is_dithered(tmp_path):
    (notice,) = convert([ramp()], tmp_path / "a.gif", dither="bayer")["notices"]
    assert "nothing is dithered" in notice


@pytest.mark.parametrize("ending", ["gif", "apng", "flc"])
def test_strength_0_is_no_dither(tmp_path, ending):
    paths = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    convert([ramp()], paths[0], palette="gray4", strength=0)
    convert([ramp()], paths[1], palette="gray4", dither="none")
    assert paths[0].read_bytes() == paths[1].read_bytes()
    edges = np.diff(np.asarray(Image.open(paths[0]).convert("L"))) != 0
    assert (edges.sum(axis=1) == 3).all()


def test_a_palette_brings_its_tone_curve_along_and_it_applies_once(tmp_path):
    dark = [frame[..., :3] // 4 for frame in panning(2, 24, 32)]
    options = {"quality": 100, "mix": "light"}
    palette = build_palette(dark, palette="gameboy", fit_tones=True)
    convert(dark, tmp_path / "a.gif", palette="gameboy", fit_tones=True, **options)
    convert(dark, tmp_path / "b.gif", palette=palette, **options)
    write_deltas(iter_deltas(dark, palette, **options), palette, tmp_path / "c.gif")
    named, passed, staged = (shown(tmp_path / f"{name}.gif", 2) for name in "abc")
    assert np.array_equal(named, passed)
    assert np.array_equal(named, staged)
