"""The page, in headless Chromium."""

import io
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from anim_dither import convert
from anim_dither.options.settings import DITHERS, OPTIONS
from anim_dither.preview.controls import FORMAT_NOTES
from tests.cli.session import animation
from tests.clips import panning, shown
from tests.preview.browsing import command, drag, pixels, press, saved, settled
from tests.screens import beside_an_img, screenshot


def test_what_is_dragged_and_chosen_saves_as_the_copied_command_does(visit, capsys):
    page = visit(palette="bw", dither="bayer")
    second = page.locator("#timeline").bounding_box()["width"]
    drag(page, "#start-handle", 0.2 * second)
    drag(page, "#end-handle", -0.3 * second)
    page.check("[name=view][value=crop]")
    pixel = page.locator("#cropping").bounding_box()["width"] / 48
    drag(page, ".grip.se", -18 * pixel, -28 * pixel)
    drag(page, "#crop-box", 5 * pixel, 7 * pixel)
    page.check("[name=palette][value=pico8]")
    settled(page).context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.select_option("#shell", "bash, zsh")
    page.click("[data-copies=command]")
    page.wait_for_selector("text=Copied")
    assert (
        page.evaluate("navigator.clipboard.readText()")
        == command(page)
        == (
            "anim-dither clip.png --crop 30x20+5+7 --start 0.2 --end 0.7 --palette pico8 "
            "--dither bayer -o out.gif"
        )
    )
    assert page.locator("#swatches button").count() == 16
    assert page.is_hidden("#estimate")
    saved(page, capsys)


def test_keys_step_wipe_zoom_trim_and_crop(visit):
    page = visit(palette="pico8")
    convert("clip.png", "a.gif", palette="pico8")
    source, result = panning(10, 48, 48), shown("a.gif", 10)
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    page.press("#wipe", "ArrowLeft")
    page.select_option("#zoom", "4")
    picture = Image.open(io.BytesIO(page.locator("#result").screenshot())).convert("RGBA")
    screen = np.asarray(picture)[:160]  # Above the knob of the wipe.
    enlarged = np.array([source[2], result[2]]).repeat(4, axis=1).repeat(4, axis=2)[:, :160]
    assert_array_equal(screen[:, :82], enlarged[0, :, :82])
    assert_array_equal(screen[:, 90:], enlarged[1, :, 90:])

    page.press("#marks", "Space")
    marked = (pixels(page, "#result")[..., :3] == (120, 200, 255)).all(axis=-1)
    assert_array_equal(marked, (result[1] != result[2]).any(axis=-1))

    page.keyboard.press("i")
    page.press("#end-handle", "ArrowLeft")
    page.press("[name=view][value=compare]", "ArrowRight")
    for key in ("Shift+ArrowLeft", "ArrowRight"):
        page.press("#crop-box", key)
    assert "--crop 47x48+1+0 --start 0.2 --end 0.9" in settled(page).text_content("#command")
    page.keyboard.press("Space")
    page.wait_for_selector("#counter:text('3 / 7')")


def test_every_option_has_a_control_with_its_messages_beside_it(visit):
    page = visit(palette="bw", tile="8")
    lists = page.locator(".row .messages").evaluate_all("all => all.map(list => list.id)")
    assert sorted(lists) == sorted(f"messages-{name}" for name in OPTIONS)
    assert page.locator("[name=dither]").count() == len(DITHERS)
    assert page.input_value("#option-tile") == "8"

    page.fill("#option-width", "wide")
    assert "--width cannot be 'wide'" in settled(page, "failed").inner_text("#messages-width")
    assert page.is_disabled("#save")
    page.fill("#option-width", "")
    page.fill("#option-columns", "2")
    assert "--columns has no effect" in settled(page).inner_text("#messages-columns")
    assert page.locator(".messages li").count() == 1

    page.set_viewport_size({"width": 320, "height": 600})
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_a_long_save_shows_progress_and_can_be_cancelled(visit):
    page = visit(palette="bw", fps="50", speed="0.001", width="100")
    assert page.is_visible("#estimate")
    page.click("#save")
    page.wait_for_selector("#saving-activity:text('Reading')")
    page.click("#cancel")
    page.fill("#option-speed", "")
    assert settled(page).is_hidden("#estimate")


