"""Saying why a video cannot be read. Only a sign of damage is called damage."""

import math
import re
from fractions import Fraction

from anim_dither.errors import AnimDitherError
from anim_dither.read.video.ffmpeg_log import Log
from anim_dither.runtime.ffmpeg import GET_FFMPEG

TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}  # ffmpeg would draw any .txt as a terminal.
MAY_NAME_OTHERS = (
    "this kind of file may lead to other files, so it is not taken as an upload; "
    "name it on the command line"
)

_EXPORT = "export it as an H.264 MP4 or as PNG frames"
_NOT_HANDLED = re.compile(
    r"not (yet )?implemented|not supported|unsupported|patches welcome|impossible to convert"
    r"|error reinitializing filters|no path between colorspaces",
    re.IGNORECASE,
)


def why_unreadable(container: str, log: Log) -> str:
    """For a file that gave not even one picture."""
    header, complaint = "\n".join(log.header), log.complaint or ""
    if not (container or complaint):
        return f"ffmpeg stopped without a word; {GET_FFMPEG}"
    if "Format not on whitelist" in complaint:
        return MAY_NAME_OTHERS
    if "whitelist" in complaint:
        return "it points to something that is not a local file; download the video first"
    if "moov atom" in complaint:
        return (
            "not a video, or one that is cut short or damaged (it has no index); use a whole copy"
        )
    if size := re.search(r"Picture size (\d+x\d+)", complaint):
        return f"{size[1]} is over the limit for a frame; use a smaller picture"
    if not container or container in TEXT_FORMATS:
        return "not a video or an image, or too damaged to open; give a video, images or a folder"
    stream = re.search(r"^  Stream #0:.*: Video: (?!.*attached pic)([^,\n]*)", header, re.MULTILINE)
    if not stream:
        held = "only audio" if ": Audio: " in header else "no pictures"
        return f"it holds {held} and no video; give a video, images or a folder"
    if re.search(r"no decoder found|decoder .*not found", complaint, re.IGNORECASE):
        return f"{log.program} has no decoder for its format, {stream[1]}; {_EXPORT}"
    if _NOT_HANDLED.search(complaint):
        return f"{log.program} does not handle this kind of {stream[1]} ({complaint}); {_EXPORT}"
    return f"no picture could be decoded ({complaint or 'it is empty'}); use a whole copy"


def failure(name: str, log: Log, readable: Fraction) -> AnimDitherError:
    """For a pass that ffmpeg gave up."""
    if log.damage and not _NOT_HANDLED.search(log.complaint or ""):
        return damaged(name, log.damage, readable)
    cause = log.complaint or "it stopped without a word"
    return AnimDitherError(
        f"{name}: {log.program} could not convert it ({cause}); {_EXPORT}{_salvage(readable)}"
    )


def damaged(name: str, cause: str, readable: Fraction) -> AnimDitherError:
    return AnimDitherError(
        f"{name}: the video is damaged or cut short ({cause}); use a whole copy{_salvage(readable)}"
    )


def _salvage(readable: Fraction) -> str:
    seconds = math.floor(readable * 100) / 100
    return f", or --end {seconds:g} to take what can be read" if seconds else ""
