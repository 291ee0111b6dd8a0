"""The best mixture for one colour: what each entry would cost it in tint and in grain."""

from typing import NamedTuple

import numpy as np
from numpy import float32

from anim_dither.color.nearest import Lookup
from anim_dither.mixing.amounts import Mixing, amount_of, light_of, look_of, look_slopes, opponents
from anim_dither.mixing.mixture import encoded, solid
from anim_dither.mixing.solver import Problem, settle, solve, tint_of, without
from anim_dither.model.clip import OPAQUE
from anim_dither.runtime.kernel import inlined, noinline, signed
from anim_dither.runtime.simd import (
    Vec4,
    Vectors,
    channels,
    hsum,
    lane,
    load,
    pack,
    splat,
    store,
    vec4,
)

# Grey walls and text would take the tint of their nearest entry, which shows more than on a colour.
# So a grey's wrong hue costs at least this much, which halves at the second number's chroma.
_WRONG_HUE_OF_GREY, _GREYISH = 0.1, 3
# One dot's hue shows less than its lightness. At 1, coloured areas would lose their colour.
_HUE_OF_DOT = 0.7
# Shadows would be sprinkled with bright specks, so a dot also pays for this share of its light.
_GLARE = 0.3
# A grey would get red and green dots where two greys would do. So an entry's grain rises steeply
# once it is this many times as far as the next lighter and darker ones, up to a cap.
_REACH, _MOST_REACHES = 3, 10
# Chasing a hue that the palette lacks would make red things too dark in `gameboy`. So where the
# hue's error stays at this cost, it counts half,
_HOPELESS = 60
_WORTH_SOLVING = 0.95  # and the colour is mixed again, unless the error keeps this much weight.
# Flat art next to an entry would get lone specks. An entry is dropped if it has this many times the
# grain of the other dots, and moves the mean by under this share of its contrast and these levels.
_SPECK_GRAIN, _SPECK_EFFECT, _UNSEEN = 16, 0.03, 5
_STEP = 0.7  # Of the way to the true shares. A whole one would overshoot in the shadows.

_FORBIDDEN = float32(1e20)


class Taste(NamedTuple):
    """What a squared level of each fault costs, beside one of wrong lightness in the mean."""

    wrong_hue: float
    grain: float


class Kit(NamedTuple):
    """A palette, laid out for mixing. Threads may share one.

    Attributes:
        amounts, looks: By entry, as in `amounts`.
        mixes: False when every mixture is the one entry that looks nearest.
    """

    lookup: Lookup
    mixing: Mixing
    amounts: Vectors
    looks: Vectors
    taste: Taste
    taste_on_edges: Taste
    mixes: bool


@noinline
def best_mixture(one: int, other: int, on_edge: bool, kit: Kit, problem: Problem) -> int:
    """The mixture for the colour halfway between two."""
    amount = (amount_of(kit.mixing.amounts, one) + amount_of(kit.mixing.amounts, other)) * 0.5
    look = (look_of(light_of(one)) + look_of(light_of(other))) * 0.5
    taste = kit.taste_on_edges if on_edge else kit.taste
    greyness = 1 / (1 + hsum(look * look * vec4(0, 1, 1, 0)) / _GREYISH**2)
    hue = np.sqrt(max(taste.wrong_hue, _WRONG_HUE_OF_GREY * greyness))
    nearest = _pose(amount, look, hue, taste.grain, one >= OPAQUE, kit, problem)
    if not kit.mixes:
        return solid(nearest)
    count = solve(problem, nearest)
    left = tint_of(problem, count) * vec4(0, 1, 1, 0)
    hope = 1 / np.sqrt(1 + hsum(left * left) / _HOPELESS)
    if hope < _WORTH_SOLVING:
        hue *= hope
        for entry in range(len(problem.grains)):
            store(problem.tints, entry, load(problem.tints, entry) * vec4(1, hope, hope, 1))
        count = solve(problem, nearest)
    if 0 < kit.mixing.as_light < 1 and count > 1:
        count = _corrected(problem, count, kit, look, vec4(1, hue, hue, 0))
    count = _without_specks(problem, count, kit.looks, nearest)
    members, shares = problem.members, problem.shares
    for end in range(count - 1, 0, -1):
        for at in range(end):
            if kit.looks[members[at], 0] > kit.looks[members[at + 1], 0]:
                members[at], members[at + 1] = members[at + 1], members[at]
                shares[at], shares[at + 1] = shares[at + 1], shares[at]
    return encoded(members, shares, count)


