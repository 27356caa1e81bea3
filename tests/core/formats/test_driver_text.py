"""Drivers as they are typed, and tables as spreadsheets save them."""

import math

import numpy as np
import pytest

from kinjoint import KinJointError, example, simulate
from kinjoint.formats.driver_text import parse_drive


@pytest.mark.parametrize(
    ("course", "values", "coordinate"),
    [
        ("0:90", (0, 90), "auto"),
        ("0 : 90deg", (0, 90), "turn"),
        ("-1,5°:0,125", (-1.5, 0.125), "turn"),
        ("0:1rad:0", (0, 180 / math.pi, 0), "turn"),
        ("1:2IN", (25.4, 50.8), "slide"),
        ("0.25rev", (90, 90), "turn"),
        ("0:1ft", (0, 304.8), "slide"),
        ("0:5mm:1cm", (0, 5, 10), "slide"),
    ],
)
def test_values_may_carry_units(course, values, coordinate):
    driver = parse_drive(f"Joint={course}")
    assert ([value for _, value in driver.table], driver.coordinate) == (pytest.approx(values), coordinate)


@pytest.mark.parametrize(
    "text", ["J=0:", "J=0:nan", "J=0:1e999", "J=0:1,000", "J=0deg:5mm", "J.slide=0:5deg", "J=1:2mm:3cm", "J=0:5kg"]
)
def test_a_doubtful_course_is_refused(text):
    with pytest.raises(KinJointError):
        parse_drive(text)


def test_a_length_does_not_drive_a_hinge():
    with pytest.raises(KinJointError, match="cannot slide"):
        simulate(example("crank-rocker"), parse_drive("CrankPivot=0:20mm"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "0,0\n0.5,22.5\n2,90",
        "Zeit (s);Winkel [°]\r\n0;0\r\n0,5;22,5\r\n2;90\r\n;\r\n",
        '"time","angle, wanted (rev)"\n0,0\n"0,5",0.0625\n2,0.25\n',
        "t\tv\n0\t0\n0,5\t22,5\n2\t90\n",
        "sep=;\n2024 cam, first try\n\n;t;angle;remark\n;ms;rev\n;0;0;start\n# half way\n;500;0,0625\n;2000;0,250\n",
        "angle / rad,Time\n0,0\n0.39269908,0.5\n1.57079633,2 s\n",
        "time (s) angle (deg)\n  0   0\n  0,5   22,5\n  2   90\n",
        "time_ms,angle_rev\n0,0\n500,0.0625\n2000,0.25\n",
    ],
)
def test_a_table_drives_the_same_however_it_was_saved(tmp_path, text, encoding):
    (path := tmp_path / "über sicht.CSV").write_bytes(text.encode(encoding))
    motion = simulate(example("crank-rocker"), parse_drive(f"CrankPivot={path}"), steps=4)
    assert np.degrees(motion.joint("CrankPivot")) == pytest.approx([0, 22.5, 45, 67.5, 90])


@pytest.mark.parametrize(
    "text", ["0,0\n", "0,0,1\n1,2,3", "t (kg),v\n0,0\n1,1", "0,0\nx,1\n2,2", "1,0\n0,1", "0;0\n1;", "0,0\n0,5,22,5"]
)
def test_a_bad_table_is_refused(tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text)
    with pytest.raises(KinJointError):
        parse_drive(f"J={path}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#DIV/0!,0\n1,5\n2,9", "line 1: '#DIV/0!' is no time"),
        ("n/a,0\n1,5\n2,9", "line 1: 'n/a' is no time"),
        ("0;0\n0,5;1.250\n", "line 2: the point in '1.250' may mark thousands"),
        ("0;0\n1;1,250\n", "line 2: the comma in '1,250' could mark thousands"),
        ("t,v\n0,0\n\n2,5\n1,9", "line 5: the time does not rise"),
    ],
)
def test_no_row_is_dropped_or_guessed_at(tmp_path, text, message):
    (path := tmp_path / "table.csv").write_text(text)
    with pytest.raises(KinJointError, match=message):
        parse_drive(f"J={path}")


def test_a_table_in_the_code_page_of_windows(tmp_path):
    (path := tmp_path / "table.csv").write_bytes("Zeit;Größe [°]\r\n0;0\r\n1,5;90\r\n".encode("cp1252"))
    assert parse_drive(f"J={path}").table == ((0, 0), (1.5, 90))


@pytest.mark.parametrize(
    ("heading", "second_row", "coordinate"),
    [
        ("timeMs,angleRad", (0.002, 3 * 180 / math.pi), "turn"),
        ("t_s,x_m", (2, 3000), "slide"),
        ("时间（ms）,角度（度）", (0.002, 3), "turn"),  # noqa: RUF001
        ("角度【rad】,時間【秒】", (3, 2 * 180 / math.pi), "turn"),
        ("TimeMin,posmm", (120, 3), "slide"),
        ("time (ms) since start,travel in cm", (0.002, 30), "slide"),
        ("t,angle_in", (2, 3), "auto"),
        ("t,stroke s", (2, 3), "auto"),
        ("t,second joint", (2, 3), "auto"),
    ],
)
def test_a_headings_unit_is_read_however_it_is_written(tmp_path, heading, second_row, coordinate):
    (tmp_path / "a.csv").write_text(f"{heading}\n0,0\n2,3\n", "utf-8")
    driver = parse_drive(f"J={tmp_path / 'a.csv'}")
    assert (driver.table[1], driver.coordinate) == (pytest.approx(second_row), coordinate)


@pytest.mark.parametrize(
    "heading", ["time_us,x", "t,x_km", "t,angleGrad", "t,x_in", "ms_time,x", "t,x_ms", "t,x【寸】"]
)
def test_a_heading_that_seems_to_hold_another_unit_is_refused(tmp_path, heading):
    (tmp_path / "a.csv").write_text(f"{heading}\n0,0\n2,3\n", "utf-8")
    with pytest.raises(KinJointError, match="has no unit of"):
        parse_drive(f"J={tmp_path / 'a.csv'}")
