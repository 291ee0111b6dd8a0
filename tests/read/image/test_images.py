import configparser
import io
import json
import struct
import zlib
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms, ImageOps

from anim_dither.errors import AnimDitherError

NOISE = np.random.default_rng(0).integers(0, 256, (6, 10, 3), np.uint8)
TENTH = Fraction(1, 10)
# The suite merges pictures that have no delay; browsers, and so we, show each for 100 ms.
SPLIT_LIKE_BROWSERS = {
    "animation-multi-image",
    "animation-multi-image-explicit-zero-delay",
    "dispose-restore-previous",
    "images-overlap",
}


def sprite(count=4):
    """A red square that moves over a transparent background."""
    frames = np.zeros((count, 8, 16, 4), np.uint8)
    for number, frame in enumerate(frames):
        frame[2:6, 2 * number : 2 * number + 4] = (255, 0, 0, 255)
    return frames


def animation(kind, **options):
    first, *rest = map(Image.fromarray, sprite())
    exact = {"GIF": {"disposal": 2}, "WEBP": {"lossless": True}}.get(kind, {})
    file = io.BytesIO()
    first.save(file, kind, save_all=True, append_images=rest, **exact, **options)
    return file.getvalue()


def png(header, *chunks):
    chunks = [(b"IHDR", struct.pack(">IIBB3x", *header)), *chunks, (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)
        for kind, data in chunks
    )


def visible(pixels):
    return pixels * (pixels[..., 3:] > 0)


@pytest.fixture
def read_bytes(read, tmp_path):
    def read_bytes(data, name="image", **options):
        (tmp_path / name).write_bytes(data)
        return read(tmp_path / name, **options)

    return read_bytes


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
def test_animations_keep_pixels_and_delays(read_bytes, kind):
    result = read_bytes(animation(kind, duration=[0, 10, 20, 1500]))
    assert np.array_equal(result.pixels, sprite())
    assert result.durations == [TENTH, TENTH, Fraction(1, 50), Fraction(3, 2)]
    assert not result.notices


@pytest.mark.parametrize(
    ("kind", "options", "plays"),
    [
        ("GIF", {}, 1),
        ("GIF", {"loop": 0}, 0),
        ("GIF", {"loop": 2}, 3),
        ("PNG", {"loop": 2}, 2),
        ("WEBP", {"loop": 2}, 2),
    ],
)
def test_loop_counts_become_plays(read_bytes, kind, options, plays):
    assert read_bytes(animation(kind, duration=50, **options)).clip.plays == plays


def test_an_apngs_stand_in_is_not_a_frame(read_bytes):
    assert np.array_equal(read_bytes(animation("PNG", default_image=True)).pixels, sprite()[1:])


def test_an_apng_blends_soft_alpha_over_the_canvas(read_bytes):
    file = io.BytesIO()
    below, above = Image.new("RGBA", (2, 2), "red"), Image.new("RGBA", (2, 2), (0, 0, 255, 51))
    below.save(file, "PNG", save_all=True, append_images=[above], blend=1)
    assert read_bytes(file.getvalue()).pixels[1, 0, 0].tolist() == [204, 0, 51, 255]


def test_a_gif_of_one_frame_keeps_its_delay_unless_it_is_one_of_many(read, tmp_path):
    for name in ("a.gif", "b.gif"):
        Image.fromarray(NOISE).save(tmp_path / name, duration=3000)
    assert read(tmp_path / "a.gif").durations == [3]
    assert read(tmp_path).durations == [TENTH, TENTH]


def test_a_gif_without_its_end_mark_is_mentioned(read_bytes):
    (notice,) = read_bytes(animation("GIF")[:-1]).notices
    assert "cut short" in notice


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
def test_no_truncated_animation_passes_as_whole(read_bytes, kind):
    data = animation(kind, duration=50)
    for length in range(40, len(data) - 4, 7):
        try:
            notices = read_bytes(data[:length]).notices
        except AnimDitherError:
            continue
        assert notices, length


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
@given(changes=st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255))))
def test_mangled_bytes_give_frames_or_our_error(read_bytes, kind, changes):
    data = bytearray(animation(kind, duration=50))
    for place, value in changes:
        data[10 + int(place * (len(data) - 10))] = value
    try:
        assert len(read_bytes(data, width=8, height=8).pixels) >= 1
    except AnimDitherError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    "data",
    [
        b"GIF89a\xff\xff\xff\xff\0\0\0;",
        png((60000, 60000, 8, 0), (b"IDAT", b"")),
        b"P5 60000 60000 255 ",
    ],
)
def test_a_huge_picture_is_refused_before_decoding(read_bytes, data):
    with pytest.raises(AnimDitherError, match="over the limit"):
        read_bytes(data)


@pytest.mark.parametrize("name", ["a.PNG", "a.bmp", "a.TIF", "a.tga", "a.ppm", "a.pcx", "a.qoi"])
def test_lossless_stills_are_exact(read, tmp_path, name):
    Image.fromarray(NOISE).save(tmp_path / name)
    result = read(tmp_path)
    assert np.array_equal(result.pixels[0, ..., :3], NOISE)
    assert result.clip.opaque


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.bmp", "a.webp", "a.avif"])
def test_a_truncated_still_is_named(read, tmp_path, name):
    Image.fromarray(NOISE).resize((200, 200)).save(tmp_path / name)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 3 // 4])
    with pytest.raises(AnimDitherError, match=rf"{name}: .*(damaged|whole copy)"):
        read(tmp_path)


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.pgm"])
def test_sixteen_bit_grey_is_scaled(read, tmp_path, name):
    Image.fromarray(np.array([[0, 200, 32768, 65535]], np.uint16)).save(tmp_path / name)
    assert read(tmp_path / name).pixels[0, 0, :, 0].tolist() == [0, 1, 128, 255]


