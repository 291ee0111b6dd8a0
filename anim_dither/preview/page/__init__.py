"""The page as one HTML file. Its parts lie beside this module, and the player in `lab/page`."""

from collections.abc import Mapping
from string import Template

from anim_dither.lab.page import PLAYER, inert, part

_STYLES = ("page.css", "viewer.css", "controls.css")
_SCRIPTS = (
    *("connection.js", "gestures.js", "viewer.js", "crop.js", "timeline.js", "history.js"),
    *("fields.js", "controls.js", "swatches.js", "outcome.js", "opening.js"),
    *("pin.js", "key.js", "main.js"),
)


def render(form: Mapping[str, object], nonce: str) -> bytes:
    """Only a script or a style with the `nonce` may run."""
    scripts = [*map(part, PLAYER), *(part(name, __name__) for name in _SCRIPTS)]
    page = Template(part("page.html", __name__)).substitute(
        nonce=nonce,
        style="\n".join(part(name, __name__) for name in _STYLES),
        script="\n".join(scripts),
        form=inert(form),
    )
    return page.encode()
