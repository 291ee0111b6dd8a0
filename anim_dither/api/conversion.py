"""A whole conversion."""

import os
from collections.abc import Iterable, Sequence
from typing import Unpack, cast, overload

from anim_dither.api.caller import calling, documented
from anim_dither.errors import SettingsError
from anim_dither.job import Output, run_job
from anim_dither.model.summary import Summary
from anim_dither.options.keywords import Keywords
from anim_dither.options.settings import OPTIONS, Settings
from anim_dither.read import Source


@overload
def convert(  # type: ignore[overload-overlap]
    source: Source, output: Output, *, progress: bool = False, **settings: Unpack[Keywords]
) -> Summary: ...
@overload
def convert(
    source: Source,
    output: Sequence[Output],
    *,
    progress: bool = False,
    **settings: Unpack[Keywords],
) -> list[Summary]: ...
@documented(OPTIONS)
def convert(
    source: Source,
    output: Output | Sequence[Output],
    *,
    progress: bool = False,
    **settings: Unpack[Keywords],
) -> Summary | list[Summary]:
    """Do what the command does, and return its summary: one for each output, if given a list.

    >>> convert("clip.mp4", "clip.gif", width=480, end=10)["bytes"]  # doctest: +SKIP

    Args:
        source: A path, several, a binary file, an array, Pillow images, `Frame`s, a generator of
            any such pictures, a `Clip`, or a dictionary of named animations.
        output: A path, whose ending picks the format, or a binary file together with `format`.
        progress: Show a progress bar, in a terminal or a notebook.

    Raises:
        SettingsError: A setting is wrong, whatever the input.
        AnimDitherError: An input cannot be read, or an output cannot be made.
    """
    several = not _is_output(output) and isinstance(output, Iterable)
    outputs = cast(list[Output], list(cast(Iterable[object], output)) if several else [output])
    for one in outputs:
        if not _is_output(one):
            raise SettingsError(
                f"`output` cannot be of type {type(one).__name__}: use a path or a binary file"
            )
    with calling(source, outputs, settings, progress=progress) as caller:
        summaries = run_job(source, outputs, Settings.from_keywords(settings), caller)
    return summaries if several else summaries[0]


def _is_output(output: object) -> bool:
    return isinstance(output, str | os.PathLike) or hasattr(output, "write")
