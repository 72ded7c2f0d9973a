"""Schemes that are written as formulas. docs/formulas.md describes the language."""

import ast
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from si_model.core.schemes.expressions import FUNCTIONS, Formula, is_number, name_of
from si_model.core.schemes.steps import Equation, State, Step
from si_model.support.errors import InputError

FORMULAS = {
    # Ascher, Ruuth and Wetton (1995)
    "sbdf2": "x[1] = solve(2/3*dt, (4*x[0] - x[-1])/3 + 2/3*dt*E(2*x[0] - x[-1]))",
    "sbdf3": "x[1] = solve(6/11*dt, (18*x[0] - 9*x[-1] + 2*x[-2])/11 + 6/11*dt*E(3*x[0] - 3*x[-1] + x[-2]))",
    # Durran and Blossey (2012)
    "ai2_ab3": "x[1] = solve(5/4*dt, x[0] + dt*L(3/4*x[-1] - x[0]) + dt/12*E(23*x[0] - 16*x[-1] + 5*x[-2]))",
}
LEVELS = ("x[0]", "x[-1]", "x[-2]", "x[-3]")
OPERATORS = ("L", "E", "solve", "upstream")
RESERVED = ("x", "dt", *OPERATORS, *FUNCTIONS)
MOST_OPERATORS = 50
Parameters = tuple[tuple[str, float], ...]


class SchemeFormula(Formula):
    """Assignments in which states are only added, scaled and operated on, so that the step is linear."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.lines: list[ast.Assign] = []
        self.names: set[str] = set()
        self.operators: list[str] = []
        last_solve = 0
        for place, line in enumerate(self.statements):
            if not isinstance(line, ast.Assign) or len(line.targets) > 1:
                raise self.fault(line, "each line has to assign to one name, as in x[1] = x[0] + dt*E(x[0])")
            self.lines.append(line)
            words = list(map(name_of, ast.walk(line)))
            self.names.update(words)
            self.operators += [word for word in words if word in OPERATORS]
            if len(self.operators) > MOST_OPERATORS:
                raise self.fault(line, f"this is past the limit of {MOST_OPERATORS} operators on states")
            if {"L", "E", "solve"} & set(words):
                last_solve = place
        self.new_states = [line for line in self.lines if name_of(line.targets[0]) == "x[1]"]
        if not self.new_states:
            raise InputError("never assigns to x[1], which is the new state; add x[1] = ...")
        self.time_levels = 1 + max(n for n, name in enumerate(LEVELS) if name in self.names or not n)
        # Diffusion and the sponge follow the last solve, and come before any filter.
        later = self.lines[last_solve:]
        self._damped_line = next((line for line in later if line in self.new_states), self.lines[-1])

    def advance(
        self, equation: Equation, levels: Sequence[State], numbers: Mapping[str, float]
    ) -> list[State]:
        names = {
            **dict.fromkeys(LEVELS),  # so that a refusal lists them all
            **dict(zip(LEVELS, levels, strict=False)),
            **numbers,
            "L": equation.implicit_terms,
            "E": equation.explicit_terms,
            "solve": lambda tau, x: equation.implicit_inverse(x, tau) if tau else x,
            "upstream": equation.upstream,
        }
        for line in self.lines:
            value = self.value(line.value, names)
            target = name_of(line.targets[0])
            is_level = target in ("x[0]", "x[1]")
            if not is_level and (not target.isidentifier() or target in (*RESERVED, *numbers)):
                raise self.fault(line.targets[0], "only x[1], x[0] and names of your own can be assigned")
            if is_level and is_number(value):
                raise self.fault(line, f"{target} is a state, and this is a number")
            names[target] = value
            if line is self._damped_line:
                names["x[1]"] = equation.damped(names["x[1]"])
        return [names[name] for name in ("x[1]", *LEVELS)[: self.time_levels]]

    def combined(self, node: ast.BinOp, left: Any, right: Any) -> Any:
        match node.op, is_number(left), is_number(right):
            case (_, True, True) | (ast.Add() | ast.Sub(), False, False) | (ast.Mult(), True, False):
                return super().combined(node, left, right)
            case ast.Mult(), False, True:
                return right * left
            case ast.Div(), False, True:
                return super().combined(node, 1.0, right) * left
            case ast.Add() | ast.Sub(), _, _:
                raise self.fault(node, "a number cannot be added to a state; multiply it by a state")
            case ast.Mult(), _, _:
                raise self.fault(node, "a product of two states is not linear; scale a state by a number")
        raise self.fault(node, "this is not linear; a state can only be added, and scaled by a number")

    def called(self, node: ast.Call, name: str, arguments: list[Any], names: Mapping[str, Any]) -> Any:
        wanted = (
            ["a number"] if name in FUNCTIONS else ["a number", "a state"] if name == "solve" else ["a state"]
        )
        if ["a number" if is_number(value) else "a state" for value in arguments] != wanted:
            raise self.fault(node, f"{name} takes {' and then '.join(wanted)}")
        return super().called(node, name, arguments, names) if name in FUNCTIONS else names[name](*arguments)


scheme_formula = functools.lru_cache(256)(SchemeFormula)


@dataclass(frozen=True)
class FormulaStep(Step):
    text: str
    dt: float
    parameters: Parameters

    def advance(self, equation: Equation, levels: Sequence[State]) -> list[State]:
        return scheme_formula(self.text).advance(equation, levels, {"dt": self.dt, **dict(self.parameters)})

    @property
    def passes(self) -> int:
        operators = scheme_formula(self.text).operators
        return max(operators.count("solve"), operators.count("E"), 1)

    @property
    def time_levels(self) -> int:
        return scheme_formula(self.text).time_levels

    @property
    def fetch_time(self) -> float:
        return self.dt


class _Weighing(Equation):
    """A state is its value and its derivative by μ, where E = μ, L* = 0 and μ = 0."""

    span = 0.0

    def explicit_terms(self, x: State) -> State:
        return np.array([0, x[0]])

    def implicit_terms(self, x: State) -> State:
        return 0 * x

    def implicit_inverse(self, x: State, tau: float) -> State:
        return x

    def damped(self, x: State) -> State:
        self.span = float(x[1])
        return x


@functools.lru_cache(1024)
def formula_step(text: str, dt: float, parameters: Parameters) -> FormulaStep:
    """The step of a formula. Its span is the weight of a tendency in the state that is damped."""
    weighing = _Weighing()
    with np.errstate(all="ignore"):
        FormulaStep(dt, text, dt, parameters).advance(weighing, [np.array([1.0, 0.0])] * len(LEVELS))
    return FormulaStep(weighing.span, text, dt, parameters)
