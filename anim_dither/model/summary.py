"""What a conversion reports for each output."""

from typing import NotRequired, TypedDict


class Summary(TypedDict):
    """A plain dictionary, the same that `--json` prints.

    Attributes:
        frames: As the file counts them: identical frames have merged.
        duration: Seconds, by the file's own delays.
        colors: Palette entries, with the transparent one if there is any.
        bytes: Of all the files that belong to this output.
        quality: What was used, which `max_size` may have lowered.
        changed_pixels: Pixels whose shown colour changed, over all frames after the first.
        unstable_pixels: Those among them whose source did not change.
        notices: What the job had to say.
        cell_width, cell_height, columns: Only for an atlas whose cells lie in a grid.
    """

    output: str
    format: str
    frames: int
    width: int
    height: int
    duration: float
    colors: int
    bytes: int
    quality: int
    changed_pixels: int
    unstable_pixels: int
    notices: list[str]
    cell_width: NotRequired[int]
    cell_height: NotRequired[int]
    columns: NotRequired[int]
