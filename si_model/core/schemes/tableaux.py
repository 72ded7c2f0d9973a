"""The Runge–Kutta schemes as coefficients. `runge_kutta` has the formula that they go into."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

Row = tuple[float, ...]


class Tableau(NamedTuple):
    """Butcher's (a, b) for the explicit terms, and (ã, b̃) for the implicit ones. The matrices are square."""

    explicit: tuple[Row, ...]
    explicit_weights: Row
    implicit: tuple[Row, ...]
    implicit_weights: Row

    def all_explicit(self) -> "Tableau":
        """The scheme that takes every term by this one's explicit part."""
        return self._replace(implicit=self.explicit, implicit_weights=self.explicit_weights)


def _pair(explicit: Sequence[Row], implicit: Sequence[Row]) -> Tableau:
    """From each part's rows without their trailing zeros, and last its weights."""
    (*a, b), (*a_tilde, b_tilde) = (
        [tuple(map(float, row)) + (0.0,) * (len(part) - 1 - len(row)) for row in part]
        for part in (explicit, implicit)
    )
    return Tableau(tuple(a), b, tuple(a_tilde), b_tilde)


def _explicit(*rows: Row) -> Tableau:
    """A scheme that has no implicit part, from its rows and last its weights."""
    return _pair(rows, rows)


MIDPOINT = _explicit((), (1 / 2,), (0, 1))
EXPLICIT_TABLEAUX = {
    # Wicker and Skamarock (2002)
    "rk3": _explicit((), (1 / 3,), (0, 1 / 2), (0, 0, 1)),
    # The classical scheme
    "rk4": _explicit((), (1 / 2,), (0, 1 / 2), (0, 0, 1), (1 / 6, 1 / 3, 1 / 3, 1 / 6)),
    # Kinnmark, Gray and Ullrich, as in CAM-SE
    "kgu35": _explicit((), (1 / 5,), (0, 1 / 5), (0, 0, 1 / 3), (0, 0, 0, 2 / 3), (1 / 4, 0, 0, 0, 3 / 4)),
}

_G = 1 - 1 / sqrt(2)  # the diagonal that makes two stages L-stable
_ARS222 = 1 - 1 / (2 * _G)
_ARS232 = -2 * sqrt(2) / 3
_ARS233 = (3 + sqrt(3)) / 6
_ARS343 = (0, 1.20849664917601, -0.6443631706844692, 0.435866521508459)
_ARK2 = (1 / sqrt(8), 1 / sqrt(8), _G)
_ARK2_A32 = (3 + 2 * sqrt(2)) / 6
_SSP333 = (3 + sqrt(3)) / 6
_SSP433 = 0.24169426078821

TABLEAUX = {
    # Ascher, Ruuth and Spiteri (1997). The digits are implicit stages, explicit stages and order.
    "ars222": _pair(
        [(), (_G,), (_ARS222, 1 - _ARS222), (_ARS222, 1 - _ARS222)],
        [(), (0, _G), (0, 1 - _G, _G), (0, 1 - _G, _G)],
    ),
    "ars232": _pair(
        [(), (_G,), (_ARS232, 1 - _ARS232), (0, 1 - _G, _G)],
        [(), (0, _G), (0, 1 - _G, _G), (0, 1 - _G, _G)],
    ),
    "ars233": _pair(
        [(), (_ARS233,), (_ARS233 - 1, 2 - 2 * _ARS233), (0, 1 / 2, 1 / 2)],
        [(), (0, _ARS233), (0, 1 - 2 * _ARS233, _ARS233), (0, 1 / 2, 1 / 2)],
    ),
    "ars343": _pair(
        [
            (),
            (_ARS343[3],),
            (0.3212788860286271, 0.3966543747256024),
            (-0.10585829607187969, 0.5529291480359398, 0.5529291480359398),
            _ARS343,
        ],
        [(), (0, _ARS343[3]), (0, (1 - _ARS343[3]) / 2, _ARS343[3]), _ARS343, _ARS343],
    ),
    "ars443": _pair(
        [(), (1 / 2,), (11 / 18, 1 / 18), (5 / 6, -5 / 6, 1 / 2), *[(1 / 4, 7 / 4, 3 / 4, -7 / 4)] * 2],
        [
            (),
            (0, 1 / 2),
            (0, 1 / 6, 1 / 2),
            (0, -1 / 2, 1 / 2, 1 / 2),
            *[(0, 3 / 2, -3 / 2, 1 / 2, 1 / 2)] * 2,
        ],
    ),
    # Giraldo, Kelly and Constantinescu (2013)
    "ark2": _pair([(), (2 * _G,), (1 - _ARK2_A32, _ARK2_A32), _ARK2], [(), (_G, _G), _ARK2, _ARK2]),
    # Whitaker and Kar (2013)
    "sil3": _pair(
        [(), (1 / 3,), (1 / 6, 1 / 2), *[(1 / 2, -1 / 2, 1)] * 2],
        [(), (1 / 6, 1 / 6), (1 / 3, 0, 1 / 3), *[(3 / 8, 0, 3 / 8, 1 / 4)] * 2],
    ),
    # Pareschi and Russo (2005), with the same digits
    "ssp222": _pair([(), (1,), (1 / 2, 1 / 2)], [(_G,), (1 - 2 * _G, _G), (1 / 2, 1 / 2)]),
    "ssp322": _pair(
        [(), (), (0, 1), (0, 1 / 2, 1 / 2)],
        [(1 / 2,), (-1 / 2, 1 / 2), *[(0, 1 / 2, 1 / 2)] * 2],
    ),
    "ssp332": _pair(
        [(), (1,), (1 / 4, 1 / 4), (1 / 6, 1 / 6, 2 / 3)],
        [(_G,), (1 - 2 * _G, _G), (1 / 2 - _G, 0, _G), (1 / 6, 1 / 6, 2 / 3)],
    ),
    "ssp433": _pair(
        [(), (), (0, 1), (0, 1 / 4, 1 / 4), (0, 1 / 6, 1 / 6, 2 / 3)],
        [
            (_SSP433,),
            (-_SSP433, _SSP433),
            (0, 1 - _SSP433, _SSP433),
            (_SSP433 / 4, 0.1291528696059, 1 / 2 - 0.1291528696059 - 5 * _SSP433 / 4, _SSP433),
            (0, 1 / 6, 1 / 6, 2 / 3),
        ],
    ),
    # ClimaTimeSteppers.jl
    "ssp333": _pair(
        [(), (1,), (1 / 4, 1 / 4), (1 / 6, 1 / 6, 2 / 3)],
        [
            (),
            (1 - _SSP333, _SSP333),
            ((1 - _SSP333) / 4, (1 - 3 * _SSP333) / 4, _SSP333),
            (1 / 6, 1 / 6, 2 / 3),
        ],
    ),
    **EXPLICIT_TABLEAUX,
}
