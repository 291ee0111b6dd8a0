"""What Chromium puts on the screen, in grey."""

import base64
import io
from pathlib import Path

import numpy as np
from PIL import Image


def screenshot(page, box):
    return np.asarray(Image.open(io.BytesIO(page.screenshot(clip=box))).convert("L"))


def beside_an_img(canvas, gif):
    """The canvas on the screen, and a plain <img> of the file at the same place in another tab."""
    box, tab = canvas.bounding_box(), canvas.page.context.new_page()
    data = base64.b64encode(Path(gif).read_bytes()).decode()
    place = f"position: absolute; left: {box['x']}px; top: {box['y']}px"
    tab.set_content(f'<img style="{place}" src="data:image/gif;base64,{data}">')
    assert tab.locator("img").bounding_box() == box
    return screenshot(canvas.page, box), screenshot(tab, box)
