"""GIF's LZW. A matcher turns pixels into codes, exactly or not, and `codes` packs them."""

from anim_dither.write.lzw.codes import Stream, index_bits_for, pack_codes
from anim_dither.write.lzw.compressor import Compressor

__all__ = ["Compressor", "Stream", "index_bits_for", "pack_codes"]
