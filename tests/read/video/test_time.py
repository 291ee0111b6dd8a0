from fractions import Fraction

import numpy as np
import pytest

from anim_dither.errors import AnimDitherError
from anim_dither.read.video import decoder, ffmpeg

LOSSLESS = "-c:v libx264rgb -qp 0 -g 10"
SOUND = "-f lavfi -i sine=duration=9"
# Frames at 0, 0.1, 0.2, then a pause until 3.3, 3.4, 3.5.
PAUSE = "-vf setpts=PTS+gte(N\\,3)*3/TB -fps_mode passthrough"
TENTH = Fraction(1, 10)


@pytest.fixture
def ffmpeg_runs(monkeypatch):
    runs, enter = [], ffmpeg.Ffmpeg.__enter__
    monkeypatch.setattr(ffmpeg.Ffmpeg, "__enter__", lambda run: runs.append(run) or enter(run))
    return runs


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.nut"])
def test_a_gap_keeps_its_time(read, encode, numbered, name):
    result = read(encode(name, numbered(6), f"{PAUSE} {LOSSLESS}"))
    assert result.reds == [0, 1, 2, 3, 4, 5]
    assert result.durations == [TENTH, TENTH, 31 * TENTH, TENTH, TENTH, TENTH]
    assert not result.notices


@pytest.mark.parametrize(
    "name",
    ["a.mp4", "a.mov", "a.mkv", "a.webm", "a.avi", "a.ts", "a.flv", "a.wmv", "a.mpg", "a.y4m"],
)
def test_every_container_lasts_as_long_as_its_pictures(read, encode, numbered, name):
    sound = {"a.y4m": "", "a.avi": f"{SOUND} -c:a pcm_s16le"}.get(name, SOUND)
    result = read(encode(name, numbered(25, 32, 32, 9), f"{sound} -pix_fmt yuv420p", fps=25))
    assert len(result.durations) == 25
    assert sum(result.durations) == pytest.approx(1, abs=0.01)
    assert not result.notices


@pytest.mark.parametrize("sound", ["", SOUND])
@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_a_closing_pause_is_kept(read, encode, numbered, name, sound):
    hold_last = "-bsf:v setts=duration=if(eq(N\\,4)\\,2/TB\\,DURATION)"
    path = encode(name, numbered(5), f"{sound} {LOSSLESS} {hold_last}")
    assert sum(read(path).durations) == pytest.approx(2.4, abs=0.01)
    assert read(path, fps=2).reds == [0, 4, 4, 4, 4]


@pytest.mark.parametrize("sound", ["", SOUND])
def test_reordered_frames_at_a_varying_rate_keep_their_time(read, encode, numbered, sound):
    path = encode("a.mp4", numbered(6, step=20), f"{sound} {PAUSE} -c:v libx264 -bf 3")
    assert read(path).durations == [TENTH, TENTH, 31 * TENTH, TENTH, TENTH, TENTH]


def test_an_edit_list_hides_the_frames_before_the_cut(read, encode, ffmpeg, numbered, tmp_path):
    whole = encode("a.mp4", numbered(20), LOSSLESS)
    ffmpeg("-ss", 0.5, "-i", whole, "-c", "copy", tmp_path / "cut.mp4")
    result = read(tmp_path / "cut.mp4")
    assert result.reds == list(range(5, 20))
    assert sum(result.durations) == Fraction(3, 2)


def test_time_counts_from_the_first_picture_not_the_sound(read, encode, numbered):
    late = f"{SOUND} -vf setpts=PTS+1/TB -fps_mode passthrough {LOSSLESS}"
    path = encode("a.mkv", numbered(30), late)
    assert sum(read(path).durations) == 3
    assert read(path, start=2, end=2.3).reds == [20, 21, 22]


def test_the_last_frame_of_a_finely_clocked_avi_is_whole(read, encode, ffmpeg, numbered, tmp_path):
    ffmpeg("-i", encode("a.mp4", numbered(20)), "-c", "copy", tmp_path / "a.avi")
    assert sum(read(tmp_path / "a.avi").durations) == 2


