import sys

from anim_dither.write.atlas.packing import Packer


def test_boxes_are_packed_in_rows_without_the_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpack", None)
    arranged = Packer("packed", 0, 8, False).arrange([(4, 2), (4, 6), (4, 5)])
    assert arranged == ([(0, 6), (0, 0), (4, 0)], (8, 8))