def test_a_sprites_names_stay_text_and_pick_its_animations(visit):
    name = "</script><img src=x> $script ${x} 猫"
    file = "a&amp; $form.json" if os.name == "nt" else "<img src=x>&amp; $form.json"
    frames = panning(5, 16, 16)
    convert({name: frames[:2], "walk": frames[2:]}, "a.json", palette="pico8")
    page = visit(str(Path("a.json").rename(file)), format="json")
    assert page.text_content("h1") == file
    assert page.text_content("#counter") == "1 / 5"
    page.get_by_label(name).check()
    assert settled(page).text_content("#counter") == "1 / 2"
    assert repr(name) in page.text_content("#python")
    page.wait_for_selector("#sheet[width]")
    assert page.locator("img").count() == 1


def test_the_main_controls_save_as_the_command_does(visit, capsys):
    page = visit(palette="pico8")
    for name, text in {"width": "50%", "speed": "2", "scale": "2"}.items():
        page.fill(f"#option-{name}", text)
    for name in ("reverse", "bounce"):
        page.check(f"#option-{name}")
    assert settled(page).text_content("#facts").startswith("48 × 48 · 18 frames")  # noqa: RUF001
    page.fill("#option-width", "30px")
    page.fill("#option-height", "20")
    page.select_option("#option-fit", "crop")
    assert Image.open(saved(page, capsys)).size == (60, 40)


def test_settings_outlast_a_reload_and_can_be_undone_and_reset(visit):
    page = visit(palette="bw")
    start = command(page)
    page.fill("#option-width", "24")
    page.check("[name=palette][value=pico8]")
    changed = command(page)
    page.reload()
    assert command(page) == changed
    page.focus("#option-width")
    press(page, "ControlOrMeta+z")
    assert "--width 24 --palette bw" in command(page)
    assert page.is_checked("[name=palette][value=bw]")
    press(page, "ControlOrMeta+Shift+z")
    assert command(page) == changed
    page.click("#reset")
    assert (command(page), page.input_value("#option-width")) == (start, "")
    page.click("#undo")
    assert (command(page), page.input_value("#option-width")) == (changed, "24")


def test_a_drag_across_the_picture_draws_a_new_box(visit):
    page = visit(palette="bw")
    page.check("[name=view][value=crop]")
    pixel = page.locator("#cropping").bounding_box()["width"] / 48
    drag(page, "#cropping", -10 * pixel, 8 * pixel)
    assert "--crop 10x8+14+24" in command(page)
    page.fill("#option-crop", "4x4+0+0")
    drag(settled(page), "#cropping", 30 * pixel, -5 * pixel)
    assert "--crop 24x5+24+19" in command(page)


def test_after_a_click_the_keys_go_to_the_player(visit):
    page = visit()
    page.click("[name=palette][value=gray4]")
    settled(page)
    press(page, "ArrowRight")
    assert page.text_content("#counter") == "2 / 10"
    page.click("#option-bounce")
    press(page, "Space")
    assert page.text_content("#play") == "Pause"
    assert "--bounce --palette gray4" in command(page)