def test_a_capture_that_begins_mid_picture_is_read(read, encode, numbered):
    path = encode("a.ts", numbered(60, 32, 32), "-c:v libx264 -g 20 -sc_threshold 0", fps=25)
    path.write_bytes(path.read_bytes()[10 * 188 :])
    assert len(read(path).durations) == 40


def test_joined_recordings_play_through(read, encode, numbered, tmp_path):
    part = encode("a.ts", numbered(50, 32, 32), "-c:v libx264", fps=25).read_bytes()
    (tmp_path / "both.ts").write_bytes(part + part)
    durations = read(tmp_path / "both.ts").durations
    assert len(durations) == 100
    assert sum(durations) == pytest.approx(4, abs=0.05)


def test_start_and_end_cut_inside_frames(read, encode, numbered):
    result = read(encode("a.mp4", numbered(40), LOSSLESS), start=2.25, end=2.52)
    assert result.reds == [22, 23, 24, 25]
    assert result.durations == [TENTH / 2, TENTH, TENTH, TENTH / 5]


@pytest.mark.parametrize("fps", [None, 1])
def test_a_start_inside_a_pause_shows_the_paused_frame(read, encode, numbered, fps):
    result = read(encode("a.mp4", numbered(6), f"{PAUSE} {LOSSLESS}"), start=2, fps=fps)
    assert result.reds[0] == 2
    assert sum(result.durations) == 16 * TENTH


@pytest.mark.parametrize("options", [{"start": 1}, {"start": 50}, {"start": 1, "fps": 2}])
def test_a_start_past_the_end_is_refused(read, encode, numbered, options):
    with pytest.raises(AnimDitherError, match=r"--start .* end at 1 s"):
        read(encode("a.mp4", numbered(10), LOSSLESS), **options)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
@pytest.mark.parametrize(
    "options",
    [
        {"fps": 15},
        {"fps": 7, "start": 0.31},
        {"fps": "12.5", "start": 1.5, "end": 6},
        {"fps": 25, "speed": 3, "start": 2},
        {"fps": 0.1},
    ],
)
def test_shortcuts_change_nothing(read, encode, numbered, monkeypatch, ffmpeg_runs, name, options):
    gap = "-vf setpts=PTS+gte(N\\,100)*1/TB -fps_mode passthrough"
    path = encode(name, numbered(200), f"{gap} {LOSSLESS}", fps=60)
    quick = read(path, **options)
    assert len(ffmpeg_runs) == 2  # One look at the header and one pass: the shortcut held.
    monkeypatch.setattr(decoder, "quickest_plan", lambda *_: decoder.Plan())
    plain = read(path, **options)
    assert (quick.reds, quick.durations, quick.notices) == (plain.reds, plain.durations, [])


def test_millisecond_timestamps_resample_evenly(read, encode, numbered):
    path = encode("a.mkv", numbered(30), LOSSLESS, fps=30)
    assert read(path, fps=15).reds == list(range(0, 30, 2))
    assert read(path, fps=30).reds == list(range(30))


def test_time_options_apply_to_joined_videos_as_a_whole(read, encode, numbered):
    path = encode("a.mp4", numbered(15), LOSSLESS)
    assert read([path, path], start=1.2, end=2.2, fps=5).reds == [12, 14, 1, 3, 5]


def test_a_seek_that_spoils_the_picture_is_not_used(read, media, monkeypatch):
    options = {"start": 10.3, "end": 10.4, "width": 64}
    quick = read(media / "video/cockatoo.mp4", **options)
    monkeypatch.setattr(decoder, "quickest_plan", lambda *_: decoder.Plan())
    assert np.array_equal(quick.pixels, read(media / "video/cockatoo.mp4", **options).pixels)
    assert not quick.notices


@pytest.mark.parametrize(
    ("name", "seconds"),
    [("screen_editor_vfr.mp4", 8.7255), ("roadtrip_10bit.webm", 3), ("flower.mp4", 5.005)],
)
def test_real_videos_keep_their_length(read, media, name, seconds):
    result = read(media / "video" / name, width=32)
    assert sum(result.durations) == pytest.approx(seconds, abs=0.01)
    assert not result.notices
