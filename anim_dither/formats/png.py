"""A PNG file's signature and chunks."""

import struct
import zlib

SIGNATURE = b"\x89PNG\r\n\x1a\n"


def checksum(kind: bytes, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(kind))


def chunk(kind: bytes, data: bytes = b"") -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum(kind, data))
