"""The page, in headless Chromium."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from anim_dither import compare, convert, read_clip
from tests.clips import panning
from tests.dither.pictures import PICO8
from tests.lab.scenes import HEIGHT, WIDTH, changes, decoded, run, save_stills, sliding_square
from tests.screens import beside_an_img

CANVASES = """selector => [...document.querySelectorAll(selector)].map(canvas =>
    [...canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data])"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("page")


@pytest.fixture(scope="module")
def figures(folder):
    variants = ["riemersma", "bayer hold=on"]
    return compare(sliding_square(), folder / "page.html", variants=variants, palette="pico8")


@pytest.fixture(scope="module")
def films(folder):
    """(panel, frame, y, x, RGB): the source, then each variant's GIF as Pillow shows it."""
    found = [sliding_square()]
    for settings in ({}, {"hold": False}, {"dither": "bayer"}):
        convert(sliding_square(), folder / "a.gif", palette="pico8", quality=100, **settings)
        found.append(decoded(folder / "a.gif"))
    return np.array(found)


@pytest.fixture
def visit(page):
    """Opens a page, paused. It may ask for no other file and log no error."""
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type != "error" or problems.append(message.text))
    page.on("request", lambda sent: sent.is_navigation_request() or problems.append(sent.url))

    def open_page(path, motion="reduce"):
        page.emulate_media(reduced_motion=motion)
        page.goto(path.as_uri())
        page.wait_for_selector("#counter:not(:empty)")
        return page

    yield open_page
    assert problems == []


@pytest.fixture
def report(visit, folder, figures):
    return visit(folder / "page.html")


def canvases(page, section="#animations", channels=3):
    pixels = np.array(page.evaluate(CANVASES, f"{section} canvas"))
    return pixels.reshape(-1, HEIGHT, WIDTH, 4)[..., :channels]


def test_stepping_shows_each_frame_of_every_gif_in_step(report, films):
    assert_array_equal(canvases(report), films[:, 0])
    report.click("#forward")
    assert_array_equal(canvases(report), films[:, 1])
    for _ in range(2):
        report.keyboard.press("ArrowLeft")
    assert_array_equal(canvases(report), films[:, 4])
    report.fill("#position", "2")
    assert_array_equal(canvases(report), films[:, 2])
    assert report.inner_text("#counter") == "3 / 5"


def test_it_plays_at_the_clips_pace_until_paused(visit, page, folder, figures):
    page.clock.install(time=0)
    page.clock.pause_at(1000)
    visit(folder / "page.html", motion="no-preference")
    page.clock.run_for(750)
    assert page.inner_text("#counter") == "3 / 5"
    page.keyboard.press("Space")
    page.clock.run_for(200)
    assert (page.inner_text("#counter"), page.inner_text("#play")) == ("3 / 5", "Play")


def test_zoom_is_pixel_sharp_and_all_pictures_pan_together(report, films):
    report.select_option("#zoom", "16")
    viewports = report.locator(".viewport")
    viewports.nth(2).evaluate("view => view.scrollTo(160, 48)")
    report.wait_for_function("() => document.querySelector('.viewport').scrollLeft === 160")
    assert set(viewports.evaluate_all("all => all.map(view => view.scrollTop)")) == {48}
    shot = np.asarray(Image.open(io.BytesIO(viewports.nth(1).screenshot())).convert("RGB"))
    assert_array_equal(shot[8:128:16, 8:128:16], films[1, 0, 3:11, 10:18])
    assert {*map(tuple, shot[2:128, 2:128].reshape(-1, 3))} <= {*map(tuple, PICO8.colors[:, :3])}


def test_heat_maps_show_changes_and_mark_the_unstable(report, films):
    for heat, film in zip(canvases(report, "#heat"), films, strict=True):
        assert_array_equal(heat.any(axis=-1), changes(film).any(axis=0))
        unstable = changes(film) & ~changes(films[0])
        assert_array_equal(heat[..., 0] > heat[..., 2], unstable.any(axis=0))


def test_marks_show_one_frames_unstable_pixels(report, films):
    report.click("#forward")
    report.check("#marks")
    unstable = (changes(films[2]) & ~changes(films[0]))[0]
    assert unstable.any()
    assert_array_equal(canvases(report)[2, ..., 0] == 255, unstable)


