import runpy
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "examples" / "experiment.py"


def test_each_experiment_differs_and_the_codec_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", [str(SCRIPT), str(tmp_path / "new")])
    *dithers, codec = runpy.run_path(str(SCRIPT), run_name="__main__")["result"]["variants"]
    assert len({row["gif_bytes"] for row in dithers}) == 4
    for figure in ("psnr", "changed_by_frame"):
        assert codec[figure] == dithers[0][figure]
