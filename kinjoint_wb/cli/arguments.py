"""The command line's grammar."""

from __future__ import annotations

import argparse
from pathlib import Path

CAD_SUFFIXES = (".fcstd", ".step", ".stp", ".iges", ".igs", ".brep", ".brp")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="kinjoint", description="How does this assembly move?", allow_abbrev=False)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.add_argument("--json", metavar="OUT", help="write a JSON object to OUT, or with - to standard output")
        return sub

    analyze = command("analyze", "recognise the joints, and explain redundancy and conflicts")
    analyze.add_argument("file", type=Path, metavar="FILE", help="an .FCStd, .asmt or .json file")
    analyze.add_argument("--source", choices=("auto", "constraints", "contacts"), default="auto", help="what to read")
    analyze.add_argument(
        "--ground", action="append", default=[], metavar="PART", help="hold this part instead; may be repeated"
    )
    analyze.add_argument("--assembly", metavar="NAME", help="read only this assembly of the document")
    analyze.add_argument("-o", "--output", type=Path, metavar="OUT.FCStd", help="save a copy with the joints drawn")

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
