"""The lab mixes all rows alike, and judges each mix as it is meant to be seen."""

import pytest

from anim_dither import compare, convert, inspect
from anim_dither.cli.commands import main
from tests.dither.pictures import ramp

MEASURES = {"screen": "screen_psnr", "light": "light_psnr", "levels": "blurred_psnr"}
FRAMES = [ramp(1, 32)]


@pytest.mark.parametrize("scale", [1, 3])
def test_each_measure_favours_its_own_mix(scale):
    variants = "mix=screen,light,levels hold=on"
    rows = compare(FRAMES, variants=variants, palette="bw", scale=scale)["variants"]
    for mix, key in MEASURES.items():
        assert max(rows, key=lambda row: row[key])["mix"] == mix


def test_every_dither_is_mixed_as_in_a_gif(tmp_path):
    found = compare(FRAMES, variants="riemersma,bayer,floyd-steinberg hold=on", palette="bw")
    assert found["quality_measure"] == "screen PSNR"
    for row in found["variants"]:
        convert(FRAMES, tmp_path / "a.gif", palette="bw", quality=100, dither=row["name"])
        assert inspect(tmp_path / "a.gif", FRAMES)["screen_psnr"] == row["screen_psnr"]


@pytest.mark.parametrize("mix", MEASURES)
def test_both_commands_print_the_measure_of_the_mix(tmp_path, capsys, mix):
    source, gif = str(tmp_path / "source.png"), str(tmp_path / "a.gif")
    convert(FRAMES, source)
    convert(source, gif, palette="bw", mix=mix)
    name = MEASURES[mix].replace("_psnr", " PSNR")
    score = inspect(gif, source)[MEASURES[mix]]
    assert main(["inspect", gif, "--source", source, "--mix", mix]) == 0
    assert f"{name} {score} dB" in capsys.readouterr().out
    assert main(["compare", source, "--palette", "bw", "--mix", mix, "--variant", "default"]) == 0
    head, row, _ = capsys.readouterr().out.splitlines()
    assert (name in head, head.count("PSNR"), f"{score:.2f}" in row) == (True, 1, True)


def test_a_flic_is_judged_as_light(tmp_path):
    convert(FRAMES, tmp_path / "a.flc", palette="bw")
    assert inspect(tmp_path / "a.flc", FRAMES)["quality_measure"] == "light PSNR"
