"""`inspect`: what a GIF, APNG, FLIC or Aseprite sprite shows, whoever made it."""

from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import IO, NotRequired, TypedDict

import numpy as np

from anim_dither.delta import Stability
from anim_dither.errors import AnimDitherError
from anim_dither.formats import numbered, png
from anim_dither.formats.flic import FLI_MAGIC
from anim_dither.lab.matching import SourceCursor, read_like
from anim_dither.lab.measures import Fidelity, measure_name
from anim_dither.model.clip import Clip, Rect, differing, packed
from anim_dither.options.settings import OPTIONS, READ_OPTIONS, Settings
from anim_dither.read import Source, read_clip
from anim_dither.read.aseprite.opener import is_aseprite, load_sprite
from anim_dither.read.aseprite.sprite import LayerKind, Sprite, layer_path
from anim_dither.read.flic.opener import is_flic
from anim_dither.read.image import gif
from anim_dither.read.streams import as_file
from anim_dither.runtime.report import Notify, Reporter
from anim_dither.write import FORMATS, Format

_HEAD_BYTES = 256
_ASEPRITE = Format("Aseprite", None, alpha="soft", mix="light")


class LayerListing(TypedDict):
    """`name` starts with those of the layer's groups, as in `arm/hand`."""

    name: str
    group: bool
    visible: bool


class TagListing(TypedDict):
    """Frames count from 1, as Aseprite shows them. A `repeat` of 0 is endless."""

    name: str
    first: int
    last: int
    direction: str
    repeat: int


class Inspection(TypedDict):
    """A plain dictionary, the same that `--json` prints.

    Only a sprite has layers and tags, and those after them need a source. `seam_pixels` differ
    between the last frame and the first, where the source does not. `quality_measure` names the
    figure that suits `mix`: the one given, or else the format's default.
    """

    input: str
    format: str
    bytes: int
    frames: int
    width: int
    height: int
    duration: float
    plays: int
    colors: int
    transparent: bool
    changed_pixels: int
    delays: list[float]
    changed_by_frame: list[int]
    rectangles: list[Rect]
    notices: list[str]
    layers: NotRequired[list[LayerListing]]
    tags: NotRequired[list[TagListing]]
    unstable_pixels: NotRequired[int]
    seam_pixels: NotRequired[int]
    mix: NotRequired[str]
    quality_measure: NotRequired[str]
    screen_psnr: NotRequired[float | None]
    light_psnr: NotRequired[float | None]
    blurred_psnr: NotRequired[float | None]
    psnr: NotRequired[float | None]


def inspect(
    name: str | IO[bytes], source: Source | None, settings: Settings, reporter: Reporter
) -> Inspection:
    """The settings describe how the animation was made from the source, so they apply to that."""
    file = as_file(name)  # A stream's copy lasts as long as this.
    animation = read_clip(file.path if file.copy else name, Settings(), reporter.notice)
    animation = replace(animation, name=file.name) if file.copy else animation
    format = _format_of(animation)
    used = set() if source is None else READ_OPTIONS | {"scale", "mix", "threads"}
    why = "it needs --source" if source is None else "it does not change the source"
    settings.notify_idle(reporter.notice, dict.fromkeys(OPTIONS.keys() - used, why))
    durations, changed, rectangles = [], [], []
    colors, before = np.empty(0, np.uint32), None
    with closing(iter(reporter.track(animation, "reading"))) as frames:
        for frame in frames:
            painted = differing(frame.pixels if before is None else before, frame.pixels)
            fresh = packed(frame.pixels) if before is None else packed(frame.pixels)[painted]
            colors, before = np.union1d(colors, fresh), frame.pixels
            durations.append(frame.duration)
            changed.append(int(np.count_nonzero(painted)))
            rectangles.append(Rect.around(painted))
    height, width, _ = frame.pixels.shape
    inspection = Inspection(
        input=animation.name,
        format="PNG" if format.name == "APNG" and len(durations) == 1 else format.name,
        bytes=animation.files[0].stat().st_size,
        frames=len(durations),
        width=width,
        height=height,
        duration=float(sum(durations)),
        plays=animation.plays,
        colors=len(colors),
        transparent=bool(colors[0] >> 24 < 255),
        changed_pixels=sum(changed),
        delays=list(map(float, durations)),
        changed_by_frame=changed,
        rectangles=rectangles,
        notices=reporter.notices,
    )
    if format is _ASEPRITE:
        _list_parts(load_sprite(animation.files[0], animation.name), inspection)
    if source is not None:
        length = sum(durations, Fraction())
        original = read_like(source, (width, height), length, format, settings, reporter.notice)
        inspection["mix"] = settings.mix or format.mix
        inspection["quality_measure"] = measure_name(inspection["mix"])
        _measure_against(
            original, reporter.track(animation, "comparing"), inspection, reporter.notice
        )
    return inspection


