"""Which keys of a case each special route to Γ understands.

The dense matrix and the model take every case. The routes below are used only if every key that the case
sets is listed for them. A new key is therefore refused, or passed on to the dense matrix, until it is added
here.
"""

from si_model.core.case import FILE_KEYS, KEYS, Case
from si_model.core.case.keys import is_set, keys_of


def _listed(table: str, names: str) -> set[str]:
    return {f"{table}.{name}" for name in names.split()}


# The keys that every route understands: they describe the column, the files or the run, and not the step.
_COLUMN = {
    *keys_of("run"),
    *keys_of("origin"),
    *(option for options in FILE_KEYS.values() for option in options),
    *_listed("grid", "coordinate levels layers dx truncation nx top"),
    *_listed("atmosphere", "temperature surface_pressure"),
    *_listed("reference", "temperature surface_pressure acoustic_temperature"),
    *_listed("equations", "system vertical pressure surface"),
    *_listed("scheme", "name dt"),
}
# The keys that have no effect in calm air over flat ground, if the column has no damping.
_WIND_AND_DAMPING = {
    *_listed("wind", "speed profile"),
    *_listed("advection", "method interpolation tendency_interpolation spacing vertical orography"),
    *_listed("advection", "order vertical_order"),
    *_listed("diffusion", "time steps order profile divergence vertical temperature pressure"),
    *_listed("sponge", "rates bottom time"),
}
_STEP = {
    *_listed("scheme", "tableau implicit iterations off_centring asselin williams implicit_weight"),
    *_listed("grid", "horizontal diagonal"),
}
# V is zero in isothermal air with no shear, so the analytic modes do not depend on how a step takes it.
_TRAJECTORY = _listed("advection", "trajectory iterate_trajectory")

POLYNOMIALS = frozenset(_COLUMN | _WIND_AND_DAMPING | _TRAJECTORY | {"terrain.slope"})  # the paper's
ANALYTIC = frozenset(POLYNOMIALS | _STEP | {"grid.top_boundary"})  # one continuous mode, and its packet
BANDED = frozenset(_COLUMN | _WIND_AND_DAMPING | _STEP)  # the correction of Gal-Chen's eigenvalues


def uncovered(case: Case, known: frozenset[str]) -> str | None:
    """The first key that the case sets and that is not among the `known`; None if there is none."""
    return next((key for key in KEYS if key not in known and is_set(case, key)), None)
