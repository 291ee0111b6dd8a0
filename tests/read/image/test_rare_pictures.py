"""Pictures that only ffmpeg reads rightly, and files that hold more than one picture."""

import io
import struct
import zlib
from fractions import Fraction

import imageio.v3 as iio
import numpy as np
import pytest
from PIL import Image

from anim_dither.errors import AnimDitherError
from anim_dither.formats import png

GREEN = (32, 192, 64)
LINEAR_GREEN = ((np.array(GREEN) / 255 + 0.055) / 1.055) ** 2.4


def saved(kind, reds=(0,), **options):
    first, *rest = [Image.new("RGB", (16, 16), (red, 0, 0)) for red in reds]
    file = io.BytesIO()
    first.save(file, kind, **options, **({"save_all": True, "append_images": rest} if rest else {}))
    return file.getvalue()


def exr(channels):
    """One pixel of uncompressed floats. Written here since ffmpeg may premultiply it again."""

    def field(name, kind, data):
        return f"{name}\0{kind}\0".encode() + struct.pack("<I", len(data)) + data

    names = sorted(channels)
    listed = b"".join(name.encode() + struct.pack("<xI4x2I", 2, 1, 1) for name in names) + b"\0"
    header = b"v/1\x01\x02\0\0\0" + field("channels", "chlist", listed)
    header += field("compression", "compression", b"\0") + field("lineOrder", "lineOrder", b"\0")
    header += field("dataWindow", "box2i", bytes(16)) + field("displayWindow", "box2i", bytes(16))
    row = struct.pack(f"<2I{len(names)}f", 0, 4 * len(names), *map(channels.get, names))
    return header + b"\0" + struct.pack("<Q", len(header) + 9) + row


def test_exr_is_linear_and_premultiplied(read):
    opaque = dict(zip("RGB", LINEAR_GREEN, strict=True))
    assert read(exr(opaque)).pixels.tolist() == [[[[*GREEN, 255]]]]
    faint = {"A": 0.4, **{name: value * 0.4 for name, value in opaque.items()}}
    assert read(exr(faint)).pixels.tolist() == [[[[*GREEN, 102]]]]


@pytest.mark.parametrize("ending", ["dpx", "sgi"])
def test_what_ffmpeg_decodes_are_stills_like_any(read, encode, numbered, ending):
    pattern = encode(f"f%02d.{ending}", numbered(3, step=50))
    result = read(pattern.parent, fps=5, grid="16x8")
    assert result.reds == [0, 0, 50, 50, 100, 100]
    assert result.durations == [Fraction(1, 5)] * 6


@pytest.mark.parametrize("name", ["a.png", "a.apng", "a.avif"])
def test_a_picture_tagged_as_hdr_looks_like_its_video(read, encode, name):
    hdr = "zscale=tin=13:pin=709:t=smpte2084:p=2020:m=2020_ncl:r=tv:npl=203"
    frames = np.full((1 if name == "a.png" else 2, 16, 16, 3), (40, 150, 70))
    result = read(encode(name, frames, f"-crf 0 -vf format=gbrp,{hdr},format=yuv420p10le"))
    assert len(result.pixels) == len(frames)
    assert result.pixels[0, 0, 0, :3].tolist() == pytest.approx((40, 150, 70), abs=6)
    assert ["HDR (PQ)" in notice for notice in result.notices] == [True]


def test_a_gamma_that_is_dropped_is_mentioned_for_a_few_files(read, tmp_path):
    parts = [
        png.chunk(b"IHDR", struct.pack(">2I2B3x", 1, 1, 8, 0)),
        png.chunk(b"gAMA", struct.pack(">I", 100_000)),
        png.chunk(b"IDAT", zlib.compress(b"\0\x80")),
        png.chunk(b"IEND"),
    ]
    for number in range(9):
        (tmp_path / f"{number}.png").write_bytes(png.SIGNATURE + b"".join(parts))
    notices = read(tmp_path).notices
    assert ["gamma of 1 " in notice for notice in notices] == [True] * 4
    assert "further files" in notices[-1]


