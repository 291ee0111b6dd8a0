import numpy as np

from anim_dither import convert, read_clip
from tests.write.playback import in_ffmpeg, in_pillow


def test_a_filmed_street_comes_out_stable_true_and_the_same_in_both_decoders(media, tmp_path):
    video, path = media / "video" / "vtest.avi", tmp_path / "street.gif"
    summary = convert(video, path, width=480, end=3)
    pictures, delays = in_pillow(path)
    source = np.array([frame.pixels for frame in read_clip(video, width=480, end=3)])
    assert (summary["unstable_pixels"], sum(delays)) == (0, 3000)
    assert np.array_equal(in_ffmpeg(path, (360, 480)), pictures)
    assert np.abs(pictures.astype(np.int16) - source)[..., :3].mean() < 4
