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
    "ln": np.log,
    "log": np.log10,
}
_LONGEST = 2000


def parse_formula(text: str) -> Formula:
    """A function of time. Powers are written with ^.

    >>> float(parse_formula("2.0d*time^2 + cos(pi)")(3))
    17.0
    """
    where = f"Formula '{text[:60]}'"
    python = re.sub(r"(?<=\d)d(?=[-+]?\d)(?!\+)", "e", text.strip())
    python = re.sub(r"(?<=\d)d\b", "", python).replace("^", "**")
    try:
        if len(python) > _LONGEST:
            raise KinJointError(f"{where} is longer than {_LONGEST} characters. Shorten it.")
        walk = _compile(ast.parse(python, mode="eval").body, where)
    except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError) as error:
        raise KinJointError(f"{where} cannot be read. Write it like 2*pi*time + sin(time).") from error

    def formula(time: ArrayLike) -> Array:
        times = np.asarray(time, dtype=float)
        with np.errstate(all="ignore"):
            return walk(times) + np.zeros_like(times)

    return formula


def _compile(node: ast.expr, where: str) -> Callable[[Array], Any]:
    match node:
        case ast.Constant(value=int() | float() as value):
            constant = float(value)
            return lambda time: constant
        case ast.Name(id="pi"):
            return lambda time: np.pi
        case ast.Name(id="time" | "t"):
            return lambda time: time
        case ast.Name(id=name):
            raise UnknownNameError("quantity", name, ("time", "pi"), where)
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [operand]
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
            if name not in _FUNCTIONS:
                raise UnknownNameError("function", name, _FUNCTIONS, where)
            function, operands = _FUNCTIONS[name], [argument]
        case _:
            raise ValueError(node)
    inner = [_compile(operand, where) for operand in operands]
    return lambda time: function(*[part(time) for part in inner])
