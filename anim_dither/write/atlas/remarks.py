"""What a user should know about a finished atlas before loading it in an engine."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from anim_dither.options.settings import Settings
from anim_dither.write.atlas.files import page_paths
from anim_dither.write.atlas.pages import USUAL_TEXTURE, Page


def remarks(path: Path, pages: list[Page], settings: Settings) -> Iterator[str]:
    if len(pages) > 1:
        last, _ = page_paths(path, len(pages) - 1)
        yield f"{path}: the frames take {len(pages)} pages; the last is {last.name}"
    spans = Counter(name for page in pages for name in _names(page))
    for name in (name for name, count in spans.items() if count > 1):
        yield (
            f"{path}: '{name}' does not fit on one page, and each page lists only its own part; "
            "join the parts in the game, or raise --max-texture"
        )
    if not settings.max_texture and any(max(page.size) > USUAL_TEXTURE for page in pages):
        yield f"{path}: many graphics cards refuse a side over {USUAL_TEXTURE}; see --max-texture"
    if settings.layout != "packed" and any(len(page.places) < len(page.sprites) for page in pages):
        yield f"{path}: equal frames share a cell; to cut it by position, add --keep-duplicates"
    if set(path.name) & set("#?%\\"):
        yield f"{path}: PixiJS takes the sheet's name as a URL, so avoid #, ?, % and \\ in it"
    if (stale := page_paths(path, len(pages))[0]).exists():
        yield f"{stale}: this was there before, and is not a page of this atlas"


def _names(page: Page) -> list[str]:
    return list(dict.fromkeys(sprite.animation.name for sprite in page.sprites))
