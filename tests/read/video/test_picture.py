import numpy as np
import pytest
from PIL import Image

from anim_dither.errors import AnimDitherError

GREEN = (32, 192, 64)
EXACT = "-sws_flags accurate_rnd+full_chroma_int"
UNTAG = "setparams=colorspace=unknown:range=unknown"


def flat(color, width=32, height=32):
    return np.full((1, height, width, len(color)), color, np.uint8)


def error_of(pixels, color):
    return np.abs(pixels[..., : len(color)].astype(int) - color).max()


@pytest.mark.parametrize("options", [{}, {"width": 16}, {"crop": "9x9+1+1"}])
@pytest.mark.parametrize(
    ("size", "filters"),
    [
        ((1280, 720), f"out_color_matrix=bt709,format=yuv420p,{UNTAG}"),
        ((720, 1280), f"out_color_matrix=bt709,format=yuv420p,{UNTAG}"),
        ((640, 480), f"out_color_matrix=bt601,format=yuv420p,{UNTAG}"),
        ((32, 32), "out_color_matrix=bt709,format=yuv420p"),
        ((33, 31), "out_color_matrix=bt709,format=yuv420p"),
        ((1280, 720), "out_color_matrix=bt601,format=yuv420p"),
        ((32, 32), "out_color_matrix=bt709:out_range=pc,format=yuv420p"),
        ((32, 32), "out_color_matrix=bt709,format=yuv422p10le"),
    ],
)
def test_colour_follows_the_tags_or_else_the_size(read, encode, size, filters, options):
    path = encode("a.mkv", flat(GREEN, *size), f"{EXACT} -vf scale={filters} -c:v ffv1")
    assert error_of(read(path, **options).pixels, GREEN) <= 2  # The wrong matrix is off by 20.


@pytest.mark.parametrize("codec", ["libx264 -qp 0 -pix_fmt yuv420p", "mjpeg -q 1"])
@pytest.mark.parametrize("level", [0, 255])
def test_black_and_white_are_exact(read, encode, codec, level):
    path = encode("a.mov", flat((level,) * 3), f"-c:v {codec}")
    assert error_of(read(path).pixels, (level,) * 3) == 0
    assert error_of(read(path, width=10).pixels, (level,) * 3) == 0


@pytest.mark.parametrize("layout", ["bgr0", "gray", "gbrp16le"])
def test_video_without_a_matrix_is_read_as_it_is(read, encode, numbered, layout):
    path = encode("a.mkv", numbered(6, step=51), f"-c:v ffv1 -pix_fmt {layout}")
    assert read(path).reds == pytest.approx([0, 51, 102, 153, 204, 255], abs=layout == "gbrp16le")


@pytest.mark.parametrize(
    ("transfer", "primaries", "notice"),
    [("smpte2084", "bt2020", "PQ"), ("arib-std-b67", "bt2020", "HLG"), ("13", "smpte432", None)],
)
def test_hdr_and_wide_gamuts_become_srgb(read, encode, transfer, primaries, notice):
    color = (40, 150, 70)  # Below the knee, where tone mapping changes nothing.
    convert = f"zscale=tin=13:pin=709:t={transfer}:p={primaries}:m=2020_ncl:r=tv:npl=203"
    path = encode("a.mkv", flat(color), f"-vf format=gbrp,{convert},format=yuv420p10le -c:v ffv1")
    result = read(path)
    assert error_of(result.pixels, color) <= 3
    assert [notice in text for text in result.notices] == [True] * bool(notice)


def test_rotation_is_applied_once_and_before_the_crop(read, encode, ffmpeg, tmp_path):
    frames = np.random.default_rng(1).integers(0, 256, (1, 16, 32, 3), np.uint8)
    level = encode("a.mp4", frames, "-c:v libx264rgb -qp 0")
    ffmpeg("-display_rotation", 90, "-i", level, "-c", "copy", tmp_path / "turned.mp4")
    upright = np.rot90(frames[0])
    assert np.array_equal(read(tmp_path / "turned.mp4").pixels[0, ..., :3], upright)
    part = read(tmp_path / "turned.mp4", crop="5x20+3+7")
    assert np.array_equal(part.pixels[0, ..., :3], upright[7:27, 3:8])


def test_pixels_become_square(read, encode):
    frames = flat((0, 0, 0))
    frames[:, :, 16:] = 255
    path = encode("a.mp4", frames, "-vf setsar=2 -qp 0")
    assert read(path).pixels.shape == (1, 32, 64, 4)
    assert read(path, width=32).pixels.shape == (1, 16, 32, 4)
    assert error_of(read(path, crop="20x8+40+0").pixels, (255, 255, 255)) <= 1


def test_interlaced_video_has_no_combs(read, encode):
    fields = np.zeros((20, 64, 128, 3), np.uint8)
    for number, field in enumerate(fields):
        field[:, 5 * number : 5 * number + 20] = 255
    options = "-vf interlace=lowpass=off -flags +ildct+ilme -c:v mpeg2video -q 1"
    result = read(encode("a.mpg", fields, options, fps=50))
    rows = result.pixels[1:-1, 8:-8, :, 1].astype(int)
    assert np.abs(np.diff(rows, axis=1)).mean() < 2  # With combs it is 20.
    assert sum(result.durations) == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.webm", "libvpx-vp9 -lossless 1 -pix_fmt yuva420p"),
        ("a.mov", "prores_ks -profile:v 4444 -pix_fmt yuva444p10le"),
        ("a.mov", "qtrle"),
    ],
)
def test_alpha_is_kept(read, encode, name, codec):
    frames = flat((255, 255, 255, 255))
    frames[:, :, 16:] = 0
    path = encode(name, frames, f"-c:v {codec}")
    assert np.array_equal(read(path).pixels[..., 3], frames[..., 3])
    assert np.array_equal(read(path, crop="9x9+11+1").pixels[..., 3], frames[:, :9, 11:20, 3])
    small = read(path, width=11).pixels
    assert small[small[..., 3] > 16].min(axis=0)[:3].min() > 240  # No dark fringe.


def test_cover_art_is_not_the_video(read, encode, ffmpeg, numbered, tmp_path):
    cover, film, song = tmp_path / "cover.png", tmp_path / "film.mp4", tmp_path / "song.mp3"
    Image.new("RGB", (200, 200), "red").save(cover)
    video = encode("a.mp4", numbered(3))
    attach = ["-map", 0, "-map", 1, "-c:v", "copy", "-disposition:0", "attached_pic"]
    ffmpeg("-i", cover, "-i", video, *attach, film)
    ffmpeg("-i", cover, "-f", "lavfi", "-i", "sine=duration=1", *attach, song)
    assert read(film).pixels.shape == (3, 16, 16, 4)
    with pytest.raises(AnimDitherError, match=r"song.mp3: it holds only audio"):
        read(song)


@pytest.mark.parametrize("options", [{}, {"crop": "30x30+2+2"}])
def test_a_change_of_size_is_scaled_and_mentioned(read, encode, numbered, tmp_path, options):
    parts = [encode("a.ts", numbered(5, side, side), "-c:v libx264") for side in (32, 16)]
    (tmp_path / "both.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    result = read(tmp_path / "both.ts", **options)
    assert len(result.pixels) == 10
    assert any("size changes" in notice for notice in result.notices)


@pytest.mark.parametrize("size", [(1, 1), (1, 7), (2, 2)])
def test_the_smallest_videos_work(read, encode, size):
    path = encode("a.mkv", flat(GREEN, *size), f"{EXACT} -c:v rawvideo -pix_fmt yuv420p")
    assert error_of(read(path).pixels, GREEN) <= 2
