"""The command line's grammar."""

from __future__ import annotations

import argparse
from pathlib import Path

from kinjoint_wb.batch.arguments import add_check
from kinjoint_wb.file_kinds import cad_kind
from kinjoint_wb.parsing import Parser, add_json

# Options that need solids, by their names among the arguments.
FOR_SOLIDS = {
    name: "--" + name.replace("_", "-")
    for name in (
        "assembly",
        "simulation",
        "clearance",
        "without",
        "pair",
        "cone",
        "hold",
        "hold_rotation",
        "compare",
        "clashes",
        "stop_at_clash",
    )
}
MOTION_FILES = {
    "csv": "write joints and points, with speeds and accelerations",
    "gif": "write an animation",
    "frames": "write each frame as OUT-0000.png and so on",
    "plot": "plot the joints, as .png, .svg or .pdf",
    "html": "write one page with the report and this motion",
}


def _add_reading(command: argparse.ArgumentParser, output: str, suffixes: str = ".FCStd") -> None:
    command.add_argument(
        "file", type=Path, metavar="FILE", help="an .FCStd, STEP, IGES, BREP, 3MF, glTF, .asmt or .json file"
    )
    command.add_argument(
        "--source",
        choices=("auto", "constraints", "contacts"),
        default="auto",
        help="auto reads constraints if there are any, else contacts",
    )
    command.add_argument(
        "--ground", action="append", default=[], metavar="PART", help="hold this part instead; may be repeated"
    )
    command.add_argument("--assembly", metavar="NAME", help="read only this assembly or sketch of the document")
    command.add_argument("--simulation", metavar="NAME", help="take the drivers from this simulation of the document")
    command.add_argument(
        "-o", "--output", type=Path, metavar=f"OUT{suffixes}", help=output, required=command.prog.endswith("export")
    )
    contacts = command.add_argument_group("reading contacts")
    contacts.add_argument(
        "--clearance",
        metavar="MM",
        help="faces this far apart touch; by default it follows their size",
    )
    contacts.add_argument(
        "--without", action="append", default=[], metavar="RULE", help="switch off a rule of design intent"
    )
    contacts.add_argument(
        "--pair",
        action="append",
        default=[],
        nargs=3,
        metavar=("PART", "PART", "TYPE"),
        help="set the joint between two parts: fixed, free, revolute...; or cam, if they stay in contact",
    )
    command.add_argument(
        "--point",
        action="append",
        default=[],
        metavar="NAME=PART@X,Y,Z",
        help="name a point of a part; may be repeated",
    )
    command.add_argument(
        "--couple",
        action="append",
        default=[],
        nargs=3,
        metavar=("JOINT", "JOINT", "LAW"),
        help="make the second follow the first: by a ratio, by moves such as 360:4, or by TABLE.csv; may be repeated",
    )


def _add_motion(command: argparse.ArgumentParser) -> None:
    motion = command.add_argument_group("motion")
    motion.add_argument(
        "--drive",
        action="append",
        default=[],
        metavar="JOINT=FROM:TO",
        help="in degrees or mm; also JOINT=A:B:C, JOINT=FORMULA of time, JOINT alone to sweep it, or POINT.x for JOINT",
    )
    motion.add_argument("--tour", action="store_true", help="show each freedom in turn")
    motion.add_argument(
        "--flip",
        action="append",
        default=[],
        metavar="JOINT",
        help="assemble the dyad that meets at this joint the other way",
    )
    motion.add_argument("--branch", type=int, default=1, metavar="N", help="where the saved pose can go several ways")
    motion.add_argument("--steps", type=int, metavar="N", help="one less than the number of frames")
    motion.add_argument("--duration", metavar="SECONDS", help="how long the drivers run")
    motion.add_argument(
        "--clashes",
        action="store_true",
        help="find the first two parts that run into each other, or else the least clearance",
    )
    motion.add_argument("--stop-at-clash", action="store_true", help="--clashes, and end the motion there")
    motion.add_argument("--plan", action="store_true", help="print the steps that place the parts")
    for name, text in MOTION_FILES.items():
        motion.add_argument(f"--{name}", type=Path, metavar="OUT", help=text)


