import numpy as np
import pytest

from anim_dither.read.aseprite.blending import BLEND_MODES, blend_onto

DRAW_ON_CANVAS = """([below, above, modes]) => modes.map((mode) => {
  const [lower, upper] = [below, above].map((bytes) => {
    const context = new OffscreenCanvas(bytes.length / 4, 1).getContext("2d");
    context.putImageData(new ImageData(new Uint8ClampedArray(bytes), bytes.length / 4), 0, 0);
    return context;
  });
  lower.globalCompositeOperation = mode;
  lower.drawImage(upper.canvas, 0, 0);
  return [...lower.getImageData(0, 0, below.length / 4, 1).data];
})"""
ROUNDING = 2  # Both round more than once on the way.


def blended(below, above, mode):
    canvas = np.array(below, np.uint8)
    blend_onto(canvas, np.array(above, np.uint8), mode)
    return canvas


def test_the_standard_modes_agree_with_chromium(page):
    below, above = np.random.default_rng(0).integers(0, 256, (2, 1, 400, 4))
    below[0, :100], above[0, :100] = np.random.default_rng(1).choice([0, 128, 255], (2, 100, 4))
    below[..., 3] = above[..., 3] = 255
    modes = BLEND_MODES[:16]
    names = ["source-over", *(mode.removeprefix("hsl_").replace("_", "-") for mode in modes[1:])]
    found = page.evaluate(DRAW_ON_CANVAS, [below.ravel().tolist(), above.ravel().tolist(), names])
    for mode, theirs in zip(modes, found, strict=True):
        ours = blended(below, above, mode).ravel().astype(int)
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=ROUNDING, err_msg=mode)


@pytest.mark.parametrize(
    ("mode", "color"),
    [("addition", [255, 150, 0]), ("subtract", [0, 50, 0]), ("divide", [204, 255, 0])],
)
def test_the_modes_that_aseprite_adds(mode, color):
    assert blended([[[200, 100, 0, 255]]], [[[250, 50, 0, 255]]], mode).tolist() == [
        [[*color, 255]]
    ]
