"""Sprite sheets: steadied frames -> indexed pages and their atlas. It knows nothing of inputs."""

from anim_dither.sheet.atlas import page_paths, write_atlas
from anim_dither.sheet.collector import ATLAS, Collector
from anim_dither.sheet.names import animation_names
from anim_dither.sheet.pages import Page, padding_for, paginate
from anim_dither.sheet.remarks import remarks
from anim_dither.sheet.repeats import Album
from anim_dither.sheet.sprites import Animation, cut_sprites

__all__ = [
    "ATLAS",
    "Album",
    "Animation",
    "Collector",
    "Page",
    "animation_names",
    "cut_sprites",
    "padding_for",
    "page_paths",
    "paginate",
    "remarks",
    "write_atlas",
]
