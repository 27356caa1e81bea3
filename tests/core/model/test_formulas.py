"""FreeCAD's functions of several arguments, against closed forms."""

import numpy as np
import pytest

from kinjoint import KinJointError
from kinjoint.model.formula import parse_formula

T = np.linspace(-1, 3, 41)


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("rampstep(time, 0.5, 1, 1.5, 3)", np.clip(2 * T, 1, 3)),
        ("rampstep(2*t, 1, pi, 3, -pi)", np.pi * np.clip(2 - 2 * T, -1, 1)),
        ("piecewise(time, functions(0, time^2, 1), transitions(0, 1))", np.clip(T, 0, 1) ** 2),
        ("piecewise(time, functions(0, sqrt(time)), transitions(0))", np.sqrt(T.clip(0))),
        ("integral(time, cos(20*time))", np.sin(20 * T) / 20),
        ("integral(time, piecewise(time, functions(0, 1), transitions(0.123)))", (T - 0.123).clip(0)),
        ("integral(time, integral(time, 6*time))", T**3),
        ("spline(time, 1, 0, 0, 1, 2, 2, 2)", np.minimum(2 * T, 2)),
        ("spline(time, 3, 0, 1, 0.5, 2, 2, 5)", 1 + 2 * T),
        ("asin(time/4)", np.arcsin(T / 4)),
    ],
)
def test_values(formula, values):
    law = parse_formula(formula)
    assert law(T) == pytest.approx(values, abs=1e-12)
    assert float(law(T[17])) == pytest.approx(values[17], abs=1e-12)


def test_a_spline_that_ends_as_it_starts_repeats():
    law = parse_formula("spline(time, 3, 0, 0, 0.25, 1, 0.75, -1, 1, 0)")
    assert law([0.25, 1.75, -0.75]) == pytest.approx([1, -1, 1])


@pytest.mark.parametrize(
    "formula",
    [
        "rampstep(time, 0,5, 0, 1, 1)",
        "rampstep(time, 1, 0, 1, 1)",
        "rampstep(time, time, 0, 2, 1)",
        "rampstep()",
        "piecewise(time, functions(1, 2), transitions(1, 2))",
        "piecewise(time, 1, 2)",
        "integral(2*time, 1)",
        "integral(time, " * 4 + "1" + ")" * 4,
        "spline(time, 2, 0, 0, 1, 1, 2, 3)",
        "spline(time, 3, 0, 0, 1)",
    ],
)
def test_a_bad_call_shows_how_to_write_that_function(formula):
    with pytest.raises(KinJointError, match=rf"Write it like {formula.split('(')[0]}\(time"):
        parse_formula(formula)
