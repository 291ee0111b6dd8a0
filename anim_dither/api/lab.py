"""The lab's two commands as functions."""

import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any, TypeAlias, Unpack

from anim_dither import lab
from anim_dither.api.caller import calling, documented
from anim_dither.errors import SettingsError
from anim_dither.lab.codec import Decoder, Encoder
from anim_dither.lab.variants import DITHER_NAMES
from anim_dither.options.keywords import Keywords
from anim_dither.options.settings import READ_OPTIONS, Settings, names_in
from anim_dither.read import Source

Description: TypeAlias = str | Mapping[str, Any]


@documented(READ_OPTIONS | names_in("palette", "dither") | {"scale", "quality", "effort", "hold"})
def compare(
    source: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    variants: str | Iterable[Description] | Mapping[str, Mapping[str, Any]] | None = None,
    codec: Encoder | None = None,
    decoder: Decoder | None = None,
    frames: int | None = None,
    progress: bool = False,
    **settings: Unpack[Keywords],
) -> lab.Comparison:
    """Run several dithers on one clip with one palette, and return their figures.

    The dither keywords, `hold`, `codec` and `decoder` together add one row of your own.

    Args:
        output: The page to write, which ends in .html.
        variants: The rows, in place of the standard ones. Each is text such as "queue=4,16", or a
            dictionary of what makes a row of your own, `quality` and a `name`. A dictionary of
            such dictionaries gives their names as its keys.
        codec: A function from (deltas, palette) to bytes. If it yields bytes for each delta, the
            page plots them.
        decoder: A function from those bytes to (height, width) indices for each delta. The row's
            figures then come from what it returns.
        frames: Compare at most this many (default 100, fewer when the picture is large).
    """
    with calling(source, output, variants, settings, progress=progress) as caller:
        keywords: dict[str, Any] = {**settings, "codec": codec, "decoder": decoder}
        own = {
            name: keywords.pop(name, None) for name in (*DITHER_NAMES, "hold", "codec", "decoder")
        }
        own = {name: value for name, value in own.items() if value is not None}
        shared = Settings.from_keywords(keywords)
        rows = lab.parse_variants(_descriptions(variants), shared, own)
        page = None if output is None else _path("output", output)
        return lab.compare(source, page, rows, shared, frames, caller)


@documented(READ_OPTIONS | {"scale", "mix"})
def inspect(
    file: str | os.PathLike[str] | IO[bytes] | bytes,
    source: Source | None = None,
    *,
    progress: bool = False,
    **settings: Unpack[Keywords],
) -> lab.Inspection:
    """Report on any GIF, APNG or FLIC file, or on an Aseprite sprite with its layers and tags.

    Args:
        file: A path, a binary file or bytes.
        source: What it was made from. Its unstable pixels and its error are then measured too, and
            the keywords say how it was made.
    """
    with calling(file, source, settings, progress=progress) as caller:
        chosen = Settings.from_keywords(settings)
        return lab.inspect(_name_or_stream(file), source, chosen, caller)


def _descriptions(variants: object) -> list[Description] | None:
    if isinstance(variants, Mapping):
        if not all(isinstance(keywords, Mapping) for keywords in variants.values()):
            return [variants]
        return [{**keywords, "name": name} for name, keywords in variants.items()]
    if isinstance(variants, Iterable) and not isinstance(variants, str):
        return list(variants)
    return None if variants is None else [variants]  # type: ignore[list-item]


def _name_or_stream(file: Any) -> str | IO[bytes]:
    if isinstance(file, bytes):
        return io.BytesIO(file)
    return file if hasattr(file, "read") else str(_path("file", file))


def _path(keyword: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise SettingsError(f"`{keyword}` cannot be of type {type(value).__name__}: use a path")
    return Path(os.path.expanduser(value))  # noqa: PTH111  # Path raises for an unknown user.
