"""Calls, and what is observed of each. `results.json` holds what the released commits gave.

Those from `ADDED_IN_0_2` come from 15c380b, and the others from 900eb99.
Each runs in an empty folder. Pixels are observed only where they are exact, and bytes never.
"""

import hashlib
import io
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import imageio.v3 as iio
import numpy as np
from PIL import Image, ImageSequence

import anim_dither as ad
from tests.read.aseprite import sprite_files as ase
from tests.released.sprite import COLORS, FRAMES

_Y, _X = np.mgrid[:24, :32]
FILM = [
    np.dstack([_X * 7 + step * 9, _Y * 10, (_X * _Y + step * 40) % 256]).astype(np.uint8)
    for step in range(4)
]
SHEET = np.vstack([np.hstack(FRAMES), np.hstack(FRAMES[::-1])])
INSPECTED_KEYS = """input format frames width height duration plays colors transparent delays
changed_pixels changed_by_frame rectangles unstable_pixels psnr blurred_psnr"""
LASTING_KEYS = "format frames width height duration quality unstable_pixels"


def digest(pixels):
    pixels = np.ascontiguousarray(pixels)
    if pixels.shape[-1] == 4:
        pixels = np.where(pixels[..., 3:] == 0, 0, pixels)
    return f"{pixels.dtype}{list(pixels.shape)} {hashlib.sha256(pixels).hexdigest()[:12]}"


def played(path):
    """What Pillow makes of a file."""
    with Image.open(path) as image:
        loop = image.info.get("loop")
        frames = [
            (np.array(frame.convert("RGBA")), round(frame.info.get("duration", 0)))
            for frame in ImageSequence.Iterator(image)
        ]
    pictures, delays = zip(*frames, strict=True)
    return {"pixels": digest(pictures), "delays": delays, "loop": loop}


def outline(source, output, **keywords):
    summary = ad.convert(source, output, **keywords)
    optional = {"cell_width", "cell_height", "columns"} & summary.keys()
    files = sorted(path.as_posix() for path in Path().rglob("*.*"))
    return {key: summary[key] for key in [*LASTING_KEYS.split(), *sorted(optional)]} | {
        "files": files
    }


def exact(output="a.gif", source=FRAMES, **keywords):
    return outline(source, output, **keywords) | played(output.replace("%02d", "02"))


def atlas(source=FRAMES, **keywords):
    found = outline(source, "a.json", **keywords)
    return found | {"json": sorted(json.loads(Path("a.json").read_bytes())), **read("a.json")}


def read(source, **keywords):
    clip = ad.read_clip(source, **keywords)
    frames = list(clip)
    durations = [str(frame.duration) for frame in frames]
    return {"pixels": digest([f.pixels for f in frames]), "times": durations, "plays": clip.plays}


def written(output="in.gif", source=FRAMES, **keywords):
    ad.convert(source, output, **keywords)
    return output


