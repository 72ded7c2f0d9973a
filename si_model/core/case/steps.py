"""The time step that a case describes."""

from si_model.core.case.tables import SPLIT_EXPLICIT, Tables
from si_model.core.schemes.formula import formula_step
from si_model.core.schemes.runge_kutta import RungeKuttaStep
from si_model.core.schemes.semi_implicit import semi_implicit_step
from si_model.core.schemes.split_explicit import SplitExplicitStep, usual_sound_steps
from si_model.core.schemes.steps import Step
from si_model.core.schemes.tableaux import TABLEAUX, Tableau


def step_of(case: Tables) -> Step:
    """The case's step, of the type of its scheme's family."""
    scheme = case.scheme
    if scheme.family == SPLIT_EXPLICIT:
        return SplitExplicitStep(
            span=scheme.dt,
            stage_count=scheme.stages,
            sound_steps=sound_steps(case),
            off_centring=scheme.off_centring,
            divergence_damping=scheme.divergence_damping,
            external_damping=scheme.external_damping,
            damps_w=case.sponge.acts_on == "w" and case.sponge.is_on,
        )
    if scheme.text is not None:
        return formula_step(scheme.text, scheme.dt, scheme.numbers)
    if scheme.family == "runge_kutta":
        tableau = Tableau(**dict(scheme.tableau)) if scheme.tableau else TABLEAUX[scheme.name]
        return RungeKuttaStep(scheme.dt, tableau.all_explicit() if scheme.implicit == "none" else tableau)
    return semi_implicit_step(
        scheme.name,
        scheme.dt,
        scheme.iterations,
        scheme.off_centring,
        scheme.asselin,
        scheme.williams,
        settls_trajectory=case.wind.blows and case.advection.trajectory == "settls",
        iterate_trajectory=not case.wind.blows or case.advection.iterate_trajectory,
    )


def sound_steps(case: Tables) -> int:
    """The number of sound steps in a split-explicit step: the case's own, or else by the usual rule."""
    return case.scheme.sound_steps or usual_sound_steps(case.scheme.dt, nominal_dx(case))


def nominal_dx(case: Tables) -> float:
    """The grid length on the map in m, which is the one that the usual rule takes."""
    return case.grid.dx * case.grid.map_factor