@pytest.mark.parametrize("plays", [0, 1, 3])
def test_an_avif_plays_as_often_as_it_says(read, encode, numbered, plays):
    assert read(encode("a.avif", numbered(2), f"-loop {plays}")).clip.plays == plays


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "BMP", "WEBP", "QOI", "PPM"])
def test_piped_pictures_are_frames(read, kind):
    result = read(b"".join(saved(kind, [red]) for red in (0, 100, 200)), fps=4)
    assert result.reds == pytest.approx([0, 100, 200], abs=4)
    assert (result.durations, result.notices) == ([Fraction(1, 4)] * 3, [])


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "TGA", "JPEG2000", "AVIF"])
def test_pictures_that_cannot_be_piped_together_are_refused(read, kind):
    assert read(saved(kind, [200])).reds == pytest.approx([200], abs=4)
    with pytest.raises(AnimDitherError, match="only PNG, JPEG"):
        read(saved(kind) + saved(kind, [200]))


def test_further_pictures_in_a_named_file_are_mentioned(read, tmp_path):
    (tmp_path / "all.png").write_bytes(saved("PNG") * 2)
    assert "further pictures" in read(tmp_path / "all.png").notices[0]


@pytest.mark.parametrize(("kind", "name"), [("GIF", "a.gif"), ("TIFF", "a.tif"), ("MPO", "a.jpg")])
def test_further_files_behind_a_named_one_are_mentioned(read, tmp_path, kind, name):
    for copies in (1, 2):
        (tmp_path / name).write_bytes(saved(kind, [0, 9] if kind == "MPO" else [0]) * copies)
        assert sum("further files" in text for text in read(tmp_path / name).notices) == copies - 1


def test_piped_photos_with_previews_are_refused(read):
    photo = saved("MPO", [200, 0])
    assert read(photo).reds == pytest.approx([200], abs=4)
    for following in (photo, saved("JPEG")):
        with pytest.raises(AnimDitherError, match="JPEG without previews"):
            read(photo + following)


def test_a_pdf_is_refused_by_name(read):
    with pytest.raises(AnimDitherError, match="a PDF is not read"):
        read(saved("PDF", [0, 100]))


def test_an_animated_svg_is_mentioned(read):
    square = '<rect width="4" height="4" fill="#20c040" opacity=".5"><set to="1"/></rect>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4">{square}</svg>'
    try:
        result = read(svg.encode())
    except AnimDitherError as error:
        if "no decoder" not in str(error):
            raise
        pytest.skip("this build of ffmpeg cannot draw SVG")
    assert result.pixels[0, 0, 0].tolist() == pytest.approx((*GREEN, 128), abs=1)
    assert "animation is not played" in result.notices[0]


def test_a_motion_photo_moves_unless_it_is_one_of_many(read, encode, numbered, tmp_path):
    path = tmp_path / "a.MP.jpg"
    path.write_bytes(saved("JPEG") + encode("a.mp4", numbered(5)).read_bytes())
    alone, among = read(path), read([path, path])
    assert (len(alone.pixels), alone.clip.files) == (5, (path,))
    assert len(among.pixels) == 2
    assert "only this motion photo's still" in among.notices[0]


def test_few_of_sixteen_bits_get_a_way_out_that_works(read, tmp_path):
    first, second = (Image.fromarray(np.full((8, 8), level, np.uint16)) for level in (400, 1000))
    first.save(tmp_path / "a.tif", save_all=True, append_images=[second])
    assert "nearly black" in read(tmp_path / "a.tif").notices[0]
    values = iio.imread(tmp_path / "a.tif", plugin="pillow", index=...)
    assert "nearly black" in read(values).notices[0]
    assert read(values / values.max()).reds == [102, 255]
    assert not read([values[0], values[1] * 60]).notices


def test_nothing_visible_and_a_key_that_misses_are_mentioned(read):
    assert "every pixel is transparent" in read(np.zeros((2, 8, 8, 4), np.uint8)).notices[0]
    assert "corner is 640000" in read(saved("PNG", [100]), key_color="red").notices[0]