def test_the_table_has_the_figures_that_json_prints(report, figures):
    assert json.loads(report.text_content("#figures")) == figures
    keys = [
        "quality",
        "gif_bytes",
        "flc_bytes",
        "screen_psnr",
        "psnr",
        "changed_pixels",
        "unstable_pixels",
        "reach",
    ]
    cells = [float(text.replace(",", "")) for text in report.locator("td").all_inner_texts()]
    assert cells == [row[key] for row in figures["variants"] for key in keys]


@pytest.mark.parametrize(
    ("plot", "key"), [("#bytes", "bytes_by_frame"), ("#changes", "changed_by_frame")]
)
def test_plots_draw_each_variants_values(report, figures, plot, key):
    lines = report.locator(f"{plot} polyline")
    lines.first.wait_for(state="attached")
    heights = lines.evaluate_all("all => all.map(line => [...line.points].slice(1).map(p => p.y))")
    values = [row[key][1:] for row in figures["variants"]]
    assert np.corrcoef(np.ravel(heights), np.ravel(values))[0, 1] == pytest.approx(-1)
    report.locator("#legend input").first.uncheck()
    assert lines.count() == 2
    report.click(plot, position={"x": report.locator(plot).bounding_box()["width"] - 5, "y": 50})
    assert report.inner_text("#counter") == "5 / 5"


@pytest.mark.parametrize("width", [320, 1600])
def test_the_page_is_never_wider_than_the_window(report, width):
    report.set_viewport_size({"width": width, "height": 700})
    report.select_option("#zoom", "16")
    assert report.evaluate("document.documentElement.scrollWidth") == width


def test_a_name_stays_text(visit, tmp_path):
    name = "</script><!--<b>\"Tom\" & 'Jerry' $style ${x} 猫"
    clip = replace(read_clip(sliding_square()), name=name)
    compare(clip, tmp_path / "page.html", variants=[{"name": name}], frames=2, palette="bw")
    page = visit(tmp_path / "page.html")
    assert page.text_content("h1") == page.text_content("tbody th") == name
    assert page.title().startswith(name)
    assert page.text_content("#notices li").startswith(f"{name}: only the first 2 frames")


def test_one_transparent_still_makes_a_page_too(visit, tmp_path):
    picture = np.zeros((1, HEIGHT, WIDTH, 4), np.uint8)
    picture[0, 5:9] = (200, 30, 30, 255)
    stills = save_stills(tmp_path / "in", picture)
    assert run("compare", stills, "--variant", "none hold=on", "-o", tmp_path / "page.html") == 0
    page = visit(tmp_path / "page.html")
    assert_array_equal(canvases(page, channels=4), [picture[0]] * 2)
    assert page.locator("td").nth(3).inner_text() == "exact"


def test_an_own_codec_is_a_row_with_what_its_decoder_shows(visit, tmp_path):
    def blank(data):
        return np.full((5, HEIGHT, WIDTH), 8)

    own = {"codec": lambda deltas, palette: bytes(1234), "decoder": blank}
    compare(sliding_square(), tmp_path / "a.html", variants="none hold=on", palette="pico8", **own)
    page = visit(tmp_path / "a.html")
    assert (canvases(page)[2] == PICO8.colors[8, :3]).all()
    ours, theirs = (row.locator("td").all_inner_texts() for row in page.locator("tbody tr").all())
    assert [cell[0].isdigit() for cell in ours[1:4]] == [True, True, False]
    assert theirs[3] == "1,234"
    page.locator("#bytes polyline").first.wait_for(state="attached")
    assert [page.locator(f"#{plot} polyline").count() for plot in ("bytes", "changes")] == [1, 2]


def test_unless_zoomed_in_a_picture_looks_as_in_an_img(chromium, tmp_path):
    still, options = panning(1, 120, 120), {"palette": "bw", "quality": 100}
    compare(still, tmp_path / "page.html", variants=["bayer"], **options)
    convert(still, tmp_path / "a.gif", dither="bayer", **options)
    with chromium.new_context(device_scale_factor=2) as context:
        page = context.new_page()
        page.goto((tmp_path / "page.html").as_uri())
        canvas = page.locator("#animations canvas").nth(1)
        screen, expected = beside_an_img(canvas, tmp_path / "a.gif")
    assert len(np.unique(expected[4:-4, 4:-4])) > 2
    assert_array_equal(screen[4:-4, 4:-4], expected[4:-4, 4:-4])
