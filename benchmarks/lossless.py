"""Finished GIFs, written again by us at quality 100 and by `gifsicle -O3`, which must be on PATH.

python benchmarks/lossless.py GIF... [--local-palettes]
"""

import argparse
import tempfile
from itertools import groupby
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from PIL import Image, ImageSequence
from scoring import run

import anim_dither


def pictures(gif: Path) -> list[int]:
    """A hash of each picture that Pillow shows, without repeats."""
    with Image.open(gif) as image:
        frames = (np.asarray(frame.convert("RGBA")) for frame in ImageSequence.Iterator(image))
        hashes = (hash((pixels * (pixels[..., 3:] > 0)).tobytes()) for pixels in frames)
        return [one for one, _ in groupby(hashes)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gifs", nargs="+", type=Path)
    parser.add_argument("--local-palettes", action="store_true")
    options, ratios = parser.parse_args(), []
    print("| GIF | bytes | gifsicle | ours | over the smaller |")
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.gif"), Path(folder, "theirs.gif")
        for gif in options.gifs:
            anim_dither.convert(gif, ours, quality=100, local_palettes=options.local_palettes)
            run("gifsicle", "-w", "-O3", gif, "-o", theirs)
            before, peer, mine = (path.stat().st_size for path in (gif, theirs, ours))
            verdict = "not exact"
            if pictures(ours) == pictures(gif):
                ratios.append(mine / min(before, peer))
                verdict = f"{ratios[-1]:.2f}"
            print(f"| {gif.stem} | {before:,} | {peer:,} | {mine:,} | {verdict} |")
    if ratios:
        print(f"geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}")


if __name__ == "__main__":
    main()