def test_the_transparent_shade_of_shallow_grey_is_clear(read_bytes):
    rows = zlib.compress(bytes([0, 0b00_01_10_11]))
    result = read_bytes(png((4, 1, 2, 0), (b"tRNS", b"\0\2"), (b"IDAT", rows)))
    assert result.pixels[0, 0, :, ::3].tolist() == [[0, 255], [85, 255], [0, 0], [255, 255]]


@pytest.mark.parametrize("name", ["a.jpg", "a.tif"])
def test_cmyk_becomes_rgb(read, tmp_path, name):
    Image.new("CMYK", (8, 8), (0, 255, 255, 0)).save(tmp_path / name)
    assert read(tmp_path).pixels[0, 0, 0] == pytest.approx([255, 0, 0, 255], abs=2)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_once(read, tmp_path, name, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(NOISE).save(tmp_path / name, exif=exif)
    with (tmp_path / name).open("rb") as file:
        upright = ImageOps.exif_transpose(Image.open(file))
    whole = f"{upright.width}x{upright.height}"
    assert upright.size == ((10, 6) if orientation < 5 else (6, 10))
    assert np.array_equal(read(tmp_path, crop=whole).pixels[0, ..., :3], upright)


def srgb_profile():
    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_colour_profile_is_applied_and_alpha_kept(read, tmp_path, name):
    swapped = srgb_profile().replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ")
    red = Image.new("RGBA", (2, 2), (255, 0, 0, 99))
    red.save(tmp_path / name, icc_profile=swapped.replace(b"?XYZ", b"bXYZ"))
    assert read(tmp_path).pixels[0, 0, 0] == pytest.approx([0, 0, 255, 99], abs=1)


@pytest.mark.parametrize(("profile", "notices"), [(srgb_profile(), 0), (b"nonsense", 1)], ids="ab")
def test_an_srgb_or_broken_profile_changes_nothing(read, tmp_path, profile, notices):
    Image.fromarray(NOISE).save(tmp_path / "a.png", icc_profile=profile)
    result = read(tmp_path)
    assert np.array_equal(result.pixels[0, ..., :3], NOISE)
    assert len(result.notices) == notices


@pytest.mark.parametrize(("kind", "frames"), [("TIFF", 2), ("MPO", 1)])
def test_pages_are_stills_but_a_photos_extras_are_not(read_bytes, kind, frames):
    file, image = io.BytesIO(), Image.fromarray(NOISE)
    image.save(file, kind, save_all=True, append_images=[image])
    assert read_bytes(file.getvalue(), fps=5).durations == [2 * TENTH] * frames


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "PPM"])
def test_images_in_one_stream_are_all_read(read_bytes, numbered, kind):
    file = io.BytesIO()
    for frame in numbered(4, step=50):
        Image.fromarray(frame).save(file, kind)
    result = read_bytes(file.getvalue(), fps=4)
    assert result.reds == pytest.approx([0, 50, 100, 150], abs=1)
    assert result.durations == [Fraction(1, 4)] * 4


def test_a_raw_photos_thumbnail_is_not_taken_for_the_photo(read, tmp_path):
    Image.fromarray(NOISE).save(tmp_path / "a.DNG", "TIFF")
    with pytest.raises(AnimDitherError, match="raw photos"):
        read(tmp_path / "a.DNG")


def test_the_gif_suite(read, media):
    folder = media / "formats/gif_pygif"
    checked = 0
    for path in sorted(folder.glob("*.conf")):
        case = configparser.ConfigParser(interpolation=None)
        case.read(path, "latin-1")
        if not case["config"]["frames"]:
            continue
        names = case["config"]["frames"].split(",")
        expected = [np.fromfile(folder / case[name]["pixels"], np.uint8) for name in names]
        expected = [visible(frame.reshape(-1, 4)).tobytes() for frame in expected]
        found = [frame.tobytes() for frame in read(folder / case["config"]["input"]).pixels]
        if path.stem in SPLIT_LIKE_BROWSERS:
            rest = iter(found)
            assert all(frame in rest for frame in expected), path.stem
        else:
            assert found == expected, path.stem
        checked += 1
    assert checked > 60


def test_pngsuite(read, media):
    references = sorted((media / "formats/pngsuite").rglob("*.json"))
    assert references
    for path in references:
        found = read(media / f"formats/pngsuite/{path.stem}.png").pixels[0]
        is_deep = path.stem.endswith("16")
        expected = np.reshape(json.loads(path.read_text()), found.shape) / (257 if is_deep else 1)
        assert np.abs(visible(expected) - found).max() <= is_deep, path.stem


@pytest.mark.parametrize(
    "name",
    [
        "blend_op_over_near_transparent",
        "dispose_op_previous",
        "dispose_op_previous_region",
        "split_fdat",
    ],
)
def test_the_apng_suite_ends_in_plain_green(read, media, name):
    assert (read(media / f"formats/apng/{name}.png").pixels[-1] == (0, 255, 0, 255)).all()