def _add_editing(command: argparse.ArgumentParser) -> None:
    goals = command.add_argument_group("goals, in mm and degrees; with none, the points are listed")
    for flag, form, text in (
        ("--move", "POINT=DX,DY", "also A+B for several, POINT@90 in another frame, and DX,DY,TURN,SCALE"),
        ("--path", "POINT=DX,DY", "move a point's whole path; also DX,DY,TURN,SCALE"),
        ("--pull", "POINT@FRAME=DX,DY", "pull a path softly; a third number is the share of the cycle that follows"),
        ("--keep", "POINT", "keep this point's path"),
        ("--lock", "POINT", "keep this pivot or slider where it is"),
    ):
        goals.add_argument(flag, action="append", default=[], metavar=form, help=text)
    goals.add_argument("--lock-length", action="append", default=[], nargs=2, metavar="POINT", help="keep this bar")
    goals.add_argument("--box", nargs=4, metavar=("X0", "Y0", "X1", "Y1"), help="keep the motion in it")
    command.add_argument("--drive", metavar="JOINT", help="the joint on the ground that drives the linkage")
    command.add_argument(
        "--solids", action="store_true", help="with -o OUT.FCStd, also rebuild the parts with their holes moved"
    )
    command.add_argument("--links", type=Path, metavar="OUT", help="write printable links, as .FCStd or .step")
    command.add_argument("--pin", metavar="MM", help="the diameter of their pins")


def parser() -> argparse.ArgumentParser:
    top = Parser(prog="kinjoint", description="How does this assembly move?", allow_abbrev=False)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        add_json(sub)
        return sub

    analyze = command("analyze", "recognise the joints, and explain redundancy and conflicts")
    _add_reading(analyze, "save a copy with the joints drawn")
    analyze.add_argument(
        "--html", type=Path, metavar="OUT", help="write one page with the report and the moving mechanism"
    )
    questions = analyze.add_argument_group("questions about the solids")
    questions.add_argument(
        "--cone", action="store_true", help="add what the contacts alone allow, and how parts come out"
    )
    questions.add_argument(
        "--hold", action="append", default=[], metavar="PART", help="--cone, with this part held too"
    )
    questions.add_argument(
        "--hold-rotation", action="append", default=[], metavar="PART", help="--cone, with this part free only to slide"
    )
    questions.add_argument("--compare", action="store_true", help="add where the constraints and the solids disagree")

    simulate = command("simulate", "drive the mechanism")
    _add_reading(simulate, "save a copy with the joints drawn and the simulation stored")
    _add_motion(simulate)

    add_check(command("check", "fail on conflicts, broken references or a wrong mobility, over files and folders"))

    export = command("export", "write the mechanism as URDF, MJCF, a model, or an assembly with native joints")
    _add_reading(export, ".xml is MJCF", ".urdf|.xml|.json|.FCStd")
    export.add_argument("--density", metavar="KG/M3", help="for parts with no material; by default 1000")
    export.add_argument("--unit", help="of a model's lengths, such as mm or m, if it names none")

    edit = command("edit", "change a planar linkage without breaking it")
    _add_reading(edit, "the edited model, or a copy of the document with the edit in a sketch", ".json|.FCStd")
    _add_editing(edit)

    branches = command("branches", "find every way to assemble a linkage, or a mechanism on curves and surfaces")
    _add_reading(branches, "a copy of the document with the branches drawn, or the switched model", ".FCStd|.json")
    branches.add_argument("--switch", type=int, metavar="N", help="assemble the copy on branch N, counted from 1")
    branches.add_argument(
        "--tolerance", metavar="SHARE", help="of the traces, as a share of the size; by default 0.0001"
    )

    example = command("example", "write a mechanism from the catalogue")
    example.add_argument("name", metavar="NAME", help="such as jansen or crank-rocker; a wrong name lists them all")
    example.add_argument("--legs", type=int, metavar="N", help="for jansen: legs on the crankshaft")
    example.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="a .json, .FCStd or .step file"
    )
    return top


def needs_freecad(arguments: argparse.Namespace) -> bool:
    writes_cad = arguments.command in ("example", "export", "edit")
    files = (getattr(arguments, name, None) for name in ("file", "output", "links")[: 3 if writes_cad else 1])
    return any(file and cad_kind(file) for file in files)
