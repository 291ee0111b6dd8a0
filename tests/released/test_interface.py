"""The interface of commits 26394a1, 900eb99 and 15c380b. Programs rely on it: only add here."""

import dataclasses
import json
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

import anim_dither
from anim_dither import Clip, Delta, Frame, Palette, Rect, Settings
from anim_dither.cli.commands import main
from tests.clips import panning
from tests.released.calls import layered

NAMES = """AnimDitherError Clip Delta Frame Palette Rect Settings SettingsError Summary
build_palette convert dither_frame iter_deltas load_palette read_clip write_deltas
Comparison ImageioPlugin Inspection Keywords MatplotlibWriter StageKeywords compare inspect"""
SUMMARY_KEYS = """output format frames width height duration colors bytes quality changed_pixels
unstable_pixels notices"""
COMPARE_KEYS = "input frames width height duration colors quality_measure variants notices"
VARIANT_KEYS = """name hold quality gif_bytes flc_bytes blurred_psnr psnr changed_pixels
unstable_pixels reach bytes_by_frame changed_by_frame codec_bytes light_psnr"""
INSPECT_KEYS = """input format bytes frames width height duration plays colors transparent
changed_pixels delays changed_by_frame rectangles notices unstable_pixels blurred_psnr psnr"""

# Each keyword: a value for it, and what `Settings` makes of that.
KEYWORDS = {
    "width": ("12", 12),
    "height": ("8", 8),
    "crop": ("8x6+1+2", Rect(1, 2, 8, 6)),
    "scale": ("2", 2),
    "matte": ("white", (255, 255, 255)),
    "alpha_threshold": ("9", 9),
    "fps": ("5", 5),
    "start": ("0.1", Fraction(1, 10)),
    "end": ("200ms", Fraction(1, 5)),
    "speed": ("2", 2),
    "delays": ("50,70", (50, 70)),
    "end_hold": ("1", 1),
    "bounce": (True, True),
    "plays": ("3", 3),
    "colors": ("8", 8),
    "palette": ("pico8", "pico8"),
    "fixed_color": ("ff0000", ((255, 0, 0),)),
    "dither": ("none", "none"),
    "strength": ("0.5", Fraction(1, 2)),
    "queue": ("8", 8),
    "ratio": ("4", 4),
    "decay": ("linear", "linear"),
    "curve": ("peano", "peano"),
    "tile": ("8", 8),
    "quality": ("50", 50),
    "max_size": ("1MB", 10**6),
    "hold": (False, False),
    "grid": ("4x3", (4, 3)),
    "layout": ("row", "row"),
    "trim": (False, False),
    "keep_duplicates": (True, True),
    "padding": ("1", 1),
    "extrude": ("1", 1),
    "max_texture": ("64", 64),
    "power_of_two": (True, True),
    "format": ("gif", "gif"),
    "threads": ("1", 1),
    "resample": ("nearest", "nearest"),
    "key_color": ("ff00ff", (255, 0, 255)),
    "local_palettes": (True, True),
    "transparent_index": ("0", 0),
    "color_depth": ("5:6:5", (5, 6, 5)),
    "fit_tones": (True, True),
    "effort": ("fast", "fast"),
    "columns": ("2", 2),
    "clobber": (False, False),
    "brightness": ("0.5", Fraction(1, 2)),
    "contrast": ("2", 2),
    "saturation": ("0", 0),
    "reverse": (True, True),
    "mute": (True, True),
    "mix": ("levels", "levels"),
}
FRAMES = panning(3, 12, 16)


def flag_for(keyword):
    value, name = KEYWORDS[keyword][0], keyword.replace("_", "-")
    return {True: [f"--{name}"], False: [f"--no-{name}"]}.get(value, [f"--{name}", value])


# The picture, time and palette options, which `compare` and `inspect` take too.
SHARED_FLAGS = [word for keyword in (*list(KEYWORDS)[:17], "grid") for word in flag_for(keyword)]