def indexed():
    image = Image.fromarray((_X // 8).astype(np.uint8))
    image.putpalette([9, 9, 9, 200, 0, 0, 9, 9, 9, 0, 0, 200])
    image.save("indexed.png")
    return "indexed.png"


def table(**keywords):
    with Image.open(written("a.png", indexed(), keep_indices=True, **keywords)) as image:
        return [digest(np.array(image)), image.getpalette()[:12], image.info.get("transparency")]


def palette_file(ending):
    return ad.load_palette(written(f"a.{ending}", palette=COLORS, matte="black")).colors[:4]


def deltas(source=FRAMES, **keywords):
    palette = ad.build_palette(source, **keywords)
    return [
        [digest(palette.paint(d.picture)), d.rect, d.vanishing, str(d.duration), d.source_frames]
        for d in ad.iter_deltas(source, palette, **keywords)
    ]


def through_the_stages(output):
    palette = ad.build_palette(FRAMES)
    ad.write_deltas(ad.iter_deltas(FRAMES, palette, delays=[50, 70]), palette, output, scale=2)
    return played(output)


def in_a_file_object():
    file = io.BytesIO()
    ad.convert(FRAMES, file, format="gif")
    return [file.closed, read(file.getvalue()), read(io.BytesIO(file.getvalue()))]


def frames_taken(call):
    taken = []
    call(taken.append(frame) or frame for frame in FRAMES)
    return len(taken)


def inspected():
    found = ad.inspect(written(plays=2, delays=[50, 70]), FRAMES, delays=[50, 70])
    return {key: found[key] for key in INSPECTED_KEYS.split()}


def compared(**keywords):
    found = ad.compare(FILM, colors=8, **keywords)
    rows = [[row["name"], row["hold"], row["quality"]] for row in found["variants"]]
    return [found["frames"], found["width"], found["height"], found["duration"], rows]


def with_imageio(name, **keywords):
    iio.imwrite(name, FRAMES, plugin=ad.ImageioPlugin, **keywords)
    meta = iio.immeta(name, plugin=ad.ImageioPlugin)
    return played(name) | {
        "meta": [meta.get(key) for key in ("duration", "loop", "mode", "shape", "fps", "plays")],
        "all": digest(iio.imread(name, plugin=ad.ImageioPlugin)),
        "one": digest(iio.imread(name, plugin=ad.ImageioPlugin, index=1, mode="RGB")),
    }


def with_matplotlib():
    from matplotlib.figure import Figure

    figure, writer = Figure(figsize=(1, 0.5)), ad.MatplotlibWriter(fps=20)
    with writer.saving(figure, "a.gif", 16):
        for color in ("red", "blue"):
            figure.set_facecolor(color)
            writer.grab_frame()
    return played("a.gif") | {"frames": writer.summary["frames"]}


def article(**keywords):
    return digest(ad.dither_frame(FILM[0], dither="article", **keywords))


def layered():
    """A tag, a visible and a hidden layer, and a group."""
    layers = [ase.layer("body"), ase.group("gear"), ase.layer("hat", level=1), ase.layer("aim", 0)]
    frames = [
        [ase.cel(0, frame), ase.cel(2, frame[:3, ::-1]), ase.cel(3, frame[::-1, :4])]
        for frame in FRAMES
    ]
    frames[0][:0] = [*layers, ase.tags(("swing", 0, 2, 2, 2), ("rest", 2, 2, 0, 0))]
    Path("in.aseprite").write_bytes(ase.sprite(*frames, size=(10, 8), durations=[50, 70, 90]))
    return "in.aseprite"


def has_sound(output, **keywords):
    source = Path(__file__).with_name("stored") / "15c380b/beep.mp4"
    return bool(ad.read_clip(written(output, source, **keywords)).sound)


def _each(label, function, values):
    return {f"{label} {value}": lambda value=value: function(value) for value in values}


EDITS = [
    *({name: True} for name in ("bounce", "local_palettes")),
    *({"plays": plays} for plays in (1, 3)),
    *({"effort": effort} for effort in ("fast", "best")),
    {"crop": "6x4+1+2"},
    {"scale": 3},
    {"width": 20, "resample": "nearest"},
    {"matte": "white"},
    {"key_color": "0000ff"},
    {"fps": 30},
    {"start": 0.1},
    {"end": "150ms"},
    {"speed": 2},
    {"delays": [50, 70]},
    {"end_hold": 1},
    {"max_size": "1MB"},
    {"hold": False},
    {"palette": COLORS},
]
SIZES = [{}, {"width": 15}, {"height": 7}, {"width": 9, "height": 9}, {"fps": 80}, {"quality": 40}]
LAYOUTS = [
    {"layout": "grid"},
    {"layout": "row", "trim": False, "padding": 1, "extrude": 1},
    {"columns": 2, "trim": False, "keep_duplicates": True},
]
ARTICLES = [{"palette": name} for name in ("bw", "gray4", "pico8", "websafe")]
ARTICLES.append({"palette": "ega", "queue": 8, "ratio": 4})
BUILT_IN = ["bw", "gray4", "gray16", "gameboy", "cga", "ega", "pico8", "websafe"]
WRONG = [
    {"colors": 1},
    {"quality": 0},
    {"width": "wide"},
    {"no_such_keyword": 1},
    {"dither": "no such dither"},
    {"palette": "missing.gpl"},
    {"color_depth": "9:9:9"},
    {"crop": "5x5+90+90"},
    {"start": 9},
    {"max_size": 10},
    {"keep_indices": True},
]

NEW_EDITS = [
    {"reverse": True},
    {"reverse": True, "bounce": True, "delays": [50, 70]},
    {"brightness": 0.5},
    {"contrast": "0.5"},
    {"saturation": 0},
    {"mute": True},
    {"mix": "light"},
    {"mix": "levels"},
    {"brightness": 11},
    {"mix": "paint"},
]
PARTS = [
    {},
    {"layer": "aim"},
    {"layer": ["body", "gear/hat"]},
    {"hide_layer": "gear"},
    {"animation": ["rest", "swing"]},
    {"layer": "no such layer"},
]
ADDED_IN_0_2 = {
    **_each("edit", lambda keywords: exact(**keywords), NEW_EDITS),
    **_each("sprite", lambda keywords: read(layered(), **keywords), PARTS),
    **_each("sound in", has_sound, ["a.mp4", "a.webm"]),
    **_each(
        "film with",
        lambda dither: outline(FILM, "a.gif", dither=dither, palette="pico8"),
        ["blue-noise", "atkinson"],
    ),
    "muted": lambda: has_sound("a.mp4", mute=True),
    "a sprite's parts": lambda: [ad.inspect(layered())[key] for key in ("layers", "tags")],
    "a sprite as an atlas": lambda: atlas(layered()),
    "a sheet with gaps": lambda: read(
        written("s.png", np.pad(SHEET, ((1, 1), (1, 1), (0, 0)))), grid="8x6+1+2"
    ),
    "the sheet format": lambda: exact("a.png", format="sheet"),
    "a fitted palette": lambda: [ad.build_palette(s, colors=9).fitted for s in (FILM, FRAMES)],
}

CALLS = {
    **ADDED_IN_0_2,
    **_each("exact", exact, ["a.gif", "a.apng", "a.png", "a.flc", "a.fli", "f/%02d.png"]),
    **_each("edit", lambda keywords: exact(**keywords), EDITS),
    **_each("film", lambda keywords: outline(FILM, "a.gif", **keywords), SIZES),
    **_each(
        "film as", lambda output: outline(FILM, output), ["a.apng", "a.flc", "a.mp4", "a.webm"]
    ),
    **_each("atlas", lambda keywords: atlas(**keywords), LAYOUTS),
    **_each("article", lambda keywords: article(**keywords), ARTICLES),
    **_each("built in", lambda name: digest(ad.load_palette(name).colors), BUILT_IN),
    **_each("palette file", lambda ending: palette_file(ending).tolist(), ["gpl", "hex", "act"]),
    **_each("stages", through_the_stages, ["a.gif", "a.apng"]),
    **_each("wrong", lambda keywords: exact(**keywords), WRONG),
    "article, converted": lambda: exact(source=FILM, dither="article", palette="ega", quality=100),
    "atlas of named animations": lambda: atlas({"on": FRAMES, "off": FRAMES[:1]}, layout="rows"),
    "one animation of an atlas": lambda: read(
        written("a.json", {"on": FRAMES, "off": FRAMES[1:]}), animation="off"
    ),
    "sheet": lambda: read(written("s.png", SHEET), grid="10x8"),
    "rows of a sheet": lambda: atlas(
        written("s.png", SHEET), grid="10x8", split_rows=True, layout="rows"
    ),
    "repeated frames merge": lambda: exact(source=[FRAMES[0], *FRAMES]),
    "timed frames": lambda: exact(source=[ad.Frame(FRAMES[0], 2), ad.Frame(FRAMES[1], 0.25)]),
    "a generator": lambda: exact(source=iter(FRAMES)),
    "a still": lambda: exact("a.png", FRAMES[0]),
    "grey arrays": lambda: read([frame[..., 2] for frame in FRAMES]),
    "float arrays": lambda: read([frame / 255 for frame in FRAMES]),
    "Pillow images": lambda: read([Image.fromarray(frame) for frame in FRAMES], fps=25),
    "a folder": lambda: read(Path(written("f/%d.png")).parent),
    "numbered files": lambda: read(written("f/%03d.png"), delays=[20, 30]),
    "joined files": lambda: read([written(plays=2), written("b.apng", fps=5)]),
    "a file's plays": lambda: exact("a.apng", written(plays=3)),
    "a file's rate": lambda: read(written(), fps=5),
    "a file object": in_a_file_object,
    "options apply once": lambda: read(ad.read_clip(FRAMES, start=0.1), start=0.1),
    "a changed clip": lambda: read(replace(ad.read_clip(FRAMES), plays=4)),
    "kept indices": table,
    "kept indices, one transparent": lambda: table(transparent_index=2),
    "exact palette": lambda: [
        sorted((palette := ad.build_palette(FRAMES)).colors.tolist()),
        palette.exact,
    ],
    "inexact palette": lambda: [len(palette := ad.build_palette(FILM, colors=9)), palette.exact],
    "fixed colour": lambda: (
        [1, 2, 3, 255] in ad.build_palette(FILM, colors=4, fixed_color="010203").colors.tolist()
    ),
    "colour depth": lambda: (
        set(ad.build_palette(FILM, colors=8, color_depth="2:2:2").colors.flat) <= {0, 85, 170, 255}
    ),
    "a palette gains transparency": lambda: ad.build_palette(FRAMES, palette="bw").colors.tolist(),
    "transparency past the palette": lambda: digest(ad.dither_frame(FRAMES[0], COLORS)),
    "own dither": lambda: digest(
        ad.dither_frame(FILM[0], "bw", dither=lambda pixels, _: pixels[..., 1] > 127)
    ),
    "deltas": deltas,
    "deltas of repeated frames": lambda: deltas([FRAMES[0], *FRAMES], fps=Fraction(25, 2)),
    "iter_deltas waits to be asked": lambda: frames_taken(lambda f: ad.iter_deltas(f, COLORS)) < 3,
    "read_clip waits to be asked": lambda: frames_taken(ad.read_clip) < 3,
    "inspect": inspected,
    "compare": lambda: compared(variants="queue=4,16 hold=off", frames=3),
    "imageio GIF": lambda: with_imageio("a.gif", duration=[50, 70, 90], loop=2),
    "imageio APNG": lambda: with_imageio("a.apng", duration=40, loop=None),
    "matplotlib": with_matplotlib,
    "missing input": lambda: read("missing.gif"),
    "no frames": lambda: exact(source=[]),
    "not a picture": lambda: read(b"not a picture"),
    "unknown ending": lambda: exact("a.xyz"),
    "output is the input": lambda: exact(written(), "in.gif"),
    "no clobber": lambda: exact(written(), clobber=False),
    "file object without a format": lambda: ad.convert(FRAMES, io.BytesIO()),
    "no deltas": lambda: ad.write_deltas([], COLORS, "a.gif"),
}


def observed(name):
    """A call's result as JSON holds it, or the public class of its error."""
    try:
        return json.loads(json.dumps(CALLS[name]()))
    except ad.AnimDitherError as error:
        return "SettingsError" if isinstance(error, ad.SettingsError) else "AnimDitherError"
