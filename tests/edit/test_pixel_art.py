"""--resample nearest, --key-color, and grids with gaps and rows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from anim_dither.errors import AnimDitherError
from anim_dither.options.settings import Settings
from anim_dither.read import animation_names, read_clips

COLORS = np.array([(255, 0, 255), (0, 0, 0), (200, 30, 30), (255, 255, 255)], np.uint8)
ART = COLORS[np.random.default_rng(0).integers(0, 4, (2, 6, 8))]
LARGE = ART.repeat(4, axis=1).repeat(4, axis=2)


@pytest.fixture(params=["arrays", "animation", "video"])
def large_art(request, encode, tmp_path):
    if request.param == "video":
        return encode("a.mkv", LARGE, "-c:v ffv1")
    first, second = map(Image.fromarray, LARGE)
    first.save(tmp_path / "a.png", save_all=True, append_images=[second])
    return LARGE if request.param == "arrays" else tmp_path / "a.png"


def test_nearest_shrinks_enlarged_art_back_exactly(read, large_art):
    assert np.array_equal(read(large_art, width=8, resample="nearest").pixels[..., :3], ART)


def test_nearest_makes_no_new_colours_of_subsampled_video(read, encode):
    path = encode("a.mp4", LARGE, "-pix_fmt yuv420p")
    small = read(path, width=13, resample="nearest").pixels.view("<u4")
    assert np.isin(small, read(path).pixels.view("<u4")).all()


def test_the_key_colour_goes_before_resizing(read, large_art):
    is_key = (COLORS[0] == LARGE).all(axis=-1)
    assert np.array_equal(read(large_art, key_color="ff00ff").pixels[..., 3] == 0, is_key)
    small = read(large_art, key_color="ff00ff", width=13).pixels.astype(int)
    assert (small[..., 2] - small[..., 1]).max() <= 1  # Only magenta has more blue than green.


def test_only_smooth_enlarging_gets_a_notice(read, large_art):
    (notice,) = read(large_art, width=64).notices
    assert "32x24 is enlarged to 64x48" in notice
    assert not read(large_art, width=64, resample="nearest").notices


@given(*[st.integers(1, 4)] * 4, *[st.integers(0, 3)] * 2)
def test_cells_are_found_between_gaps(read, width, height, columns, rows, margin, spacing):
    sides = [
        2 * margin + n * (side + spacing) - spacing
        for n, side in ((rows, height), (columns, width))
    ]
    sheet = np.full(sides, 200, np.uint8)
    for number, (row, column) in enumerate(np.ndindex(rows, columns), 1):
        top, left = margin + row * (height + spacing), margin + column * (width + spacing)
        sheet[top : top + height, left : left + width] = number
    result = read(sheet, grid=(width, height, margin, spacing))
    assert result.reds == list(range(1, rows * columns + 1))
    assert (result.pixels == result.pixels[:, :1, :1]).all()
    assert not result.notices


def test_each_row_is_an_animation_without_its_empty_end(read, tmp_path):
    cells = np.array([[1, 2, 0, 0], [0, 0, 0, 0], [3, 0, 4, 5]], np.uint8)
    path = tmp_path / "sheet.png"
    Image.fromarray(cells.repeat(2, axis=0).repeat(2, axis=1)).save(path)
    options = {"grid": "2x2", "split_rows": True, "key_color": "black"}
    clips = read_clips(path, Settings(**options))
    reds = {clip.title: [frame.pixels[0, 0, 0] for frame in clip] for clip in clips}
    assert reds == {"row1": [1, 2], "row3": [3, 0, 4, 5]}
    assert animation_names(path, Settings(**options)) == ["row1", "row3"]
    assert animation_names(path, Settings()) == []
    assert read(path, animation="row1", **options).clip.files == (path,)
    with pytest.raises(AnimDitherError, match="give --grid too"):
        read(path, split_rows=True)
