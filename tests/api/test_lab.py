import io

import numpy as np
import pytest

from anim_dither import SettingsError, compare, convert, inspect
from tests.lab.scenes import HEIGHT, WIDTH, printed_json, save_stills, sliding_square

FRAMES = sliding_square()


def rows(source=FRAMES, **keywords):
    return compare(source, palette="bw", **keywords)["variants"]


def threshold(pixels, palette):
    return pixels[..., 0] > 127


def columns(width, height):
    return [(x, y) for x in range(width) for y in range(height)]


def raw(deltas, palette):
    return (delta.picture.tobytes() for delta in deltas)


def test_the_functions_give_what_the_commands_print(tmp_path, capsys):
    stills, gif = save_stills(tmp_path / "in", FRAMES), tmp_path / "a.gif"
    printed = printed_json(capsys, "compare", stills, "--palette", "bw", "--variant", "queue=4,8")
    assert compare(stills, palette="bw", variants="queue=4,8") == printed
    convert(stills, gif, palette="bw", start=0.1)
    printed = printed_json(capsys, "inspect", gif, "--source", stills, "--start", 0.1)
    found = inspect(gif, stills, start=0.1)
    assert found | {"rectangles": list(map(list, found["rectangles"]))} == printed


def test_a_file_in_memory_can_be_inspected():
    file = io.BytesIO()
    written = convert(FRAMES, file, format="flc", palette="bw")
    for found in (inspect(file, FRAMES), inspect(file.getvalue(), FRAMES)):
        assert (found["format"], found["bytes"]) == ("FLC", written["bytes"])
        assert (found["frames"], found["unstable_pixels"]) == (5, 0)


def test_an_own_dither_joins_the_standard_rows(tmp_path):
    first, *_, own = rows(dither=threshold)
    written = convert(FRAMES, tmp_path / "a.gif", palette="bw", dither=threshold, quality=100)
    assert (first["name"], own["name"], own["gif_bytes"]) == (
        "default",
        "threshold",
        written["bytes"],
    )


def test_rows_take_their_names_from_the_caller_or_their_keywords():
    assert [row["name"] for row in rows(variants={"mine": {"curve": columns}})] == ["mine"]
    (row,) = rows(variants={"curve": columns, "tile": 8, "hold": False})
    assert (row["name"], row["hold"]) == ("riemersma curve=columns tile=8", False)


def test_a_codec_that_yields_has_bytes_for_each_frame():
    gif, own = rows(FRAMES[[0, 1, 1, 2]], variants="riemersma hold=on", codec=raw)
    area = WIDTH * HEIGHT
    assert (own["codec_bytes"], own["bytes_by_frame"]) == (3 * area, [area, area, 0, area])
    assert (own["psnr"], own["gif_bytes"], gif["codec_bytes"]) == (gif["psnr"], None, None)


def test_a_decoder_may_draw_on_one_canvas():
    def decode(data):
        canvas = np.zeros((HEIGHT, WIDTH), np.uint8)
        for canvas[:] in np.frombuffer(data, np.uint8).reshape(-1, HEIGHT, WIDTH):
            yield canvas

    trusted, decoded = rows(variants=[{"codec": raw}, {"codec": raw, "decoder": decode}])
    assert trusted == decoded


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"codec": lambda *_: "text"}, "must return bytes"),
        ({"codec": raw, "decoder": lambda data: [np.zeros((HEIGHT, WIDTH), int)]}, "5 pictures"),
        ({"codec": raw, "decoder": lambda data: np.full((5, HEIGHT, WIDTH), 2)}, "from 0 to 1"),
        ({"decoder": raw}, "`codec` must be a function"),
        ({"variants": [{"colors": 4}]}, "cannot have 'colors'"),
        ({"variants": [threshold]}, "`variants` takes text"),
        ({"variants": "queue=999"}, "^`variants` 'queue=999': `queue` cannot be"),
        ({"frames": 0}, "`frames` cannot be '0'"),
        ({"output": "a.gif"}, "end its name in .html"),
    ],
)
def test_a_mistake_is_named(keywords, message):
    with pytest.raises(SettingsError, match=message):
        rows(**{"variants": "none hold=on"} | keywords)


def test_options_that_would_make_rows_uneven_get_a_notice():
    result = compare(FRAMES, variants="default", colors=4, max_size=99, local_palettes=True)
    assert [text.split(" has no effect")[0] for text in result["notices"]] == [
        "`local_palettes=True`",
        "`max_size`",
    ]
