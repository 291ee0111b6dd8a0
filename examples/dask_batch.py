"""Spread a folder of clips over a Dask cluster. It needs `pip install distributed`.

python examples/dask_batch.py [OUTPUT_FOLDER [INPUT_FOLDER [SCHEDULER_ADDRESS]]]

Without an input folder it makes a few clips, and without an address it starts a cluster on this
machine. On a real cluster, every worker needs anim-dither and must see both folders.
"""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster, as_completed
from PIL import Image

import anim_dither


def make_clips(folder):
    """Three waves that roll at different speeds."""
    folder.mkdir(parents=True, exist_ok=True)
    y, x = np.indices((48, 64))
    for speed in (1, 2, 3):
        waves = (np.sin((x + y + speed * step) / 9) for step in range(8))
        first, *rest = (Image.fromarray((128 + 120 * wave).astype(np.uint8)) for wave in waves)
        first.save(folder / f"wave{speed}.png", save_all=True, append_images=rest, duration=80)
    return folder


def convert_folder(client, clips, folder, **settings):
    """Yield each clip with its summary or its error, as it finishes."""
    tasks = {
        # Dask runs a task on each core, so each conversion takes one thread. The whole name goes
        # into the output's, so that a.mp4 and a.mov do not share one.
        client.submit(
            anim_dither.convert,
            clip,
            folder / f"{clip.name}.gif",
            threads=1,
            pure=False,
            **settings,
        ): clip
        for clip in sorted(clips.iterdir())
    }
    for task in as_completed(tasks):
        try:
            yield tasks[task], task.result()
        except anim_dither.AnimDitherError as error:
            yield tasks[task], error


def main(output="out", clips=None, address=None):
    folder, failed = Path(output).resolve(), False
    clips = Path(clips).resolve() if clips else make_clips(folder / "clips")
    with ExitStack() as stack:
        cluster = address or stack.enter_context(
            LocalCluster(
                n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            )
        )
        client = stack.enter_context(Client(cluster))
        for clip, result in convert_folder(client, clips, folder, palette="gray16"):
            if isinstance(result, anim_dither.AnimDitherError):
                failed = True
                print(result, file=sys.stderr)
            else:
                print(f"{clip.name}: {result['frames']} frames, {result['bytes']} bytes")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