@inlined
def _pose(
    amount: Vec4, look: Vec4, hue: float, grain: float, opaque: bool, kit: Kit, problem: Problem
) -> int:
    """Fill in each entry's tint and grain, and return the entry that looks nearest.

    An opaque colour never gets a translucent entry, so it still hides what is behind it.
    """
    slopes = look_slopes(amount, kit.mixing.as_light)
    least_color = kit.lookup.colors[kit.lookup.solid[0]] & OPAQUE if opaque else 0
    nearest, least, darker, lighter = 0, _FORBIDDEN, _FORBIDDEN, _FORBIDDEN
    for entry in range(len(problem.grains)):
        tint = opponents((load(kit.amounts, entry) - amount) * slopes)
        store(problem.tints, entry, tint * vec4(1, hue, hue, 1))
        gap = (load(kit.looks, entry) - look) * vec4(1, _HUE_OF_DOT, _HUE_OF_DOT, 1)
        square = float32(hsum(gap * gap)) if kit.lookup.colors[entry] >= least_color else _FORBIDDEN
        nearest, least = entry if square < least else nearest, min(square, least)
        light = lane(tint, 0)
        problem.grains[entry] = square = square + float32(light * light * _GLARE)
        darker = min(darker, square if light < 0 else _FORBIDDEN)
        lighter = min(lighter, _FORBIDDEN if light < 0 else square)
    per_reach = float32(1 / (max(darker, lighter) * _REACH**2 + 1))
    for entry in range(len(problem.grains)):
        far = min(problem.grains[entry] * per_reach, float32(_MOST_REACHES**2))
        problem.grains[entry] *= float32(grain) * (float32(1) + far * far)
    return nearest


@inlined
def _corrected(problem: Problem, count: int, kit: Kit, look: Vec4, weights: Vec4) -> int:
    """On a screen, no amounts add up exactly: rare bright dots would make shadows too light.

    So the shares take one step toward where the mixture really has the wanted look.
    """
    levels = light = splat(0)
    for member in range(count):
        color, share = signed(kit.lookup.colors[problem.members[member]]), problem.shares[member]
        levels, light = levels + channels(color) * share, light + light_of(color) * share
    smoothed = light_of(pack(levels + 0.5))
    tint = (look_of(smoothed + (light - smoothed) * kit.mixing.as_light) - look) * weights
    miss = (tint - tint_of(problem, count) * vec4(1, 1, 1, 0)) * _STEP
    for member in range(count):
        entry = problem.members[member]
        store(problem.tints, entry, load(problem.tints, entry) + miss)
    return settle(problem, count)


@inlined
def _without_specks(problem: Problem, count: int, looks: Vectors, nearest: int) -> int:
    """Drop each entry whose dots would stand out alone, and mend less than they spoil."""
    place = 0
    while place < count and count > 1:
        entry, others = problem.members[place], 0.0
        for other in range(count):
            if other != place:
                others += problem.shares[other] * problem.grains[problem.members[other]]
        effect, grain = load(problem.tints, entry) * problem.shares[place], problem.grains[entry]
        contrast = load(looks, entry) - load(looks, nearest)
        unseen = min(hsum(contrast * contrast) * _SPECK_EFFECT**2, _UNSEEN**2)
        is_slight = hsum(effect * effect) < unseen
        if is_slight and grain > others * _SPECK_GRAIN:
            count, place = settle(problem, without(problem, count, place)), 0
        else:
            place += 1
    return count
