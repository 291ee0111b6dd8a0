"""A newcomer can take in each folder at a glance."""

from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "anim_dither"
MOST_IN_ROOT, MOST_IN_FOLDER = 8, 14


@pytest.mark.parametrize(
    "folder", [one.parent for one in PACKAGE.rglob("__init__.py")], ids=lambda one: one.name
)
def test_no_folder_is_a_heap(folder):
    files = [one for one in folder.iterdir() if one.is_file() and not one.name.startswith(".")]
    assert len(files) <= (MOST_IN_ROOT if folder == PACKAGE else MOST_IN_FOLDER)
