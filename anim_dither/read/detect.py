"""Which reader opens a file. Its first bytes decide, so a wrong extension does no harm."""

import re
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.canvas import on_one_canvas
from anim_dither.edit.geometry import reframe
from anim_dither.errors import AnimDitherError
from anim_dither.formats import numbered
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read.aseprite.opener import is_aseprite, open_aseprite
from anim_dither.read.aseprite.timeline import kept_apart, played_whole
from anim_dither.read.atlas.json_file import is_json
from anim_dither.read.atlas.opener import open_atlas
from anim_dither.read.damage import unreadable
from anim_dither.read.flic.opener import is_flic, open_flic
from anim_dither.read.image import extras
from anim_dither.read.image.opener import Still, open_image, tagged_plays
from anim_dither.read.paths import IMAGE_SUFFIXES
from anim_dither.read.streams import InputFile
from anim_dither.read.video.opener import open_picture, open_video
from anim_dither.read.video.probe import Video, probe
from anim_dither.read.video.trouble import MAY_NAME_OTHERS
from anim_dither.runtime.report import Notify

_HEAD_BYTES = 256
# The usual video containers: MP4 and QuickTime but not HEIF, Matroska, AVI, Flash, Ogg and MPEG.
_VIDEO = re.compile(
    rb"....ftyp(?!avi[fs]|m[is]f1|he[iv])|\x1aE\xdf\xa3|RIFF....AVI |FLV\x01|OggS|\0\0\x01\xba",
    re.DOTALL,
)
_DEMUXERS = {b"\xff\xd8\xff": "jpeg_pipe", b"P7\n": "pam_pipe"}  # ffmpeg is unsure of these.
# ffmpeg would play whatever JPEG pictures it finds inside these.
_DOCUMENTS = {
    b"%PDF": "a PDF is not read; export its pages as PNG, as `pdftoppm -png FILE page` does",
    b"%!PS": "PostScript is not read; export its pages as PNG",
    b"PK\3\4": "a ZIP archive or a document in one is not read; unpack it, or export PNG files",
    b"\xd0\xcf\x11\xe0": "an Office document is not read; export it as a video or as PNG files",
}


class Timeline(Enum):
    """Whether a source's animations play one after another, and so what --start counts from."""

    APART = auto()  # Each has its own time, as in an atlas.
    JOINED = auto()  # They play in turn.
    SHARED = auto()  # They play in turn with those of other files.


class Reader(NamedTuple):
    """A format with a reader of our own.

    Attributes:
        matches: Takes the file's first bytes and its path.
        open: Takes its path and its name; gives the clips, not yet cropped or resized.
        stands_alone: Whether such a file names no other.
    """

    matches: Callable[[bytes, Path], bool]
    open: Callable[[Path, str, Settings, Notify], list[Clip]]
    stands_alone: bool = True


# What no row matches is tried as an image, and then as a video.
READERS: list[Reader] = [
    Reader(
        lambda head, _: is_flic(head),
        lambda path, name, settings, _: [open_flic(path, name, settings.keep_indices)],
    ),
    Reader(is_aseprite, open_aseprite),
    Reader(is_json, open_atlas, stands_alone=False),
]


def open_file(
    file: InputFile, settings: Settings, notify: Notify, timeline: Timeline
) -> list[Clip] | list[Still]:
    """The file's animations, cropped and resized, or else its stills."""
    path, name = file.path, file.name
    head = read_head(path, name)
    if not is_aseprite(head, path):
        mention_no_layers(settings, notify)
    for reader in READERS:
        if reader.matches(head, path):
            if file.is_sealed and not reader.stands_alone:
                raise AnimDitherError(f"{name}: {MAY_NAME_OTHERS}")
            clips = _animations(
                reader.open(path, name, settings, notify), settings, timeline, notify
            )
            return [reframe(clip, settings, notify) for clip in clips]
    if _VIDEO.match(head):
        video = probe(path, name, is_sealed=file.is_sealed)
        return [_video(path, name, video, settings, notify, timeline)]
    if refusal := next((text for mark, text in _DOCUMENTS.items() if head.startswith(mark)), None):
        raise AnimDitherError(f"{name}: {refusal}")

    return _open_pictures(file, head, settings, notify, timeline)


