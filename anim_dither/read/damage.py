"""One clear error for an image that cannot be decoded."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from PIL import Image

from anim_dither.errors import AnimDitherError
from anim_dither.model.limits import MAX_PIXELS

_NOT_HANDLED = re.compile(
    r"unsupported|not supported|not available|unknown pixel mode", re.IGNORECASE
)


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """Pillow's plugins meet bad bytes with nearly every kind of exception."""
    try:
        yield
    except AnimDitherError:
        raise
    except Image.DecompressionBombError:
        raise AnimDitherError(
            f"{name}: the picture is over the limit of {MAX_PIXELS // 10**6} million pixels; "
            "use a smaller one"
        ) from None
    except MemoryError:
        raise AnimDitherError(
            f"{name}: not enough memory to decode it; use a smaller one"
        ) from None
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise unreadable(name, error) from None
        cause = " ".join(str(error).split()) or type(error).__name__
        if isinstance(error, NotImplementedError) or _NOT_HANDLED.search(cause):
            raise AnimDitherError(
                f"{name}: this kind of image is not read ({cause}); export it as PNG"
            ) from error
        raise AnimDitherError(
            f"{name}: the image is damaged or cut short ({cause}); use a whole copy"
        ) from error


def unreadable(name: str, error: OSError) -> AnimDitherError:
    return AnimDitherError(
        f"{name}: cannot be read ({error.strerror or error}); check the name and its permissions"
    )


def read_exactly(file: BinaryIO, count: int) -> bytes:
    data = file.read(count)
    if len(data) < count:
        raise EOFError("it ends too early")
    return data