def _format_of(animation: Clip) -> Format:
    if len(animation.files) == 1:
        with animation.files[0].open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith(gif.SIGNATURES):
            return FORMATS[".gif"]
        if head.startswith(png.SIGNATURE):
            return FORMATS[".apng"]
        if is_aseprite(head, animation.files[0]):
            return _ASEPRITE
        if is_flic(head):
            is_fli = int.from_bytes(head[4:6], "little") == FLI_MAGIC
            return FORMATS[".fli" if is_fli else ".flc"]
    raise AnimDitherError(
        f"{animation.name}: inspect reads one GIF, APNG, FLIC or Aseprite file; name one, and give "
        "what it was made from as --source"
    )


def _list_parts(sprite: Sprite, inspection: Inspection) -> None:
    inspection["layers"] = [
        LayerListing(
            name=layer_path(chain),
            group=chain[-1].kind == LayerKind.GROUP,
            visible=all(layer.visible for layer in chain),
        )
        for chain in sprite.layer_chains()
    ]
    names = numbered.distinct([tag.name for tag in sprite.tags])  # As --animation takes them.
    inspection["tags"] = [
        TagListing(name=name, first=first + 1, last=last + 1, direction=direction, repeat=repeat)
        for name, (_, first, last, direction, repeat) in zip(names, sprite.tags, strict=True)
    ]


def _measure_against(source: Clip, animation: Clip, inspection: Inspection, notify: Notify) -> None:
    fidelity, stability, now, before = Fidelity(), Stability(), Fraction(), None
    moved = np.zeros((inspection["height"], inspection["width"]), np.bool_)
    with closing(iter(source)) as originals, closing(iter(animation)) as frames:
        cursor = SourceCursor(originals, source.timed)
        for frame in frames:
            changed = differing(frame.pixels if before is None else before, frame.pixels)
            original, moving = cursor.seek(now, frame.duration, is_new=bool(changed.any()))
            fidelity.add(original, frame.pixels, float(frame.duration))
            if before is None:
                first, first_original = frame.pixels, original
            moved |= moving
            # A FLIC waits by repeating frames, and may show a change one of them late.
            if before is None or changed.any():
                stability.count(changed, moved)
                moved[:] = False
            now, before = now + frame.duration, frame.pixels
        if not cursor.ends_near(now):
            notify(
                f"{source.name} does not last {float(now):.2f} s as {animation.name} does, so "
                "frames may be mismatched; give the time options that it was made with"
            )
    inspection["unstable_pixels"] = stability.unstable_pixels
    jumps = differing(first, frame.pixels) & ~differing(first_original, original)
    inspection["seam_pixels"] = int(np.count_nonzero(jumps))
    inspection["screen_psnr"], inspection["light_psnr"] = fidelity.screen_psnr, fidelity.light_psnr
    inspection["blurred_psnr"], inspection["psnr"] = fidelity.blurred_psnr, fidelity.psnr
