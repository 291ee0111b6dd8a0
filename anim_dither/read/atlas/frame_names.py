"""What frames' names tell: their series, their layer, and their place on Aseprite's timeline.

A tag counts the frames of a sprite's timeline, not those of the sheet. The two differ when the
sheet holds several sprites, only some frames, or each layer apart, and only the names show that.
Aseprite's usual name is `title (layer) #tag 3.aseprite`, with just the parts that are needed.
"""

import re
from collections import Counter
from typing import NamedTuple

from anim_dither.read.aseprite.timeline import Tag
from anim_dither.runtime.report import Notify

_ENDING = re.compile(r"\.[a-z]{3,8}$", re.IGNORECASE)
_NUMBERING = "0123456789 _-./()"
_LAST_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,9}(?=\)?$)")


class _Series(NamedTuple):
    """Frames whose names differ only in their number. `places` go from that to the sheet's."""

    name: str
    places: dict[int, int]

    def span(self, tag: Tag) -> list[int]:
        numbers = sorted(number for number in self.places if tag.first <= number <= tag.last)
        return [self.places[number] for number in numbers]


def series_of(frame_name: str) -> str:
    """`walk_01.png` belongs to `walk`."""
    return _ENDING.sub("", frame_name).rstrip(_NUMBERING)


def split_layers(names: list[str], layers: list[str], tags: list[Tag]) -> list[tuple[str, str]]:
    """Each name without its layer, and the layer; empty unless layers have cells of their own."""
    bracketed = {layer: rf" ?\({re.escape(layer)}\)" for layer in layers}
    bare = {layer: _word(layer) for layer in layers if all(layer != tag.name for tag in tags)}
    for patterns in (bracketed, bare):
        longest_first = sorted(patterns, key=len, reverse=True)
        split = []
        for name in names:
            layer = next((one for one in longest_first if re.search(patterns[one], name)), None)
            if not layer:
                break
            split.append((re.sub(patterns[layer], "", name, count=1), layer))
        if len(set(split)) == len(names) > len({frame for frame, _ in split}):
            return split
    return []


def tagged_places(names: list[str], tags: list[Tag], notify: Notify) -> list[list[int]]:
    """For each tag, the places of its frames among `names`."""
    by_place = _Series("", dict(enumerate(range(len(names)))))
    series = _numbered_series(names) if tags else []
    if own := _series_of_tags(series, tags):
        # A tag inside another takes its frames' names from the outer one, which still plays them.
        return [
            span if places and set(places) <= set(span) else places
            for places, span in zip(own, map(by_place.span, tags), strict=True)
        ]
    numbers = [number for one in series for number in one.places]
    if len(set(numbers)) == len(names):
        whole = _Series("", {key: at for one in series for key, at in one.places.items()})
        # Numbers that jump about between unlike names are not those of one timeline.
        is_timeline = len(series) == 1 or numbers == sorted(numbers) or max(numbers) <= len(names)
        spans = list(map(_from_zero(whole, tags).span, tags))
        return spans if is_timeline and any(spans) else [by_place.span(tag) for tag in tags]
    sprites = [_from_zero(one, tags) for one in series]
    if sprites and all(tag.last <= max(max(one.places) for one in sprites) for tag in tags):
        owners = _sprite_of_each_tag(sprites, tags, notify)
        return [one.span(tag) for one, tag in zip(owners, tags, strict=True)]
    return [by_place.span(tag) for tag in tags]


def _numbered_series(names: list[str]) -> list[_Series]:
    """Empty if no name has a number. Aseprite gives none to a sprite's only frame."""
    found: dict[tuple[str, int], _Series] = {}
    seen: Counter[tuple[str, int]] = Counter()
    stems = [_ENDING.sub("", name) for name in names]
    matches = [_LAST_NUMBER.search(stem) for stem in stems]
    for place, (stem, match) in enumerate(zip(stems, matches, strict=True)):
        title = stem[: match.start()].rstrip(" _-./(") if match else stem
        number = int(match[0]) if match else 0
        seen[title, number] += 1  # A name that comes again starts another series.
        found.setdefault((title, seen[title, number]), _Series(title, {})).places[number] = place
    return list(found.values()) if any(matches) else []


def _from_zero(series: _Series, tags: list[Tag]) -> _Series:
    """Names may count from 1. Tags never do, so they then stop short of the last number."""
    if min(series.places) == 1 and all(tag.last != max(series.places) for tag in tags):
        return series._replace(places={key - 1: at for key, at in series.places.items()})
    return series


def _series_of_tags(series: list[_Series], tags: list[Tag]) -> list[list[int]]:
    """The places of each tag's own series, if frames are named by tag, as `walk_0` and `run_0`."""
    free, own = list(series), dict[int, _Series]()
    for at in sorted(range(len(tags)), key=lambda at: -len(tags[at].name)):  # `go left`, then `go`.
        for one in free:
            if len(one.places) <= tags[at].length and re.search(_word(tags[at].name), one.name):
                own[at] = one
                free.remove(one)
                break
    is_marked = not free and all("#" in one.name for one in own.values())
    if not own or (len(own) < len(tags) and not is_marked):
        return []
    return [
        [place for _, place in sorted(own[at].places.items())] if at in own else []
        for at in range(len(tags))
    ]


def _sprite_of_each_tag(sprites: list[_Series], tags: list[Tag], notify: Notify) -> list[_Series]:
    """By the tags' names if they all tell, and otherwise by their order."""
    longest_first = sorted((one for one in sprites if one.name), key=lambda one: -len(one.name))
    named = [
        next((one for one in longest_first if re.search(_word(one.name), tag.name)), None)
        for tag in tags
    ]
    if all(named):
        return [one for one in named if one]
    # A sprite lists its tags from left to right, the longer first if two start together.
    groups = [[tags[0]]]
    for tag in tags[1:]:
        before = groups[-1][-1]
        is_repeated = any(tag.name == other.name for other in groups[-1])
        if is_repeated or (tag.first, -tag.last) <= (before.first, -before.last):
            groups.append([])
        groups[-1].append(tag)
    owners, at = [], 0
    for group in groups:
        for tag in group:
            while at < len(sprites) - 1 and tag.last > max(sprites[at].places):
                at += 1
            owners.append(sprites[at])
        at = min(at + 1, len(sprites) - 1)
    if len(groups) != len(sprites):
        notify(
            "it holds several sprites, and does not say which tag is whose, so that is guessed; "
            "to be sure, export it with the tag name {title}_{tag}"
        )
    return owners


def _word(text: str) -> str:
    """A pattern for the text where no letter or digit touches it."""
    return rf"(?<![^\W_]){re.escape(text)}(?![^\W_])"