def mention_no_layers(settings: Settings, notify: Notify) -> None:
    idle = dict.fromkeys(("layer", "hide_layer"), "only an Aseprite sprite has layers to pick")
    settings.notify_idle(notify, idle, "pictures, video or an atlas")


def _animations(
    clips: list[Clip], settings: Settings, timeline: Timeline, notify: Notify
) -> list[Clip]:
    """One file's. With `Timeline.APART` and none picked, a `WholeSprite` may still follow them."""
    wanted, parts = settings.animations, kept_apart(clips)
    if not wanted and timeline is not Timeline.APART:
        return on_one_canvas(played_whole(clips))
    for at, title in enumerate(numbered.distinct([clip.title for clip in parts])):
        if title != (own := parts[at].title):
            parts[at] = replace(parts[at], title=title)
            if not wanted or own in wanted:
                notify(f"{parts[at].name}: '{own}' is there twice, so this one is '{title}'")
    if timeline is Timeline.APART:
        return parts if wanted else parts + clips[len(parts) :]
    # Only the animations that are wanted decide the size of their shared canvas.
    picked = on_one_canvas([clip for clip in parts if clip.title in wanted])
    return picked + [clip for clip in parts if clip.title not in wanted]


def _open_pictures(
    file: InputFile, head: bytes, settings: Settings, notify: Notify, timeline: Timeline
) -> list[Clip] | list[Still]:
    """Pillow reads what it can read rightly. ffmpeg gets the rest, which may prove a video."""
    path, name = file.path, file.name
    is_named_image = path.suffix.lower() in IMAGE_SUFFIXES
    is_stream = extras.is_picture_stream(path, head)
    if is_stream and is_named_image:
        notify(f"{name}: further pictures follow its first; to use them all, pipe it in as -")
    plays = tagged_plays(path, name, head)
    image = None
    if plays is None and (is_named_image or not is_stream):
        image = open_image(path, name, head, notify, settings.keep_indices)
    if image is None:
        demuxer = next((known for mark, known in _DEMUXERS.items() if head.startswith(mark)), None)
        video = probe(path, name, may_be_still=True, demuxer=demuxer, is_sealed=file.is_sealed)
        if not (video.is_single and (video.is_picture_stream or head[4:8] == b"ftyp")):
            clip = _video(path, name, video, settings, notify, timeline)
            return [replace(clip, plays=plays or 0)]
        if remark := extras.remark(path, head, video.codec):
            notify(f"{name}: {remark}")
        image = [open_picture(path, name, video, notify)]
    has_more = is_stream or extras.is_followed_by_another(path, head, may_guess=not is_named_image)
    if has_more and is_named_image and not is_stream:
        notify(f"{name}: further files follow its first, and are left out; give them one by one")
    if has_more and not is_named_image:
        raise AnimDitherError(
            f"{name}: it holds several files one after another, and only {extras.PIPED_FORMATS} "
            "pictures can be read that way; use one of those, or name the files"
        )
    return [reframe(image, settings, notify)] if isinstance(image, Clip) else image


def _video(
    path: Path, name: str, video: Video, settings: Settings, notify: Notify, timeline: Timeline
) -> Clip:
    if timeline is Timeline.SHARED:  # It cannot tell which frames the longer whole will drop.
        fps = settings.fps if video.is_picture_stream else None
        settings = replace(settings, start=None, end=None, fps=fps)
    return open_video(path, name, video, settings, notify)


def has_own_reader(path: Path, name: str) -> bool:
    """Only such files hold named animations."""
    head = read_head(path, name)
    return any(reader.matches(head, path) for reader in READERS)


def read_head(path: Path, name: str) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise unreadable(name, error) from None
    if not head:
        raise AnimDitherError(f"{name}: it is empty; give a video, images or a folder")
    return head
