"""Krita's palettes: a ZIP archive in which one XML file lists the colours."""

import io
import zipfile
import zlib
from xml.etree import ElementTree

import numpy as np

from anim_dither.color.srgb import to_levels
from anim_dither.palette.files.entries import CUT_SHORT, BadPaletteError, Entries, other_model

_MOST_XML_BYTES = 2**22  # An entry takes about 200.
_CHANNELS = {"RGB": "rgb", "sRGB": "rgb", "Gray": "ggg"}


def read_krita(data: bytes) -> Entries:
    """Group by group, and row by row as Krita shows them. The file may list them in any order."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("colorset.xml") as file:
            root = ElementTree.fromstring(file.read(_MOST_XML_BYTES))
        return [
            _color(entry)
            for group in (root, *root.findall("Group"))
            for entry in sorted(group.findall("ColorSetEntry"), key=_position)
        ]
    # RuntimeError is for a password or an unknown packing, and SyntaxError for bad XML.
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
        *(SyntaxError, LookupError, ValueError),
    ):
        raise BadPaletteError(CUT_SHORT) from None


def _position(entry: ElementTree.Element) -> list[int]:
    return [int(at.attrib[axis]) for at in entry.findall("Position") for axis in ("row", "column")]


def _color(entry: ElementTree.Element) -> list[int]:
    color, *_ = (child for child in entry if child.tag != "Position")
    if color.tag not in _CHANNELS:
        raise other_model(color.tag)
    profile = color.get("space", "sRGB")
    if not profile.lower().startswith(("srgb", "scrgb", "gray")):
        raise BadPaletteError(f"its colours have the profile {profile!a}; convert them to sRGB")
    # Some locales write a decimal comma, and colours in floating point may be beyond white.
    shares = [float(color.attrib[name].replace(",", ".")) for name in _CHANNELS[color.tag]]
    shares = [min(max(share, 0), 1) for share in shares]
    if "g10" in profile or "linear" in profile:  # A gamma of 1.0.
        shares = to_levels(np.array(shares)).tolist()
    return [round(255 * share) for share in shares]
