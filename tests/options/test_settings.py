from fractions import Fraction

import pytest

import anim_dither
from anim_dither import Settings, SettingsError
from anim_dither.cli.commands import main
from anim_dither.options.parsers import Percent
from anim_dither.options.settings import OPTIONS


@pytest.mark.parametrize(
    ("keyword", "hint"),
    [("colours", "did you mean 'colors'"), ("no_hold", "`hold=False`"), ("duration", "`delays`")],
)
def test_a_misspelt_or_foreign_keyword_gets_a_suggestion(tmp_path, keyword, hint):
    with pytest.raises(SettingsError, match=hint):
        anim_dither.convert("missing.mp4", tmp_path / "a.gif", **{keyword: 4})


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("start", "1.5", Fraction(3, 2)),
        ("start", "1500ms", Fraction(3, 2)),
        ("start", "0:01.5", Fraction(3, 2)),
        ("start", "1:02:03", 3723),
        ("fps", "12.5", Fraction(25, 2)),
        ("fps", "30000/1001", Fraction(30000, 1001)),
        ("fps", 30000 / 1001, Fraction(30000, 1001)),
        ("max_size", "8MB", 8_000_000),
        ("max_size", "500kB", 500_000),
        ("max_size", "2MiB", 2 << 20),
        ("max_size", "1234", 1234),
        ("width", "240px", 240),
        ("height", " 12.5 %", Percent(Fraction(25, 2))),
        ("crop", "30x20+4+5", (4, 5, 30, 20)),
        ("matte", "ff8800", (255, 136, 0)),
    ],
)
def test_values_read_as_people_write_them(name, text, value):
    assert getattr(Settings(**{name: text}), name) == value


@pytest.mark.parametrize(
    "name", sorted(OPTIONS.keys() - {"format", "palette", "animation", "layer", "hide_layer"})
)
@pytest.mark.parametrize("value", ["nan", "1e999999999", "-1", "1/0", "", float("inf"), object()])
def test_an_absurd_value_is_refused_by_name(name, value):
    with pytest.raises(SettingsError, match=OPTIONS[name].flag):
        Settings.from_flags({name: value})
    with pytest.raises(SettingsError, match=f"^`{name}"):
        Settings(**{name: value})


def test_options_that_clash_are_named_as_the_caller_wrote_them(capsys):
    with pytest.raises(SettingsError, match="`end` is not after `start`"):
        Settings(start=2, end=1)
    assert main(["a.mp4", "--start", "2", "--end", "1", "-o", "a.gif"]) == 2
    assert "--end is not after --start" in capsys.readouterr().err
