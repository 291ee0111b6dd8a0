"""--key-tolerance, on a disc before an unevenly lit, noisy backdrop."""

import numpy as np
import pytest

from anim_dither import convert, read_clip

GREEN, BLUE = (0, 177, 64), (0, 71, 187)
Y, X = np.mgrid[:48, :64]


def disc(x=32, blur=1):
    return np.clip((16 - np.hypot(X - x, Y - 24)) / blur, 0, 1)


def filmed(alphas, color, backdrop=GREEN):
    cover = np.array(alphas)[..., None]
    scene = cover * color + (1 - cover) * np.linspace(0.75, 1.1, 64)[:, None] * backdrop
    return np.uint8((scene + np.random.default_rng(0).normal(0, 2, scene.shape)).clip(0, 255))


def keyed(source, backdrop=GREEN, **options):
    clip = read_clip(source, key_color=backdrop, key_tolerance=20, **options)
    return np.array([frame.pixels for frame in clip]).astype(int)


@pytest.fixture
def compressed(ffmpeg, tmp_path):
    def compressed(frames):
        (tmp_path / "raw").write_bytes(frames.tobytes())
        raw = "-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "64x48", "-i", tmp_path / "raw"
        ffmpeg(*raw, "-pix_fmt", "yuv420p", "-crf", 18, "-g", 3, tmp_path / "in.mp4")
        return tmp_path / "in.mp4"

    return compressed


@pytest.mark.parametrize("backdrop", [GREEN, BLUE])
@pytest.mark.parametrize("color", [(20, 20, 20), (240, 240, 240), (225, 170, 140), (220, 30, 30)])
@pytest.mark.parametrize("blur", [1, 6])
def test_an_edge_gets_its_true_alpha_and_the_subjects_colour(backdrop, color, blur):
    truth = disc(blur=blur)
    (pixels,) = keyed(filmed([truth], color, backdrop), backdrop)
    alpha, edge = pixels[..., 3] / 255, (truth > 0) & (truth < 1)
    assert np.abs(alpha - truth)[edge].mean() < 0.08
    assert np.abs(alpha - truth)[~edge].max() < 0.2
    assert (np.abs(pixels[..., :3] - color).max(axis=-1) * alpha)[edge].mean() < 12


def test_in_video_a_still_outline_stays_still_and_keeps_no_green(compressed):
    frames = keyed(compressed(filmed([disc()] * 8, (150, 150, 150))))
    assert (frames[..., 3] == frames[0, ..., 3]).all()
    assert np.count_nonzero((frames[0, ..., 3] > 127) != (disc() > 0.5)) < 20
    red, green, blue, alpha = np.moveaxis(frames, -1, 0)
    assert (green - np.maximum(red, blue))[alpha > 127].max() < 16


def test_a_moving_subject_leaves_no_trail():
    truth = np.array([disc(x, blur=3) for x in np.arange(20, 44, 0.7)])
    alpha = keyed(filmed(truth, (20, 20, 20)))[..., 3] / 255
    assert np.abs(alpha - truth).max() < 0.35
    assert not alpha[-1, :, :24].any()


def test_the_inside_is_left_alone_and_an_exact_backdrop_is_unblended_too():
    cover = disc(blur=3)[..., None]
    frame = np.uint8(np.rint(cover * (250, 250, 250) + (1 - cover) * GREEN))
    frame[20:28, 28:36] = 120, 230, 150
    (pixels,) = keyed([frame])
    assert (pixels[20:28, 28:36] == (120, 230, 150, 255)).all()
    assert np.abs(pixels[..., 3] / 255 - cover[..., 0]).max() < 0.15


def test_an_exact_key_on_a_filmed_backdrop_names_the_way_out(compressed, tmp_path):
    source, path = compressed(filmed([disc()] * 2, (150, 150, 150))), tmp_path / "a.apng"
    (notice,) = convert(source, path, key_color=GREEN)["notices"]
    assert "--key-tolerance 20" in notice.replace("`key_tolerance=", "--key-tolerance ")
    assert not convert(source, path, key_color=GREEN, key_tolerance=20, matte="red")["notices"]
