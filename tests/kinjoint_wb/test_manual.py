"""The manual's examples run as they are written, and it names all of the public API."""

import re
import shlex
import shutil

import FreeCAD
import pytest

import kinjoint
import kinjoint_wb
from commands import ROOT
from kinjoint_wb.cli.arguments import parser
from kinjoint_wb.cli.main import main
from workshop import needs_assembly

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}


def examples(page):
    """Blocks of Python, and single commands with the lines that they are shown to print."""
    for language, block in re.findall(r"^```(sh|console|python)\n(.*?)^```", TEXTS[page], re.MULTILINE | re.DOTALL):
        if language == "python":
            yield block, None
        commands = re.findall(
            r"^(?:\$ )?(?:kinjoint|python3 -m kinjoint_wb) (.*)\n((?:(?!\$|kinjoint).*\n)*)", block, re.M
        )
        for command, printed in commands:
            if "HOST" not in command:
                yield shlex.split(command, comments=True), printed * (language == "console")


@needs_assembly
@pytest.mark.parametrize("page", [page for page in PAGES if list(examples(page))])
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("kinjoint.export.pictures._MOST_GIF_FRAMES", 4)
    for name in ("machine.step", "machine.FCStd", "machine.json"):
        main(["example", "slider-crank", "-o", name])
    (tmp_path / "vault").mkdir()
    shutil.copy("machine.FCStd", "vault")
    names = {"App": FreeCAD, "kinjoint": kinjoint, "kinjoint_wb": kinjoint_wb}
    for example, printed in examples(page):
        for document in list(FreeCAD.listDocuments()):
            FreeCAD.closeDocument(document)
        capsys.readouterr()
        if printed is None:
            exec(example, names | {"document": kinjoint_wb.open_document("machine.FCStd")})  # noqa: S102
        else:
            assert main(example) == 0, (example, capsys.readouterr())
            # The number of placements follows rounding.
            expected, found = (re.sub(r"\d+ placements", "", text) for text in (printed, capsys.readouterr().out))
            assert expected in found


def test_every_public_name_and_option_is_in_the_manual():
    commands = next(action for action in parser()._actions if action.dest == "command").choices
    options = {a.option_strings[0] for command in commands.values() for a in command._actions[1:] if a.option_strings}
    manual = " ".join(TEXTS.values())
    assert [name for name in (*kinjoint.__all__, *kinjoint_wb.__all__) if f"`{name}" not in TEXTS["usage.md"]] == []
    assert [option for option in options if not re.search(rf"{option}\b", manual)] == []


def test_every_link_leads_somewhere():
    for page, path in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXTS[page]):
            target = (path.parent / file).resolve() if file else path
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
            assert target.is_file(), (page, file)
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                anchor
            )
