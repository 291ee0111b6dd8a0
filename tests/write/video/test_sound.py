import io
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from imageio_ffmpeg import get_ffmpeg_exe

from anim_dither import AnimDitherError, convert, read_clip

RATE = 48000
PICTURE = "-f lavfi -i color=gray:s=32x32:r=10:d=2"
BEEP = "0.6*sin(3000*t)*between(t,1,1.2)"


@pytest.fixture(scope="module")
def film(ffmpeg, tmp_path_factory):
    """Makes two seconds of video, whose sound has a formula for each channel."""

    def film(name, channels=BEEP, options=""):
        path = tmp_path_factory.mktemp("film") / name
        sound = f"aevalsrc='{channels}':d=2:s={RATE}"
        ffmpeg(*PICTURE.split(), "-f", "lavfi", "-i", sound, *options.split(), path)
        return path

    return film


@pytest.fixture(scope="module")
def beep(ffmpeg, tmp_path_factory):
    """A beep from 1.0 to 1.2 s after the first picture, which the sound begins before."""
    path = tmp_path_factory.mktemp("beep") / "beep.mkv"
    sound = "-f lavfi -i aevalsrc='sin(3000*t)*between(t,1.5,1.7)':d=2.5"
    ffmpeg(*f"-itsoffset 0.5 {PICTURE} {sound} -fps_mode passthrough -c:a flac".split(), path)
    return path


@pytest.fixture
def heard(ffmpeg, tmp_path):
    """Converts, and gives the first channel's samples (None without sound) and the notices."""

    def heard(source, ending="mp4", **options):
        path = tmp_path / f"a.{ending}"
        notices = convert(source, path, palette="bw", **options)["notices"]
        try:
            raw = ffmpeg("-i", path, "-af", "pan=mono|c0=c0", "-ar", RATE, "-f", "f32le", "-")
        except subprocess.CalledProcessError:
            return None, notices
        return np.frombuffer(raw, np.float32), notices

    return heard


def beeps(samples):
    """When each begins, in seconds."""
    loud = np.flatnonzero(np.abs(samples) > 0.2) / RATE
    return loud[np.diff(loud, prepend=-1) > 0.1].tolist()


@pytest.mark.parametrize("ending", ["mp4", "webm"])
def test_it_is_cut_with_the_pictures(heard, beep, ending):
    samples, notices = heard(beep, ending, start=0.7, end=1.5, fps=5)
    assert [*beeps(samples), len(samples) / RATE] == pytest.approx([0.3, 0.8], abs=0.025)
    assert not notices


@pytest.mark.parametrize(
    ("again", "begins"), [({}, 0.5), ({"start": 0.5}, 0.5), ({"start": 0.2}, 0.3)]
)
def test_it_follows_a_clip_that_was_cut_when_read(heard, beep, again, begins):
    samples, _ = heard(read_clip(beep, start=0.5, end=1.6), **again)
    assert [*beeps(samples), len(samples) / RATE] == pytest.approx(
        [begins, begins + 0.6], abs=0.025
    )


def test_it_comes_from_a_stream_too(heard, beep):
    samples, notices = heard(io.BytesIO(beep.read_bytes()))
    assert beeps(samples) == pytest.approx([1], abs=0.025)
    assert not notices


@pytest.mark.parametrize("when_read", [False, True])
@pytest.mark.parametrize(
    "options", [{"speed": 2}, {"delays": 50}, {"bounce": True}, {"reverse": True}], ids=str
)
def test_another_timing_leaves_it_out_with_a_notice(heard, beep, options, when_read):
    samples, (notice,) = heard(read_clip(beep, **options)) if when_read else heard(beep, **options)
    assert samples is None
    assert "sound is left out" in notice and next(iter(options)) in notice


def test_joining_leaves_it_out_with_a_notice(heard, beep):
    samples, (notice,) = heard([beep, beep])
    assert samples is None and "joined" in notice


