"""Speaking to a Python caller: help, errors and notices name keywords, not flags."""

import inspect
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip
from anim_dither.options.settings import OPTIONS
from anim_dither.options.wording import as_keywords, keyword_help
from anim_dither.runtime.progress import ProgressReporter
from anim_dither.runtime.report import Reporter

Function = TypeVar("Function", bound=Callable[..., object])


def documented(names: Collection[str]) -> Callable[[Function], Function]:
    """Add the text of these options to a function's or a class's docstring."""

    def decorate(function: Function) -> Function:
        shown = (option for name, option in OPTIONS.items() if name in names)
        function.__doc__ = f"{inspect.getdoc(function)}\n{keyword_help(OPTIONS.values(), shown)}"
        return function

    return decorate


class Caller(Reporter):
    """One call's notices and errors. Names among its `arguments` are never reworded."""

    def __init__(self, *arguments: object) -> None:
        super().__init__()
        self._names = {name for argument in arguments for name in _names_in(argument)}

    def notice(self, text: str) -> None:
        super().notice(self._reworded(text))

    def show(self, text: str) -> None:
        super().show(self._reworded(text))

    @contextmanager
    def rewording_errors(self) -> Iterator[None]:
        try:
            yield
        except AnimDitherError as error:
            error.args = (self._reworded(str(error)),)
            raise

    def _reworded(self, text: str) -> str:
        return as_keywords(text, OPTIONS.values(), self._names)


class _WatchingCaller(Caller, ProgressReporter):
    """A caller who is shown a progress bar."""


@contextmanager
def calling(*arguments: object, progress: bool = False) -> Iterator[Caller]:
    """Wraps the body of each public function."""
    caller = (_WatchingCaller if progress else Caller)(*arguments)
    with caller.rewording_errors():
        yield caller


def _names_in(argument: object, depth: int = 2) -> Iterator[str]:
    """The caller's own text. Two levels reach the files in a dictionary of animations."""
    if isinstance(argument, str | os.PathLike):
        yield os.fsdecode(argument)
        yield os.path.basename(os.fsdecode(argument))  # noqa: PTH119
    elif isinstance(argument, Clip):
        yield from (argument.name, argument.title)
    elif depth and isinstance(argument, Mapping | list | tuple):
        items: Sequence[object] = (
            [*argument, *argument.values()] if isinstance(argument, Mapping) else argument
        )
        for item in items:
            yield from _names_in(item, depth - 1)
