import shutil
from pathlib import Path

import pytest
from PIL import Image

from anim_dither.write.atlas import owned_files

STORED = Path(__file__).parents[2] / "released/stored"
PAGES = ["paged.json", "paged.png", "paged-1.json", "paged-1.png", "paged-2.json", "paged-2.png"]


@pytest.fixture
def atlas(tmp_path):
    for name in PAGES:
        shutil.copy(STORED / name, tmp_path)
    return tmp_path / PAGES[0]


def owned_names(path):
    return [file.name for file in owned_files(path)]


def test_an_atlas_owns_its_pages_and_no_neighbour(atlas):
    shutil.copy(STORED / "paged-2.png", atlas.with_name("paged-3.png"))
    assert owned_names(atlas) == PAGES


def test_a_drawing_that_was_saved_over_a_sheet_is_not_owned(atlas):
    with Image.open(atlas.with_name("paged-1.png")) as sheet:
        sheet.convert("RGBA").save(atlas.with_name("paged-1.png"))
    assert owned_names(atlas) == [name for name in PAGES if name != "paged-1.png"]


def test_a_renamed_copy_owns_only_itself(atlas):
    shutil.copy(STORED / "paged.png", atlas.with_name("copy.png"))
    assert owned_names(shutil.copy(atlas, atlas.with_name("copy.json"))) == ["copy.json"]


@pytest.mark.parametrize("text", ["", "[]", '{"meta": 1}', '{"meta": {"app": "Aseprite"}}'])
def test_other_json_owns_nothing(atlas, text):
    atlas.write_text(text)
    assert owned_names(atlas) == []
