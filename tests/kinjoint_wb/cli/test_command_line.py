"""The command line on files that need FreeCAD."""

import json
import re
import zipfile

import FreeCAD
import Part
import pytest

from workshop import RELEASE, needs_assembly


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == "Document.xml" else old.read(name))


@needs_assembly
def test_an_example_is_built_analysed_and_annotated(cli, tmp_path):
    cli("example", "jansen", "--legs", 2, "-o", "my wälker.FCSTD")
    done = cli("analyze", "my wälker.FCSTD", "--json", "-", "-o", "drawn.FCStd", "--ground", "Crank", fresh=True)
    report = json.loads(done.stdout)
    assert (report["mobility"], report["redundant"], len(report["joints"]), done.stderr) == (1, 18, 19, "")
    assert [body["id"] for body in report["bodies"] if body["grounded"]] == ["Crank"]
    assert len(FreeCAD.openDocument(str(tmp_path / "drawn.FCStd")).KinJointJoints.Group) == 19 + 1


def test_an_example_as_step_has_one_sound_solid_for_each_body_and_they_do_not_overlap(cli, tmp_path):
    cli("example", "jansen", "--legs", 2, "-o", "walker.step")
    solids = Part.read(str(tmp_path / "walker.step")).Solids
    assert (len(solids), all(solid.isValid() for solid in solids)) == (14, True)
    assert solids[0].fuse(solids[1:]).Volume == pytest.approx(sum(solid.Volume for solid in solids), rel=1e-5)


@needs_assembly
def test_a_document_from_a_later_release_is_read_with_a_warning_but_never_saved(cli, tmp_path):
    cli("example", "crank-rocker", "-o", "now.FCStd")

    def later(text):
        text = re.sub(r'ProgramVersion="[^"]*"', 'ProgramVersion="99.9R1"', text)
        return re.sub(r'(?<=")Rocker(?="|\.(?!Shape))', "Körper", text)

    rewritten(tmp_path / "now.FCStd", tmp_path / "later.FCStd", later)
    report = json.loads(cli("analyze", "later.FCStd", "--json", "-").stdout)
    assert (report["mobility"], report["ignored"], "99.9" in report["warnings"][0]) == (1, [], True)
    assert "would lose data" in cli("analyze", "later.FCStd", "-o", "out.FCStd", status=2).stderr
    assert not (tmp_path / "out.FCStd").exists()


@pytest.mark.skipif(RELEASE >= (1, 0), reason="only FreeCAD before 1.0 drops assemblies")
def test_an_old_freecad_says_that_it_cannot_load_an_assembly(cli, tmp_path):
    document = FreeCAD.newDocument()
    document.addObject("App::Part", "Assembly")
    document.saveAs(str(tmp_path / "old.FCStd"))
    rewritten(
        tmp_path / "old.FCStd",
        tmp_path / "new.FCStd",
        lambda text: text.replace('"App::Part"', '"Assembly::AssemblyObject"'),
    )
    assert "Use 1.0 or later" in cli("analyze", "new.FCStd", "--source", "constraints", status=2).stderr


@pytest.mark.parametrize("content", [b"", b"not a zip", b"PK\x03\x04cut off"])
def test_a_damaged_document_gets_one_line(cli, tmp_path, content):
    (tmp_path / "bad.FCStd").write_bytes(content)
    assert (
        cli("analyze", "bad.FCStd", status=2).stderr
        == "kinjoint: bad.FCStd is no FreeCAD document, or is cut off. Try its .FCBak backup.\n"
    )


def test_public_assemblies_have_their_expected_freedoms(cli, corpus):
    cases = [
        c for c in json.loads((corpus / "expected.json").read_text()) if c["kind"] == "constraints" and "freedoms" in c
    ]
    assert cases
    for case in cases:
        if RELEASE >= (1, 0) or not case["file"].endswith(".FCStd"):
            report = json.loads(cli("analyze", corpus / case["file"], "--source", "constraints", "--json", "-").stdout)
            assert report["mobility"] + report["idle"] == case["freedoms"], case["file"]


def test_public_solids_have_their_expected_mobility(cli, corpus):
    cases = [c for c in json.loads((corpus / "expected.json").read_text()) if c.get("released") and "mobility" in c]
    assert cases
    for case in cases:
        if RELEASE >= (1, 0) or case["file"].startswith("step"):
            report = json.loads(cli("analyze", corpus / case["file"], "--source", "contacts", "--json", "-").stdout)
            assert report["mobility"] in case["mobility"], case["file"]


def test_a_step_file_is_recognised_questioned_and_overruled(cli):
    cli("example", "crank-rocker", "-o", "bars.step")

    def report(file, *words):
        return json.loads(cli("analyze", file, "--ground", "Frame", *words, "--json", "-").stdout)

    plain = report("bars.step", "--cone")
    assert (plain["source"], plain["mobility"], plain["cone"]["rank"], plain["cone"]["keeping"]) == (
        "contacts",
        1,
        17,
        1,
    )
    assert report("bars.step", "--hold-rotation", "Crank")["cone"]["keeping"] == 0
    assert (
        report("bars.step", "--pair", "Coupler", "Rocker", "free", "--clearance", "0,1mm", "-o", "cut.FCStd")[
            "mobility"
        ]
        == 3
    )
    assert report("cut.FCStd")["mobility"] == 3
    assert "no rule called 'pins'" in cli("analyze", "bars.step", "--without", "pins", status=2).stderr
    assert "holds no assembly" in cli("analyze", "bars.step", "--source", "constraints", status=2).stderr


@pytest.mark.parametrize("name", ["bad.step", "bad.igs", "bad.brep"])
@pytest.mark.parametrize("content", ["", "ISO-10303-21;\nHEADER;", "junk END-ISO-10303-21;"])
def test_a_damaged_exchange_file_gets_one_line(cli, tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert cli("analyze", name, status=2).stderr.count("\n") == 1
