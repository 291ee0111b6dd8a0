"""Turning the options that `Settings` declares into flags, and back."""

import argparse
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NoReturn

from anim_dither.cli.guidance.completion import complete, is_completing
from anim_dither.cli.guidance.hints import complaint
from anim_dither.cli.terminal import Terminal
from anim_dither.errors import SettingsError
from anim_dither.options.settings import OPTIONS, Settings

GROUPS = tuple(dict.fromkeys(option.group for option in OPTIONS.values()))
_HELP_COLUMN = 28


class _StoreLast(argparse.Action):
    """Stores one value, and notes in `overruled` where it takes the place of another."""

    @cached_property
    def _meanings(self) -> list[object]:
        """Of the values so far. `1MB` and `1000kB` mean the same."""
        return []

    def __call__(
        self, _: object, parsed: argparse.Namespace, value: object, flag: str | None = None
    ) -> None:
        if flag:
            option = OPTIONS.get(self.dest)
            self._meanings.append(
                option.parse(value) if option and option.accepts(value) else value
            )
        if any(meaning != self._meanings[0] for meaning in self._meanings):
            parsed.overruled[self.dest] = (
                f"{flag} is given more than once; the last counts: {value}"
            )
        setattr(parsed, self.dest, value)


class Parser(argparse.ArgumentParser):
    """Takes the settings in these groups (or by these names), `--json` and `--quiet`."""

    def __init__(
        self,
        usage: str,
        description: str,
        examples: str,
        settings: Collection[str],
        *,
        add_help: bool = True,
        has_json: bool = True,
    ) -> None:
        super().__init__(
            prog="anim-dither",
            usage=usage,
            description=description,
            epilog=examples,
            add_help=add_help,
            allow_abbrev=False,  # An abbreviation would break when a later flag shares it.
            formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(
                prog, max_help_position=_HELP_COLUMN
            ),
        )
        for kind in (None, "store"):
            self.register("action", kind, _StoreLast)
        self.set_defaults(overruled={})
        groups = {name: self.add_argument_group(name) for name in GROUPS}
        for name, option in OPTIONS.items():
            if option.group not in settings and name not in settings:
                continue
            add, text = groups[option.group].add_argument, option.text.replace("%", "%%")
            if isinstance(option.default, bool):
                add(
                    option.flag,
                    dest=name,
                    action="store_const",
                    const=not option.default,
                    help=text,
                )
            else:
                action = "append" if option.may_repeat else "store"
                added = add(
                    option.flag, dest=name, action=action, metavar=option.metavar, help=text
                )
                vars(added)["suggestions"] = option.choices  # For completion.
        self.run_group = groups["run"]
        if has_json:
            self.run_group.add_argument(
                "--json", action="store_true", help="print the result as JSON"
            )
        self.run_group.add_argument("-q", "--quiet", action="store_true", help="print only errors")

    def parse(self, arguments: Sequence[str], commands: Collection[str] = ()) -> argparse.Namespace:
        """Inputs may stand anywhere among the options. Completion also offers `commands`."""
        if is_completing():
            complete(self, commands)
        if text := complaint(arguments, self._option_string_actions):
            raise SettingsError(text)
        if "--" in arguments:  # It marks names that start with a dash; intermixed parsing loses it.
            return self.parse_args(arguments)
        return self.parse_intermixed_args(arguments)

    def error(self, message: str) -> NoReturn:
        raise SettingsError(f"{message}; see --help")


def terminal_for(parsed: argparse.Namespace) -> Terminal:
    """It has said what there is to say about the command line."""
    terminal = Terminal(parsed.quiet)
    for text in parsed.overruled.values():
        terminal.notice(text)
    return terminal


def settings_from(parsed: argparse.Namespace) -> Settings:
    return Settings.from_flags(
        {name: value for name, value in vars(parsed).items() if name in OPTIONS}
    )