@pytest.fixture
def stills(tmp_path):
    (tmp_path / "in").mkdir()
    for number, frame in enumerate(FRAMES):
        Image.fromarray(frame).save(tmp_path / "in" / f"{number}.png")
    return str(tmp_path / "in")


def printed(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_every_name_is_there():
    assert set(NAMES.split()) <= set(anim_dither.__all__)
    assert issubclass(anim_dither.SettingsError, anim_dither.AnimDitherError)
    assert issubclass(anim_dither.SettingsError, ValueError)
    assert set(SUMMARY_KEYS.split()) <= anim_dither.Summary.__required_keys__


@pytest.mark.parametrize("keyword", KEYWORDS)
def test_each_flag_does_what_its_keyword_does(tmp_path, stills, capsys, keyword):
    value, parsed = KEYWORDS[keyword]
    assert getattr(Settings(**{keyword: value}), keyword) == parsed
    by_flag = printed(capsys, stills, *flag_for(keyword), "--output", tmp_path / "a.gif")
    by_keyword = anim_dither.convert(source=stills, output=tmp_path / "b.gif", **{keyword: value})
    assert (tmp_path / "a.gif").read_bytes() == (tmp_path / "b.gif").read_bytes()
    assert set(SUMMARY_KEYS.split()) <= by_flag.keys() == by_keyword.keys()


def test_several_outputs_give_a_list(tmp_path, stills, capsys):
    outputs = tmp_path / "a.gif", tmp_path / "a.gpl"
    summaries = printed(capsys, stills, "-q", "-o", outputs[0], "-o", outputs[1])
    assert [summary["format"] for summary in summaries] == ["GIF", "palette"]
    assert [one["output"] for one in anim_dither.convert(stills, outputs)] == [*map(str, outputs)]


def test_the_flags_for_sheets_and_batches(tmp_path, capsys):
    sheet = Image.fromarray(np.arange(4, dtype=np.uint8).reshape(2, 2))
    sheet.putpalette(range(12))
    sheet.save(tmp_path / "sheet.png")
    cut = tmp_path / "sheet.png", "--grid", "1x1", "--split-rows", "--keep-indices"
    atlas = printed(capsys, *cut, "--layout", "rows", "-o", tmp_path / "a.json")
    assert (atlas["cell_width"], atlas["cell_height"], atlas["columns"]) == (1, 1, 2)
    printed(capsys, tmp_path / "a.json", "--each", "-o", tmp_path / "o/{input}-{name}.gif")
    assert sorted(path.name for path in tmp_path.glob("o/*")) == ["a-row1.gif", "a-row2.gif"]
    one = printed(capsys, tmp_path / "a.json", "--animation", "row2", "-o", tmp_path / "b.gif")
    assert one["frames"] == 2


def test_the_flags_for_a_sprites_parts(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = "--layer body --layer gear --hide-layer hat --animation rest --animation swing"
    printed(capsys, layered(), *flags.split(), "-o", "a.gif")
    keywords = {"layer": ["body", "gear"], "hide_layer": "hat", "animation": ["rest", "swing"]}
    anim_dither.convert(layered(), "b.gif", **keywords)
    assert (tmp_path / "a.gif").read_bytes() == (tmp_path / "b.gif").read_bytes()


def test_preview_keeps_its_flags(capsys):
    with pytest.raises(SystemExit):
        main(["preview", "--help"])
    assert {"--port", "--no-browser", "--output", "--width"} <= set(capsys.readouterr().out.split())


def test_default_output_and_exit_statuses(tmp_path, stills, capsys):
    printed(capsys, stills, "-o", tmp_path / "a.apng")
    names = [printed(capsys, tmp_path / "a.apng")["output"] for _ in range(2)]
    assert names == [str(tmp_path / "a.gif"), str(tmp_path / "a-2.gif")]
    assert main([str(tmp_path / "missing.gif")]) == 1
    assert main([stills, "--colors", "1"]) == 2
    assert main(["completion", "bash"]) == 0


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert anim_dither.__version__ in capsys.readouterr().out


def test_compare_keeps_its_flags_and_keys(tmp_path, stills, capsys):
    own = "--variant", "none", "--quality", 90, "--frames", 2, "--threads", 1, "--quiet"
    result = printed(capsys, "compare", stills, *SHARED_FLAGS, *own, "-o", tmp_path / "a.html")
    assert set(COMPARE_KEYS.split()) <= result.keys()
    assert set(VARIANT_KEYS.split()) <= result["variants"][0].keys()


def test_inspect_keeps_its_flags_and_keys(tmp_path, stills, capsys):
    printed(capsys, stills, *SHARED_FLAGS, "-o", tmp_path / "a.gif")
    result = printed(capsys, "inspect", tmp_path / "a.gif", "--source", stills, *SHARED_FLAGS, "-q")
    assert set(INSPECT_KEYS.split()) <= result.keys()


def test_settings_keep_their_methods():
    settings = Settings.from_keywords({"width": 4})
    assert [option.name for option in settings.given()] == ["width"]
    assert dataclasses.replace(settings, quality=5).quality_for(Palette(np.eye(3, dtype=int))) == 5


def test_rect():
    rect = Rect(left=1, top=2, width=3, height=4)
    mask = np.zeros((9, 9), bool)
    mask[rect.slices] = True
    assert Rect.around(mask=mask) == rect == (1, 2, 3, 4)
    assert rect.union(other=Rect(0, 0, 1, 1)) == (0, 0, 4, 6)
    assert not Rect()


def test_palette():
    palette = Palette(colors=np.array([[1, 2, 3, 255], [0, 0, 0, 0]]), exact=True)
    assert (len(palette), palette.exact, palette.is_soft) == (2, True, False)
    assert (palette.clear_index, palette.keep_index) == (1, 1)
    assert [list(color) for color in palette] == palette.colors.tolist()
    assert palette.at_depth(bits=6).colors[0].tolist() == [0, 0, 4, 255]
    assert len(anim_dither.load_palette(name_or_path="gameboy")) == 4


def test_clip_and_frame(tmp_path):
    frames = [Frame(pixels=pixels, duration=Fraction(1, 5)) for pixels in FRAMES]
    fields = {
        "name": "mine",
        "frames": lambda: (frame for frame in frames),
        "plays": 2,
        "opaque": True,
        "expected_frames": 3,
        "files": (),
        "title": "walk",
        "timed": True,
    }
    clip = Clip(**fields)
    assert {name: getattr(Clip(*fields.values()), name) for name in fields} == fields
    assert np.array_equal([frame.pixels for frame in anim_dither.read_clip(source=clip)], FRAMES)
    assert anim_dither.convert(clip, tmp_path / "a.gif")["duration"] == 0.6


def test_the_stages_and_their_deltas(tmp_path):
    palette = anim_dither.build_palette(source=FRAMES, colors=8)
    indices = anim_dither.dither_frame(frame=FRAMES[0], palette=palette)
    first, second, _ = anim_dither.iter_deltas(source=FRAMES, palette=palette, quality=100)
    assert np.array_equal(first.picture, indices)
    assert np.array_equal(second.changed, second.picture != second.canvas)
    assert second.indices.shape == second.mask.shape == (second.rect.height, second.rect.width)
    assert (second.source_frames, second.vanishing, second.freedom) == (1, Rect(), None)

    names = "picture changed rect duration source_frames canvas vanishing freedom"
    fields = {name: getattr(second, name) for name in names.split()}
    deltas = [first, Delta(**fields), Delta(*fields.values())]
    summary = anim_dither.write_deltas(
        deltas=deltas, palette=palette, output=tmp_path / "a.gif", plays=1
    )
    assert (summary["frames"], summary["duration"]) == (2, 0.3)


def test_the_palette_in_settings_can_still_be_read_as_rows():
    rows = [[0, 0, 0, 255], [255, 0, 0, 255]]
    held = anim_dither.Settings(palette=anim_dither.Palette(np.array(rows))).palette
    assert list(held[1]) == rows[1]
    assert np.array(held).tolist() == rows
