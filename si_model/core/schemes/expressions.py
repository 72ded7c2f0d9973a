"""Arithmetic that a user types. It is parsed and walked, and never executed: a stranger may write it."""

import ast
import difflib
import itertools
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from si_model.support.errors import InputError

MOST_CHARACTERS = 10_000
MOST_BRACKETS = 60  # within one another
MOST_DEPTH = 200  # of operations within one another, which includes the terms of one sum
FUNCTIONS = ("sqrt", "exp", "log")
_AS_TYPED = str.maketrans({"−": "-", "\xa0": " "})
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


class Formula:
    """A parsed text. Its numbers are floats, and any other value is an array or a state."""

    def __init__(self, text: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"has {len(text)} characters, past the limit of {MOST_CHARACTERS}; shorten it")
        lines = [line.strip() for line in text.translate(_AS_TYPED).split("\n")]
        for number, line in enumerate(lines, 1):
            depths = itertools.accumulate((one in "([{") - (one in ")]}") for one in line.partition("#")[0])
            if max(depths, default=0) > MOST_BRACKETS:
                raise InputError(f"line {number} nests its brackets over {MOST_BRACKETS} deep; simplify it")
        self._text = "\n".join(lines)
        try:
            self.statements = ast.parse(self._text).body
        except SyntaxError as error:
            word = (error.text or "").strip("\n")[max((error.offset or 1) - 1, 0) :] or error.text or ""
            raise InputError(f"line {error.lineno or 1}, at {word.strip()!r:.60}: {error.msg:.80}") from None
        except (RecursionError, MemoryError, ValueError):
            raise InputError("is nested too deeply, or is not text; simplify it") from None

    def fault(self, node: Any, complaint: str) -> InputError:
        """The refusal of one part, with its line and its text."""
        word = " ".join((ast.get_source_segment(self._text, node) or "").split())
        return InputError(f"line {node.lineno}, at {word!r:.60}: {complaint}")

    def value(self, node: ast.expr, names: Mapping[str, Any], depth: int = 0) -> Any:
        """The value of an expression. Among the `names` are x[0] and its kin, and any operators."""
        if depth > MOST_DEPTH:
            raise self.fault(node, "this is nested too deeply; give a name to a part of it")

        def inner(part: ast.expr) -> Any:
            return self.value(part, names, depth + 1)

        match node:
            case ast.Constant(value=number) if type(number) in (int, float):
                return self.computed(node, float, number)
            case ast.Name() | ast.Subscript():
                return self._named(node, names)
            case ast.UnaryOp(op=ast.UAdd()):
                return inner(node.operand)
            case ast.UnaryOp(op=ast.USub()):
                return -1.0 * inner(node.operand)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                return self.combined(node, inner(node.left), inner(node.right))
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                if name not in FUNCTIONS and not callable(names.get(name)):
                    known = [*FUNCTIONS, *(other for other in names if callable(names[other]))]
                    raise self._unknown(node.func, name, known, "function")
                return self.called(node, name, list(map(inner, node.args)), names)
        raise self.fault(node, "a formula has only numbers, names, calls, brackets and + - * / **")

    def combined(self, node: ast.BinOp, left: Any, right: Any) -> Any:
        return self.computed(node, _OPERATORS[type(node.op)], left, right)

    def called(self, node: ast.Call, name: str, arguments: list[Any], names: Mapping[str, Any]) -> Any:
        if len(arguments) != 1:
            raise self.fault(node, f"{name} takes one argument")
        return self.computed(node, getattr(math if is_number(arguments[0]) else np, name), *arguments)

    def computed(self, node: ast.expr, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            result = function(*arguments)
        except (ArithmeticError, ValueError):
            result = math.nan
        if type(result) is complex or (is_number(result) and not math.isfinite(result)):
            raise self.fault(node, "this number overflows, or is not defined")
        return result

    def _named(self, node: ast.expr, names: Mapping[str, Any]) -> Any:
        name = name_of(node)
        if name in FUNCTIONS or callable(names.get(name)):
            raise self.fault(node, f"this is a function; write {name}(...)")
        if name not in names:
            raise self._unknown(node, name, [other for other in names if not callable(names[other])], "name")
        return names[name]

    def _unknown(self, node: ast.expr, name: str, known: list[str], kind: str) -> InputError:
        near = [other for other in known if other.lower() == name.lower()]
        near += [] if "[" in name else difflib.get_close_matches(name, known, 1)
        hint = f"did you mean {near[0]}?" if near else f"it can be {', '.join(known[:30])}"
        return self.fault(node, f"this {kind} is not known here; {hint}")


def is_number(value: Any) -> bool:
    return type(value) is float


def name_of(node: ast.AST) -> str:
    """Such as dt or x[-1]. It is empty for anything that is no name."""
    match node:
        case ast.Name(id=name):
            return name
        case ast.Subscript(value=ast.Name(id=name), slice=ast.Constant(value=int(n))) if n < 10:
            return f"{name}[{n}]"
        case ast.Subscript(value=ast.Name(id=name), slice=ast.UnaryOp(sign, ast.Constant(int(n)))) if n < 10:
            return {ast.USub: f"{name}[{-n}]", ast.UAdd: f"{name}[{n}]"}.get(type(sign), "")
    return ""
