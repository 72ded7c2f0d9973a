"""The split-explicit family: Runge–Kutta stages, each made of short steps for sound.

It follows Wicker and Skamarock (2002), and Klemp, Skamarock and Dudhia (2007).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from si_model.core.schemes.runge_kutta import RungeKuttaStep
from si_model.core.schemes.steps import State, Step
from si_model.core.schemes.tableaux import MIDPOINT, TABLEAUX


class SplitEquation(Protocol):
    """∂X/∂t = E X + (B_push + B_squeeze + B_vertical) X, where B is the atmosphere's own operator at rest."""

    def to_mass_flux(self, x: State) -> State:
        """C x: the state with the divergence of the mass flux, D̃, in the place of D."""

    def from_mass_flux(self, x: State) -> State:
        """C⁻¹ x."""

    def slow_terms(self, x: State) -> State:
        """E x = (C A C⁻¹ − B) x."""

    def push(self, x: State) -> State:
        """B_push x: the pressure gradient, which is the D row of B."""

    def squeeze(self, x: State) -> State:
        """B_squeeze x: what D does to the other variables."""

    def vertical_terms(self, x: State) -> State:
        """B_vertical x: the rest of B."""

    def vertical_inverse(self, x: State, tau: float) -> State:
        """(I − τ B_vertical)⁻¹ x."""

    def pressure_push(self, x: State) -> State:
        """k₁² R T̄ (P + b q), on the D row."""

    def column_outflow(self, x: State) -> State:
        """(k₁ Δx)² c N D̃, on the D row."""

    def absorbed(self, x: State, tau: float) -> State:
        """The change in d by which a sponge divides w by 1 + τ r."""

    def damped(self, x: State) -> State:
        """What diffusion, and a sponge on all the fields, leave of x after a step."""


def split_explicit(equation: SplitEquation, step: "SplitExplicitStep", now: State) -> State:
    """X⁺ from X⁰. Each stage starts from X⁰, with the slow terms S = E X* of the stage before.

    y = x + τ (S + B_push x) + τ γ_d k₁² R T̄ (p − p_before) − γ_e (k₁ Δx)² c N D̃_last
    (I − τ+ B_vertical) x⁺ = y + τ B_squeeze y + τ− B_vertical x
    """
    start = x = equation.to_mass_flux(now)
    last = 0 * start
    for count, tau in step.stages:
        tau_plus = step.implicit_part(tau)
        slow = equation.slow_terms(x)
        x = before = start
        for _ in range(count):
            y = x + tau * (slow + equation.push(x))
            y = y + tau * step.divergence_damping * equation.pressure_push(x - before)
            y = y - step.external_damping * equation.column_outflow(last)
            known = y + tau * equation.squeeze(y) + (tau - tau_plus) * equation.vertical_terms(x)
            new = equation.vertical_inverse(known, tau_plus)
            if step.damps_w:  # T and P follow the damped d
                absorbed = equation.absorbed(new, tau)
                new = new + absorbed + tau_plus * equation.vertical_terms(absorbed)
            before = x
            x = last = new
    return equation.from_mass_flux(x)


@dataclass(frozen=True)
class SplitExplicitStep(Step):
    stage_count: int  # 2 or 3
    sound_steps: int  # n, which is even
    off_centring: float  # ε
    divergence_damping: float  # γ_d
    external_damping: float  # γ_e
    damps_w: bool  # whether there is a sponge on w

    def advance(self, equation: SplitEquation, levels: Sequence[State]) -> list[State]:
        return [equation.damped(split_explicit(equation, self, levels[0]))]

    @property
    def stages(self) -> list[tuple[int, float]]:
        """Each stage's number of sound steps, and their length τ."""
        dt, n = self.span, self.sound_steps
        return [(1, dt / 3), (n // 2, dt / n), (n, dt / n)][-self.stage_count :]

    @property
    def passes(self) -> int:
        return sum(count for count, _ in self.stages)

    def implicit_part(self, tau: float) -> float:
        """τ+ of a sound step of length τ."""
        return tau * (1 + self.off_centring) / 2

    def without_sound(self) -> RungeKuttaStep:
        """The bare stages, which are what advection sees."""
        return RungeKuttaStep(self.span, TABLEAUX["rk3"] if self.stage_count == 3 else MIDPOINT)


def usual_sound_steps(dt: float, dx: float) -> int:
    """The usual rule for the number of sound steps, from Δt in seconds and Δx in metres."""
    return max(4, 2 * (math.floor(300 * dt / dx - 0.01) + 1))


def longest_step_with(count: int, dx: float) -> float:
    """The step in seconds just below which that rule gives `count` sound steps, and no more."""
    return (count / 2 + 0.01) * dx / 300 * (1 - 1e-9)
