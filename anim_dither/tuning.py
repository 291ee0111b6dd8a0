"""Numbers under trial."""

from collections import namedtuple

_VALUES = dict(
    scale=1.0, fine=0.02, coarse=0.02, power=1.0, wx=1.0, wb=1.0, cpower=0.5, life=0.7, tau=1.0, motion=0.1,
    left=0.5, up=0.3, upright=0.0, cleft=0.5, cup=0.3, cupright=0.0, price=2.0, keep_price=0.5, beam=10.0, roots=6, width=16, flicker=0.5,
    hold=1.0, hmean=10.0, hblur=0.0, hpix=1.0, reach=24.0, clear=0, base=1.0, depth=12, a=0.0, b=0.0, c=0.0, d=0.0, e=0.0, f=0.0,
)
Tuning = namedtuple("Tuning", _VALUES)
T = Tuning(*map(float, _VALUES.values()))
