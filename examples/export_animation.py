"""Export a video as GIF, APNG and FLC on one palette, then as a GIF within a size limit.

python examples/export_animation.py [FOLDER]
"""

import sys
from pathlib import Path

from render_balloon import render

import anim_dither

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
video = render(folder / "balloon.mp4")

outputs = [folder / name for name in ("balloon.gif", "balloon.apng", "balloon.flc")]
summaries = anim_dither.convert(video, outputs, width=320)
summaries.append(anim_dither.convert(video, folder / "small.gif", max_size="100kB"))

for summary in summaries:
    print("{output}: {width}x{height}, {frames} frames, {bytes} bytes".format_map(summary))
