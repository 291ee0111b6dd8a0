"""Writing a dithered video: an animation like any other, with the input's sound."""

import subprocess
from dataclasses import replace
from functools import partial
from pathlib import Path

from anim_dither.errors import AnimDitherError
from anim_dither.job.context import Job
from anim_dither.job.export import export_animation
from anim_dither.job.size.limit import Attempt
from anim_dither.model.clip import Clip
from anim_dither.model.scan import ScannedClip
from anim_dither.read.paths import IMAGE_SUFFIXES
from anim_dither.read.video.ffmpeg import executable
from anim_dither.read.video.probe import probe
from anim_dither.write import Format
from anim_dither.write.video import CODECS, Encoding, Sound, VideoWriter


def export_video(job: Job, scanned: ScannedClip, path: Path, format: Format) -> Attempt:
    """The codec's rate factor follows --quality alone, so --max-size never smears the dither."""
    try:
        ffmpeg = executable()
    except RuntimeError:
        raise AnimDitherError(f"{path}: no ffmpeg was found; reinstall imageio-ffmpeg") from None
    codec, settings = CODECS[format], job.settings
    # At an even scale, the pixels that share a colour have the same one anyway.
    full_chroma = codec.full_chroma and settings.scale % 2 == 1
    sound = _sound(job, scanned.clip, path, ffmpeg)
    quality = settings.quality_for(job.palette)
    encoding = Encoding(ffmpeg, codec, quality, settings.effort, full_chroma, sound, job.cleanup)
    result = export_animation(
        job, scanned, path, replace(format, writer=partial(VideoWriter, encoding))
    )
    summary = result.summary
    size = summary["width"], summary["height"]
    summary["width"], summary["height"] = padded = tuple(map(encoding.padded, size))
    if padded != size:
        job.reporter.notice(
            "{}: {} needs even sides, so {}x{} becomes {}x{} by repeating the edge".format(
                path, format.name, *size, *padded
            )
        )
    return result


def _sound(job: Job, clip: Clip, path: Path, ffmpeg: str) -> Sound | None:
    settings, notify = job.settings, job.reporter.notice
    videos = (file for file in clip.files if file.suffix.lower() not in IMAGE_SUFFIXES)
    source = next((file for file in videos if _has_sound(file, ffmpeg)), None)
    if source is None:
        return None
    if len(clip.files) > 1:
        notify(f"{path}: the sound is left out, since several inputs are joined")
        return None
    retiming = {
        "--speed": settings.speed not in (None, 1),
        "--delays": settings.delays,
        "--bounce": settings.bounce,
    }
    for flag, is_given in retiming.items():
        if is_given:
            notify(f"{path}: the sound is left out, since {flag} changes the timing")
            return None
    origin = probe(source, str(source)).origin  # Our time starts at the first picture.
    return Sound(source, origin + (settings.start or 0), settings.end and origin + settings.end)


def _has_sound(file: Path, ffmpeg: str) -> bool:
    source = ("-protocol_whitelist", "file", "-i", f"file:{file.absolute()}")
    trial = subprocess.run(
        [ffmpeg, "-nostdin", *source, "-map", "0:a:0", "-frames:a", "1", "-f", "null", "-"],
        capture_output=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    return trial.returncode == 0
