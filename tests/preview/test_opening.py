"""Opening files and editing palettes, in headless Chromium."""

from pathlib import Path

import pytest
from PIL import Image

from anim_dither import convert
from anim_dither.palette.files import load_palette
from anim_dither.preview import session
from anim_dither.preview.controls import swatches
from tests.cli.session import animation
from tests.clips import panning
from tests.preview.browsing import command, drop, paste, saved, settled


def choose(page, *names):
    with page.expect_navigation():
        page.set_input_files("#input-files", names)
    return settled(page)


def test_an_empty_page_asks_for_a_file_and_later_ones_keep_what_makes_sense(visit, capsys):
    page = visit(empty=True, palette="pico8")
    assert "Up to 2 GB" in page.inner_text("#welcome")
    name = "it's 50% &amp; [a].mp4"
    convert("clip.png", "a.mp4", palette="websafe")
    Path("a.mp4").rename(name)
    assert choose(page, name).text_content("h1") == name
    for option, text in {"width": "40", "start": "0.2", "crop": "44x44", "fps": "5"}.items():
        page.fill(f"#option-{option}", text)
    page.check("#option-bounce")
    saved(page, capsys)

    stills = ["f10.png", "f9.png", "f1.png"]
    for still, frame in zip(stills, panning(3, 20, 20), strict=True):
        Image.fromarray(frame).save(still)
    with page.expect_navigation():
        drop(page, "#stage", *stills)
    assert command(page) == "anim-dither f1.png f9.png f10.png --bounce --palette pico8 -o f.gif"
    saved(page, capsys)


def test_a_file_that_does_not_open_leaves_the_page_as_it_was(visit, monkeypatch):
    monkeypatch.setattr(session, "MOST_UPLOAD_BYTES", 1000)
    page = visit(palette="bw")
    before = command(page)
    Path("notes.doc").write_text("no pictures")
    for name, cause in (("notes.doc", "not a video"), (animation("big.png"), "at most 1 kB")):
        drop(page, "#stage", name)
        assert cause in page.inner_text(f"#messages-input :has-text('{name}: ')")
    page.check("[name=dither][value=none]")
    assert command(page).replace(" --dither none", "") == before


@pytest.mark.parametrize(("name", "place"), [("p.act", "#stage"), ("p.png", "#swatches")])
def test_a_dropped_palette_goes_into_the_command_as_colours(visit, capsys, name, place):
    colors = ["#102030", "#f0e0d0", "#c04000"]
    written = "p.swatch.png" if name == "p.png" else name
    convert("clip.png", written, palette=colors)
    Path(written).rename(name)
    page = visit(palette="bw")
    drop(page, place, name)
    page.wait_for_selector(".cards :text('custom')")
    assert f"--palette '{','.join(colors)}'" in command(page)
    saved(page, capsys)


def test_a_palette_can_be_pasted_as_colours_or_as_a_files_text(visit):
    page = visit(palette="bw")
    for text, colors in (
        ("['#000', 'FF8800']", "#000,#ff8800"),
        ("GIMP Palette\n1 2 3 dark\n250 251 252 light", "#010203,#fafbfc"),
    ):
        paste(page, text)
        page.wait_for_selector(f"#command :text('{colors}')")
    paste(page, "hello")
    assert "pasted.txt: line 1" in page.inner_text("#messages-palette .error")


def test_swatches_are_kept_changed_removed_and_saved(visit, capsys):
    page = visit(colors="5")
    strip = page.locator("#swatches button")

    def shown():
        settled(page)
        return strip.evaluate_all("all => all.map(swatch => swatch.title)")

    kept = shown()[2]
    strip.nth(2).click()
    page.click("#swatch-keep")
    page.fill("#option-colors", "4")
    colors = shown()
    assert kept in colors and f"--fixed-color '{kept}'" in command(page)

    strip.nth(1).click()
    page.fill("#swatch-text", "red")
    page.press("#swatch-text", "Enter")
    settled(page)
    strip.nth(3).click()
    page.click("#swatch-remove")
    colors = [colors[0], "#ff0000", colors[2]]
    assert command(page) == f"anim-dither clip.png --palette '{','.join(colors)}' -o out.gif"
    assert shown() == colors
    saved(page, capsys)

    with page.expect_download() as saving:
        page.select_option("#save-palette", ".gpl")
    saving.value.save_as("saved.gpl")
    convert("clip.png", "out.gpl", palette=colors)
    assert Path("saved.gpl").read_bytes() == Path(saving.value.suggested_filename).read_bytes()
    assert swatches(load_palette("saved.gpl")) == [color + "ff" for color in colors]
