"""Numbers under trial."""

from collections import namedtuple

import numpy as np

_VALUES = dict(
    scale=1.0, fine=0.008, coarse=0.008, power=1.0, wx=0.35, wb=0.35, cpower=0.25, life=0.45, tau=8, tpow=1, accum=0.5, frozen=1, surf=1, coarsebits=60, clamp=1e9, debias=0, outlier=24, rel=5, minvotes=100,
    left=0.5, up=0.2, upright=0.15, cleft=0.5, cup=0.2, cupright=0.15, pleft=0, price=3.2, keep_price=0.5, beam=4.0, slack=5, roots=16, rootc=1, flicker=0.5,
    hold=0.5, hprice=0.1, hmean=10.0, hblur=0.0, hpix=1.0, reach=24.0, clear=4096, base=0, depth=12, wy=0.8, wp=1.0, pfloor=0.1, pfine=0.02, pcoarse=0.0,
    ptex=0, ptexk=1, pflaw=1, jump=2, bias=0.05, fixed_carry=0, tblur=0, vpow=.65, noise=.15, rounds=6, px=1, pb=1, mcarry=.8, irls=.02, half=12, smooth=16, kappa=1, dup=0, a=0.0, b=0.0, c=0.0, d=0.0, e=0.0, f=0.0,
)
Tuning = namedtuple("Tuning", _VALUES)
T = Tuning(*map(float, _VALUES.values()))


def T32():
    return Tuning(*map(np.float32, T))
