import pydoc

import pytest

import anim_dither
from anim_dither.options.settings import OPTIONS


def test_the_typed_keywords_are_the_options():
    assert anim_dither.Keywords.__optional_keys__ == OPTIONS.keys()
    assert anim_dither.StageKeywords.__optional_keys__ == OPTIONS.keys() - {"palette"}
    for name, kind in anim_dither.Keywords.__annotations__.items():
        assert (kind == bool | None) == isinstance(OPTIONS[name].default, bool), name


@pytest.mark.parametrize("name", ["convert", "Settings", "MatplotlibWriter"])
def test_help_shows_each_options_text(name):
    text = " ".join(pydoc.plain(pydoc.render_doc(getattr(anim_dither, name))).split())
    text = text.replace("| ", "")
    for option in OPTIONS.values():
        assert f" {option.name}: " in text
        assert option.text.split(" --")[0].replace("| ", "") in text
    assert "--width" not in text
