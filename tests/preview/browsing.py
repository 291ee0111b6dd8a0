"""Working the page as a user does."""

import shlex
from pathlib import Path

import numpy as np

from tests.cli.session import run

PIXELS = "canvas => [...canvas.getContext('2d').getImageData(0, 0, 48, 48).data]"


def settled(page, state="ready"):
    page.wait_for_selector("body:is([data-state=ready], [data-state=failed])")
    assert page.get_attribute("body", "data-state") == state
    return page


def drag(page, selector, across, down=0):
    box = page.locator(selector).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + across, y + down, steps=2)
    page.mouse.up()


def pixels(page, selector):
    return np.reshape(page.eval_on_selector(selector, PIXELS), (48, 48, 4))


def command(page):
    page.select_option("#shell", "bash, zsh")
    return settled(page).text_content("#command")


def saved(page, capsys):
    """Presses Save and runs the command. Their bytes must be equal; this is the command's file."""
    line = command(page)
    with page.expect_download() as saving:
        page.click("#save")
    assert run(capsys, *shlex.split(line)[1:])[0] == 0
    made = Path(saving.value.suggested_filename)
    assert Path(saving.value.path()).read_bytes() == made.read_bytes()
    return made


def drop(page, selector, *names):
    files = [[name, list(Path(name).read_bytes())] for name in names]
    script = """files => {
        const carried = new DataTransfer();
        for (const [name, data] of files) carried.items.add(new File([new Uint8Array(data)], name));
        return carried;
    }"""
    page.dispatch_event(selector, "drop", {"dataTransfer": page.evaluate_handle(script, files)})


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+v")


def press(page, key, times=1):
    for _ in range(times):
        page.keyboard.press(key)
