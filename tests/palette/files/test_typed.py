import pytest

from anim_dither import AnimDitherError, convert, load_palette, read_clip
from tests.clips import panning


@pytest.mark.parametrize(
    "text",
    ["#000,#fff,#f00", "000000 FFFFFF 0xff0000", " Black, white; rgb(255, 0, 0),", "000,ffff,red"],
)
def test_colours_are_read_as_people_type_them(text):
    assert load_palette(text).colors.tolist() == [[0, 0, 0, 255], [255] * 4, [255, 0, 0, 255]]


def test_alpha_comes_last():
    assert load_palette("#01020380,transparent").colors.tolist() == [[1, 2, 3, 128], [0] * 4]


def test_a_file_of_that_name_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "red,blue").write_text("GIMP Palette\n1 2 3\n")
    assert load_palette("red,blue").colors.tolist() == [[1, 2, 3, 255]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#000,#ffg", "'#ffg' is not a colour"),
        ("black,whit", "'whit' is not a colour"),
        ("red,rgb(300,0,0)", "is not a colour"),
        ("gray", "no such palette"),
        ("dark red.gpl", "no such palette"),
        ("#000," * 257, "257 colours"),
    ],
)
def test_a_slip_is_named(text, cause):
    with pytest.raises(AnimDitherError, match=cause):
        load_palette(text)


def test_a_list_longer_than_any_file_name_converts(tmp_path):
    text = ",".join(f"#{level:02x}0000" for level in range(250))
    for _ in range(2):  # The second finds an output to replace.
        convert(panning(2, 8, 8), tmp_path / "a.gif", palette=text)
    assert not any(frame.pixels[..., 1:3].any() for frame in read_clip(tmp_path / "a.gif"))
