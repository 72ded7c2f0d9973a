"""The prognostic variables, each as a formula in the state at one point."""

import ast
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from si_model.core.case.values import spelling
from si_model.core.schemes.expressions import Formula
from si_model.support.errors import InputError

VARIABLES = {
    # w sums dw from the ground up in both states alike, so the sum cancels in K. d4 is d over flat ground.
    "vertical": {"d": "d", "d4": "d", "dw": "dw", "d_hat": "dw", "w": "dw"},
    "temperature": {"T": "T", "log_T": "log(T)", "theta": "T*(p0/p)**kappa"},
    "pressure": {
        "P": "(p - pi)/pi",
        "P_hat": "(p - pi)/pi_ref",
        "p": "p",
        "log_p": "log(p)",
        "exner": "(p/p0)**kappa",
        "rho": "p/(R*T)",
        "log_rho": "log(p/(R*T))",
    },
    "surface": {"log_ps": "log(ps)", "ps": "ps"},
}
# What a formula may use: of the state in σ and η, of the state in Gal-Chen, and of what does not vary.
_STATE = {"vertical": "d dw T p pi ps", "temperature": "T p pi ps", "pressure": "T p pi ps", "surface": "ps"}
_STATE_IN_HEIGHT = {"temperature": "T p", "pressure": "p"}
_FIXED = "T_ref pi_ref ps_ref R Cp Cv g kappa p0"


@functools.lru_cache(256)
def _parsed(text: str) -> tuple[Formula, ast.expr]:
    formula = Formula(text)
    match formula.statements:
        case [ast.Expr(expression)]:
            return formula, expression
    raise InputError("should be a name, or one expression with no = in it")


def evaluate(key: str, given: str, state: Mapping[str, Any]) -> Any:
    """The value of a variable, by its name or its formula, in a state of arrays."""
    formula, expression = _parsed(VARIABLES[key].get(given, given))
    with np.errstate(all="ignore"):
        return formula.value(expression, state)


@functools.lru_cache(256)
def check_variable(key: str, given: str, in_height: bool = False) -> None:
    """Refuse a formula that is not in the language, or that uses what this key may not."""
    varying = (_STATE_IN_HEIGHT if in_height else _STATE)[key]
    fixed = [name for name in _FIXED.split() if key != "surface" or name not in ("T_ref", "pi_ref")]
    evaluate(key, given, dict.fromkeys([*varying.split(), *fixed], np.ones(1)))


def name_or_formula(key: str, given: Any) -> str:
    """A key's value, once it is known to be one or the other."""
    given = spelling(given, VARIABLES[key])
    if not isinstance(given, str):
        raise ValueError(f"should be one of {', '.join(VARIABLES[key])}, or a formula")
    try:
        check_variable(key, given)
    except InputError as error:
        if not given.isidentifier():
            raise
        raise ValueError(f"should be one of {', '.join(VARIABLES[key])}, or a formula ({error})") from None
    return given


@functools.lru_cache(256)
def usual_name(key: str, given: str) -> str:
    """The first name that stands for this name or formula; the formula itself if there is none."""
    own = ast.dump(_parsed(VARIABLES[key].get(given, given))[1])
    return next((name for name, text in VARIABLES[key].items() if ast.dump(_parsed(text)[1]) == own), given)
