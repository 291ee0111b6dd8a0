"""An Aseprite sprite as clips: one for each tag, one for the frames that have none, and all."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path

from anim_dither.edit.passes import Frames
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame, Table
from anim_dither.model.limits import check_frame_size
from anim_dither.model.table import changing_table, mixing_layers, painted, stand_ins
from anim_dither.options.settings import Settings
from anim_dither.read.aseprite.drawing import Painter
from anim_dither.read.aseprite.parser import FILE_MAGIC, FRAME_MAGIC, HEADER_BYTES, parse
from anim_dither.read.aseprite.sprite import (
    INDEXED,
    DamageError,
    LayerChain,
    Sprite,
    UnsupportedError,
    layer_path,
)
from anim_dither.read.aseprite.timeline import WholeSprite, along_timeline, pivot_of_slices
from anim_dither.read.damage import unreadable
from anim_dither.read.paths import SPRITE_SUFFIXES
from anim_dither.runtime.report import Notify

_ADOBE_SWATCHES = b"ASEF\0\1"  # Adobe Swatch Exchange, whose files also end in .ase.
_MOST_BYTES = 2**29  # The file is held in memory. Large real ones have a few dozen MiB.


def is_aseprite(head: bytes, path: Path) -> bool:
    """Adobe's swatches count too, so that they are refused for what they are."""
    # By chance, another format may have the first magic number there.
    is_confirmed = (
        _magic(head, HEADER_BYTES) == FRAME_MAGIC or path.suffix.lower() in SPRITE_SUFFIXES
    )
    return (_magic(head, 0) == FILE_MAGIC and is_confirmed) or head.startswith(_ADOBE_SWATCHES)


def _magic(head: bytes, block: int) -> int:
    return int.from_bytes(head[block + 4 : block + 6], "little")


def open_aseprite(path: Path, name: str, settings: Settings, notify: Notify) -> list[Clip]:
    if settings.grid:
        raise AnimDitherError(
            f"{name}: --grid cuts only images; export this sprite as a PNG, or leave --grid out"
        )
    sprite = load_sprite(path, name)
    _pick_layers(name, sprite, settings)
    check_frame_size(name, *sprite.size)
    if not sprite.has_square_pixels:
        notify(f"{name}: its pixels are not square, but are shown square, as on an exported sheet")
    if not sprite.is_srgb:
        notify(f"{name}: its colour profile is not applied, so that its colours keep their values")
    pivot = pivot_of_slices(name, sprite.pivots, sprite.size, notify)
    table = _kept_table(name, sprite) if settings.keep_indices else None

    def clip(title: str, numbers: list[int], plays: int) -> Clip:
        return Clip(
            f"{name} ({title})" if title else name,
            partial(_frames, name, sprite, numbers, table),
            plays,
            expected_frames=len(numbers),
            files=(path,),
            title=title or Path(name).stem,
            pivot=pivot,
            table=table,
        )

    clips = [clip(*animation) for animation in _animations(name, sprite, notify)]
    numbers = list(range(len(sprite.frames)))
    if whole := along_timeline(numbers, sprite.tags, lambda text: notify(f"{name}: {text}")):
        clips.append(WholeSprite(**vars(clip("", *whole)), parts=len(clips)))
    return clips


def load_sprite(path: Path, name: str) -> Sprite:
    with _explained(name):
        return parse(_contents(path, name))


def _contents(path: Path, name: str) -> bytes:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise UnsupportedError(f"a file of over {_MOST_BYTES >> 20} MiB")
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(name, error) from None
    if data.startswith(_ADOBE_SWATCHES):
        raise AnimDitherError(
            f"{name}: this is an Adobe Swatch Exchange palette, not an Aseprite sprite; "
            "give it as --palette"
        )
    return data


def _pick_layers(name: str, sprite: Sprite, settings: Settings) -> None:
    """Make visible what --layer asks for, and hide what --hide-layer does."""
    chains = list(sprite.layer_chains())

    def named(wanted: str) -> list[LayerChain]:
        if found := [one for one in chains if wanted in (one[-1].name, layer_path(one))]:
            return found
        names = ", ".join(dict.fromkeys(map(layer_path, chains)))
        raise AnimDitherError(f"{name}: there is no layer '{wanted}'; choose one of {names}")

    if picked := [chain for wanted in settings.layer for chain in named(wanted)]:
        asked = {chain[-1].number for chain in picked}
        on_the_way = {layer.number for chain in picked for layer in chain}
        for *groups, layer in chains:  # What is hidden inside a picked group stays so.
            is_inside = any(group.number in asked for group in groups)
            layer.visible = layer.number in on_the_way or (layer.visible and is_inside)
    for *_, layer in (chain for wanted in settings.hide_layer for chain in named(wanted)):
        layer.visible = False


def _animations(name: str, sprite: Sprite, notify: Notify) -> Iterator[tuple[str, list[int], int]]:
    """Each one's title, the numbers of its frames, and how often it plays."""
    timeline = range(len(sprite.frames))
    untagged = set(timeline)
    for tag in sprite.tags:
        numbers = list(timeline[tag.first : tag.last + 1])
        if not numbers or len(numbers) != tag.length:
            notify(f"{name}: {tag.name!r} names frames that are not there; they are skipped")
        if numbers:
            untagged -= set(numbers)
            yield tag.name, *tag.played(numbers)
    if untagged:
        yield "", sorted(untagged), 0


def _kept_table(name: str, sprite: Sprite) -> Table | None:
    if sprite.depth != INDEXED:
        return None
    with _explained(name):
        table, *others = (Painter(sprite, frame).table() for frame in sprite.frames)
    if any((other != table).any() for other in others):
        raise changing_table(name)
    return table[: max(sprite.table_length, sprite.transparent_index + 1)]


def _frames(name: str, sprite: Sprite, numbers: list[int], table: Table | None) -> Frames:
    for frame in (sprite.frames[number] for number in numbers):
        with _explained(name):
            painter = Painter(sprite, frame)
            if table is None:
                pixels = painter.pixels()
            elif (indices := painter.indices()) is not None:
                pixels = painted(name, indices, stand_ins(table))
            else:
                raise mixing_layers(name)
        yield Frame(pixels, Fraction(frame.milliseconds, 1000))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        raise AnimDitherError(
            f"{name}: the sprite is damaged or cut short ({error}); use a whole copy"
        ) from None
    except UnsupportedError as error:
        raise AnimDitherError(
            f"{name}: anim-dither cannot draw {error}; export a sheet with its JSON from "
            "Aseprite, and give that"
        ) from None
    except MemoryError:
        raise AnimDitherError(f"{name}: not enough memory to draw it; use a smaller one") from None