def test_a_programs_own_frames_keep_it_with_a_notice(heard, beep):
    clip = read_clip(beep)
    samples, (notice,) = heard(replace(clip, frames=lambda: iter(clip)))
    assert beeps(samples) == pytest.approx([1], abs=0.025)
    assert "in step only if" in notice


def test_mute_leaves_it_out_in_silence(heard, beep):
    assert heard(beep, mute=True, speed=2) == (None, [])
    assert heard(read_clip(beep, mute=True)) == (None, [])


def test_a_track_that_cannot_be_decoded_gives_way_to_the_next(heard, film):
    path = film("a.mkv", options="-map 0 -map 1 -map 1 -c:a:0 ac3 -c:a:1 flac")
    path.write_bytes(path.read_bytes().replace(b"A_AC3", b"A_NEW"))
    samples, (notice,) = heard(path)
    assert beeps(samples) == pytest.approx([1], abs=0.025)
    assert "track 2" in notice


def test_sound_that_cannot_be_mixed_down_costs_only_itself(heard, film):
    path = film(
        "a.mkv", "|".join([BEEP] * 4) + "':c='ambisonic 1", "-c:a libopus -mapping_family 2"
    )
    samples, (notice,) = heard(path)
    assert samples is None and "sound is left out" in notice


@pytest.mark.parametrize(
    ("channels", "later"),
    [(BEEP, ""), (BEEP, "-output_ts_offset 100"), (f"{BEEP}|{BEEP}", "-output_ts_offset 2.1")],
    ids=["clock runs back", "clock jumps ahead", "channels change"],
)
def test_it_goes_on_where_recordings_are_joined(heard, film, tmp_path, channels, later):
    parts = film("a.ts"), film("b.ts", channels, later)
    (path := tmp_path / "both.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    assert beeps(heard(path)[0]) == pytest.approx([1, 3], abs=0.06)


@pytest.mark.parametrize(("level", "peak"), [(0.9, 0.89), (0.1, 0.24)])
def test_mixing_down_is_turned_down_only_where_it_would_clip(heard, film, level, peak):
    path = film("a.mkv", "|".join([f"{level}*sin(3000*t)*sin(PI*t/2)"] * 6), "-c:a pcm_f32le")
    assert np.abs(heard(path)[0]).max() == pytest.approx(peak, abs=0.03)


def test_a_part_after_its_end_is_silent(heard, film):
    assert heard(film("a.mkv", options="-af atrim=end=0.5"), start=1) == (None, [])


@pytest.mark.parametrize("ending", ["mp4", "webm"])
def test_its_rate_gives_way_to_a_size_limit(heard, film, tmp_path, ending):
    path = film("a.mkv", f"{BEEP}+random(0)/10", "-c:a flac")
    samples, (notice,) = heard(path, ending, max_size="9kB")
    assert (tmp_path / f"a.{ending}").stat().st_size <= 9000
    assert beeps(samples)[0] == pytest.approx(1, abs=0.05)
    assert "kbit/s" in notice
    with pytest.raises(AnimDitherError, match=r"cannot fit.*mute"):
        heard(path, ending, max_size=1500, width=32, fps=10, quality=1)


def test_a_long_still_picture_gives_up_nothing_for_it(heard, film):
    flashing = "fps=50,drawbox=t=fill:c=white:enable='between(t,0.6,0.7)'"
    path = film("a.mkv", f"{BEEP}+random(0)/10", f"-c:a flac -vf {flashing}")
    _, (notice,) = heard(path, "webm", max_size="12kB")
    assert "kbit/s" in notice


@pytest.mark.parametrize("ending", ["mp4", "webm"])
def test_what_fits_a_size_limit_is_left_as_it_is_with_the_picture_first(beep, tmp_path, ending):
    free, limited = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    size = convert(beep, free, palette="bw")["bytes"]
    assert not convert(beep, limited, palette="bw", max_size=size)["notices"]
    assert limited.read_bytes() == free.read_bytes()
    log = subprocess.run([get_ffmpeg_exe(), "-i", free], capture_output=True, text=True).stderr
    assert re.findall(r"Stream #.*?: (Video|Audio)", log) == ["Video", "Audio"]
