"""Formulas of time from files and users. They are parsed and walked, never run as code."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.transforms import Array
from kinjoint.model.piecewise import Law, antiderivative, pieces, ramp, spline

Formula = Callable[[ArrayLike], Array]

_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("abs", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "sqrt")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "ln": np.log, "log": np.log10},
}
# FreeCAD's functions of several arguments, as a message shows them.
_FORMS = {
    "rampstep": "rampstep(time, 0.2, 0, 0.6, 1.5), with the two times rising",
    "piecewise": "piecewise(time, functions(time, 0.5), transitions(0.5)), with one transition less than functions",
    "integral": "integral(time, 2*time), at most three deep",
    "spline": "spline(time, 3, 0, 0, 0.5, 2, 1, 1), with a degree of 1 or 3 and rising times",
}
_LONGEST = 2000
# Each integral evaluates what is inside it at several times as many points.
_DEEPEST_INTEGRAL = 3


def parse_formula(text: str) -> Formula:
    """A function of time. Powers are written with ^.

    >>> float(parse_formula("2.0d*time^2 + cos(pi)")(3))
    17.0
    """
    where = f"Formula '{text[:60]}'"
    python = re.sub(r"(?<=\d)d(?=[-+]?\d)(?!\+)", "e", " ".join(text.split()))
    python = re.sub(r"(?<=\d)d\b", "", python).replace("^", "**")
    try:
        if len(python) > _LONGEST:
            raise KinJointError(f"{where} is longer than {_LONGEST} characters. Shorten it.")
        with np.errstate(all="ignore"):
            law = _Compiler(where).law(ast.parse(python, mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError) as error:
        raise KinJointError(f"{where} cannot be read. Write it like 2*pi*time + sin(time).") from error

    def formula(time: ArrayLike) -> Array:
        times = np.asarray(time, dtype=float)
        with np.errstate(all="ignore"):
            return law(times) + np.zeros_like(times)

    return formula


class _Compiler:
    """`corners` collects the times at which a function changes its piece, for an integral must not step over one."""

    def __init__(self, where: str, depth: int = 0) -> None:
        self._where, self._depth = where, depth
        self.corners: list[float] = []

    def law(self, node: ast.expr) -> Law:
        match node:
            case ast.Constant(value=int() | float() as value):
                constant = float(value)
                return lambda time: constant
            case ast.Name(id="pi"):
                return lambda time: np.pi
            case ast.Name(id="time" | "t"):
                return lambda time: time
            case ast.Name(id=name):
                raise UnknownNameError("quantity", name, ("time", "pi"), self._where)
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                function, operands = _OPERATORS[type(op)], [operand]
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                function, operands = _OPERATORS[type(op)], [left, right]
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FORMS:
                try:
                    return self._compound(name, arguments)
                except ValueError as error:
                    raise KinJointError(f"{self._where} cannot be read. Write it like {_FORMS[name]}.") from error
            case ast.Call(func=ast.Name(id=name)) if name not in _FUNCTIONS:
                raise UnknownNameError("function", name, (*_FUNCTIONS, *_FORMS), self._where)
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
                function, operands = _FUNCTIONS[name], [argument]
            case _:
                raise ValueError(node)
        inner = [self.law(operand) for operand in operands]
        return lambda time: function(*[part(time) for part in inner])

    def _compound(self, name: str, arguments: list[ast.expr]) -> Law:
        first, *rest = arguments
        match name, rest:
            case "integral", [integrand] if _is_time(first) and self._depth < _DEEPEST_INTEGRAL:
                inside = _Compiler(self._where, self._depth + 1)
                law = antiderivative(inside.law(integrand), inside.corners)
                corners = inside.corners
            case "rampstep", [_, _, _, _]:
                numbers = self._constants(rest)
                corners = numbers[::2]
                law = ramp(self.law(first), corners, numbers[1::2])
            case "spline", [degree, *points]:
                numbers = self._constants([degree, *points])
                corners = numbers[1::2]
                law = spline(self.law(first), numbers[0], corners, numbers[2::2])
            case "piecewise", [
                ast.Call(func=ast.Name(id="functions"), args=functions, keywords=[]),
                ast.Call(func=ast.Name(id="transitions"), args=transitions, keywords=[]),
            ]:
                corners = self._constants(transitions)
                law = pieces(self.law(first), [self.law(function) for function in functions], corners)
            case _:
                raise ValueError(name)
        self.corners += corners if _is_time(first) else []
        return law

    def _constants(self, nodes: list[ast.expr]) -> list[float]:
        if any(_is_time(inner) for node in nodes for inner in ast.walk(node)):
            raise ValueError(nodes)
        return [float(self.law(node)(np.zeros(()))) for node in nodes]


def _is_time(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id in ("time", "t")