def test_slider_count_view_and_button_follow_the_choice(visit):
    page = visit(palette="pico8", quality="30")
    slider = page.get_by_role("slider", name="Quality")
    page.fill("#option-quality", "45")
    assert slider.input_value() == "45"
    page.fill("#option-quality", "")
    page.fill("#option-max_size", "1500")
    summary = convert("clip.png", "a.gif", palette="pico8", max_size=1500)
    assert summary["frames"] < 10 and summary["quality"] < 70
    assert settled(page).text_content("#counter") == f"1 / {summary['frames']}"
    assert f"{summary['frames']} frames" in page.text_content("#facts")
    assert slider.input_value() == str(summary["quality"])

    page.fill("#option-max_size", "")
    for format, view, label in (("json", "sheet", "ZIP"), ("gif", "compare", "GIF")):
        page.check(f"[name=format][value={format}]")
        assert settled(page).get_attribute("body", "data-view") == view
        assert page.text_content("#save") == f"Save {label}"
        assert page.get_by_text(FORMAT_NOTES[format]).is_visible()


def test_a_missing_input_is_reported_by_its_name(visit):
    page = visit(palette="bw")
    Path("clip.png").unlink()
    page.check("[name=palette][value=pico8]")
    assert "clip.png: no such file" in settled(page, "failed").inner_text("#messages-input")
    animation("clip.png")
    page.check("[name=palette][value=bw]")
    assert not settled(page).inner_text("#messages-input")


def test_a_pinned_result_stays_on_the_left_with_both_sizes(visit):
    page = visit(palette="bw")
    page.click("#pin")
    page.check("[name=palette][value=pico8]")
    page.fill("#option-start", "0.3")
    settled(page).click("#forward")
    for side, tag, palette, start in (
        ("source", "other", "bw", 0),
        ("result", "result", "pico8", 3),
    ):
        size = convert("clip.png", "a.gif", palette=palette, start=start / 10)["bytes"]
        assert_array_equal(pixels(page, f"#{side}"), shown("a.gif", 5)[4 - start])
        assert page.text_content(f"#{tag}-tag").endswith(f" {size / 1000:.3g} kB")
    page.click("#pin")
    assert_array_equal(pixels(page, "#source"), panning(10, 48, 48)[4])


def test_a_click_picks_the_key_colour_which_shows_as_a_chequerboard(visit, capsys):
    frame = np.full((48, 48, 3), (0, 177, 64), np.uint8)
    frame[24:] = 4, 170, 70
    frame[20:28, :8] = 200, 30, 30
    Image.fromarray(frame).save("green.png")
    page = visit("green.png")
    page.click("#result", position={"x": 60, "y": 60}, force=True)
    assert "--key-color" not in command(page)
    page.click("#use-key")
    assert "--key-color '#00b140' -o" in command(page)
    assert (pixels(page, "#result")[..., 3] > 0).sum() == 24 * 48 + 4 * 8
    page.fill("#option-key_tolerance", "20")
    assert (pixels(settled(page), "#result")[..., 3] > 0).sum() == 8 * 8
    saved(page, capsys)
    screen = np.asarray(Image.open(io.BytesIO(page.locator("#result").screenshot())))
    assert len(np.unique(screen[-40:-8, -40:-8, 0])) == 2


@pytest.mark.parametrize(("density", "scale"), [(2, 1), (1.5, 2)])
def test_unless_zoomed_in_the_result_looks_as_in_an_img(chromium, serve, density, scale):
    Image.fromarray(panning(1, 120, 120)[0]).save("still.png")
    convert("still.png", "a.gif", palette="bw", scale=scale)
    with chromium.new_context(device_scale_factor=density) as context:
        page = context.new_page()
        page.goto(serve("still.png", palette="bw", scale=str(scale)).address)
        settled(page).evaluate("document.getElementById('wipe').hidden = true")
        screen, expected = beside_an_img(page.locator("#result"), "a.gif")
        right = np.s_[4:-4, expected.shape[1] // 2 + 4 : -4]
        assert len(np.unique(expected[right])) > 2
        assert_array_equal(screen[right], expected[right])
        page.select_option("#zoom", "2")
        zoomed = screenshot(page, page.locator("#result").bounding_box())
        assert len(np.unique(zoomed[100:200, -100:-4])) == 2
