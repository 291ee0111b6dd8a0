"""Take the README's picture of the preview, on the example clip. Chromium must be on PATH.

python docs/make_screenshot.py
"""

import io
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
PICTURE = DOCS / "images" / "preview.png"
OPTIONS = ["--start", "0.4", "--end", "2.6", "--colors", "32"]
WINDOW = {"width": 1340, "height": 914}  # The clip just fits at twice its size.
STEPS = 18  # To a frame with the balloon near the wipe.


def screenshot(address: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport=WINDOW, color_scheme="dark", reduced_motion="reduce")
        page.goto(address)
        page.wait_for_selector("body[data-state=ready]", timeout=300_000)
        page.wait_for_load_state("networkidle")  # The thumbnails.
        page.keyboard.press("+")
        for _ in range(STEPS):
            page.keyboard.press("ArrowRight")
        return page.screenshot()


with tempfile.TemporaryDirectory() as folder:
    render = runpy.run_path(str(DOCS.parent / "examples" / "render_balloon.py"))["render"]
    video = render(Path(folder, "balloon.mp4"))
    command = [sys.executable, "-m", "anim_dither", "preview", video.name, "--no-browser", *OPTIONS]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as preview:
        try:
            taken = screenshot(preview.stdout.readline().strip())
        finally:
            preview.terminate()
Image.open(io.BytesIO(taken)).convert("RGB").save(PICTURE, optimize=True)
print(PICTURE)
