"""The command line's grammar."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

CAD_SUFFIXES = (".fcstd", ".step", ".stp", ".iges", ".igs", ".brep", ".brp")


# Options that need solids, by their names among the arguments.
FOR_SOLIDS = {
    name: "--" + name.replace("_", "-")
    for name in ("assembly", "output", "clearance", "without", "pair", "cone", "hold", "hold_rotation", "compare")
}
_UNITS = {"": 1.0, "mm": 1.0, "um": 1e-3, "µm": 1e-3, "cm": 10.0, "m": 1000.0, "in": 25.4, "thou": 0.0254}


def millimetres(text: str) -> float:
    match = re.fullmatch(r"\s*(\d*[.,]?\d+(?:e-?\d+)?)\s*([a-zµ]*)\s*", text.lower())
    if not match or match[2] not in _UNITS:
        raise argparse.ArgumentTypeError(f"'{text}' is no length. Write it like 0.2, 0.2mm or 0.01in")
    return float(match[1].replace(",", ".")) * _UNITS[match[2]]


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="kinjoint", description="How does this assembly move?", allow_abbrev=False)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.add_argument("--json", metavar="OUT", help="write a JSON object to OUT, or with - to standard output")
        return sub

    analyze = command("analyze", "recognise the joints, and explain redundancy and conflicts")
    analyze.add_argument("file", type=Path, metavar="FILE", help="an .FCStd, STEP, IGES, BREP, .asmt or .json file")
    analyze.add_argument(
        "--source",
        choices=("auto", "constraints", "contacts"),
        default="auto",
        help="auto reads constraints if there are active ones, else contacts",
    )
    analyze.add_argument(
        "--ground", action="append", default=[], metavar="PART", help="hold this part instead; may be repeated"
    )
    analyze.add_argument("--assembly", metavar="NAME", help="read only this assembly of the document")
    analyze.add_argument("-o", "--output", type=Path, metavar="OUT.FCStd", help="save a copy with the joints drawn")
    contacts = analyze.add_argument_group("reading contacts")
    contacts.add_argument(
        "--clearance",
        type=millimetres,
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
        help="set the joint between two parts: fixed, free, revolute...",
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

    example = command("example", "write a mechanism from the catalogue")
    example.add_argument("name", metavar="NAME", help="such as jansen or crank-rocker; a wrong name lists them all")
    example.add_argument("--legs", type=int, metavar="N", help="for jansen: legs on the crankshaft")
    example.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="a .json, .FCStd or .step file"
    )
    return top


def needs_freecad(arguments: argparse.Namespace) -> bool:
    file = arguments.output if arguments.command == "example" else arguments.file
    return file.suffix.lower() in CAD_SUFFIXES
