"""`kinjoint check` on documents: stored expectations, linked files, and what FreeCAD cannot load."""

import json
import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import FreeCAD
import Part
import pytest

from checking import checked, outcomes, refusal
from commands import ROOT
from kinjoint import KinJointError, example, save
from kinjoint_wb.process.installations import find_freecad
from kinjoint_wb.stored import expect_mobility, expected_mobility
from workshop import RELEASE, Workshop, needs_assembly


@pytest.fixture(autouse=True)
def vault(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("vault").mkdir()
    return Path("vault")


def saved(name, *shapes, mobility=None):
    document = FreeCAD.newDocument()
    for shape in shapes:
        document.addObject("Part::Feature", "Piece").Shape = shape
    expect_mobility(document, mobility)
    document.saveAs(str(Path("vault", f"{name}.FCStd").absolute()))
    return document


def hinge():
    """A lever on the shouldered pin of a base: one freedom."""
    pin = Part.makeCylinder(3, 5, FreeCAD.Vector(10, 10, 5))
    return Part.makeBox(60, 60, 5).fuse(pin).Solids[0], Part.makeBox(50, 20, 5, FreeCAD.Vector(0, 0, 5)).cut(pin)


def linking(name, *targets):
    document = saved(name)
    for target in targets:
        link = document.addObject("App::Link", "Link")
        link.LinkedObject, link.Placement = target, target.Placement
    document.recompute()
    document.save()
    return document


def changed(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == "Document.xml" else old.read(name))


def test_the_expected_mobility_is_one_editable_object_and_one_undo_step():
    document = FreeCAD.newDocument()
    expect_mobility(document, 2)
    expect_mobility(document, 0)
    (obj,) = document.Objects
    assert (expected_mobility(document), obj.KinJointFormat, obj.getEditorMode("ExpectedMobility")) == (0, 1, [])
    document.undo()
    assert expected_mobility(document) == 2
    for wrong in (-1, 1.0, "1", True, 2**40):
        with pytest.raises(KinJointError, match="is no mobility"):
            expect_mobility(document, wrong)
    document.copyObject(obj).ExpectedMobility = 5
    with pytest.raises(KinJointError, match="different mobilities"):
        expected_mobility(document)
    expect_mobility(document, 3)
    obj.ExpectedMobility = -1
    with pytest.raises(KinJointError, match="0 or more"):
        expected_mobility(document)
    expect_mobility(document, None)
    assert (expected_mobility(document), document.Objects) == (None, [])
    expect_mobility(document, 1)
    document.Objects[0].KinJointFormat = 2
    with pytest.raises(KinJointError, match="Update KinJoint"):
        expected_mobility(document)


def test_a_stored_mobility_is_checked_and_the_flag_overrules_it(vault):
    edited = saved("edited", *hinge(), mobility=1)
    edited.KinJointCheck.ExpectedMobility = 2
    edited.save()
    saved("emptied", hinge()[0], mobility=1)
    saved("part", hinge()[0])
    saved("right", *hinge(), mobility=1)
    before = {path: path.read_bytes() for path in vault.iterdir()}
    found = outcomes(checked(vault, "--jobs", 1, status=1))
    assert [found[f"vault/{name}.FCStd"] for name in ("edited", "emptied", "part", "right")] == [
        "mobility",
        "unreadable",
        "skipped",
        "passed",
    ]
    found = outcomes(checked("vault/edited.FCStd", "vault/part.FCStd", "--mobility", 1, "--jobs", 1, status=1))
    assert list(found.values()) == ["passed", "unreadable"]
    assert {path: path.read_bytes() for path in vault.iterdir()} == before


def test_linked_parts_are_skipped_and_a_missing_one_fails_each_document_above_it(vault):
    linking("whole", *saved("pieces", *hinge()).Objects)
    linking("top", *linking("sub", *saved("lost & gone", *hinge()).Objects).Objects)
    (vault / "lost & gone.FCStd").unlink()
    files = checked(vault, "--jobs", 1, status=1)
    statuses = {Path(name).stem: entry["status"] for name, entry in files.items() if name.endswith(".FCStd")}
    assert statuses == {"pieces": "skipped", "sub": "failed", "top": "failed", "whole": "passed"}
    assert files["vault/pieces.FCStd"]["reason"] == "a part of vault/whole.FCStd"
    assert outcomes(files)["vault/sub.FCStd"] == "broken"
    for name in ("sub", "top"):
        assert "lost & gone.FCStd" in files[f"vault/{name}.FCStd"]["problems"][0]["message"]


def test_what_freecad_would_load_only_in_part_does_not_pass_by_its_contacts(vault):
    document = saved("../plain", *hinge())
    document.addObject("App::Part", "Assembly")
    document.addObject("App::FeaturePython", "Joint")
    document.save()
    joint = b'<Python value="bnVsbA==" encoded="yes" module="JointObject" class="Joint"/>'
    changed("plain.FCStd", vault / "orphan.FCStd", lambda text: re.sub(b"<Python [^>]*/>", joint, text))
    changed("plain.FCStd", "stored.FCStd", bytes)
    (vault / "rotten.FCStd").write_bytes(Path("stored.FCStd").read_bytes().replace(b"Surfaces", b"Surfacez"))
    (vault / "pointer.step").write_text("version https://git-lfs.github.com/spec/v1\n")
    words = {"orphan.FCStd": "none could be read", "rotten.FCStd": "is damaged", "pointer.step": "no STEP file"}
    if RELEASE < (1, 0):
        new_type = b'"Assembly::AssemblyObject"'
        changed("plain.FCStd", vault / "new.FCStd", lambda text: text.replace(b'"App::Part"', new_type))
        words["new.FCStd"] = "1.0 or later"
    files = checked(vault, "plain.FCStd", "--jobs", 1, status=1)
    assert outcomes(files) == {"plain.FCStd": "passed", **{f"vault/{name}": "unreadable" for name in words}}
    for name, text in words.items():
        assert text in files[f"vault/{name}"]["problems"][0]["message"]


@needs_assembly
def test_an_assembly_fails_on_a_deleted_part_or_when_no_joint_is_active(vault):
    for name in ("deleted", "sound", "suppressed"):
        shop = Workshop()
        joint = shop.hinged_pair()
        if name == "deleted":
            shop.part("Flap")
            shop.join("Revolute", "Arm.Face6", "Flap.Face5")
            shop.document.removeObject("Flap")
        elif name == "suppressed":
            setattr(joint, *(("Activated", False) if RELEASE < (1, 1) else ("Suppressed", True)))
        shop.document.saveAs(str(vault.absolute() / f"{name}.FCStd"))
    found = outcomes(checked(vault, "--mobility", 1, "--jobs", 1, status=1))
    assert list(found.values()) == ["broken", "passed", "unreadable"]


def test_a_freecad_that_cannot_start_is_no_fault_of_the_files(vault, cli):
    saved("hinge", *hinge())
    assert "KINJOINT_FREECAD" in cli("check", vault, status=2, KINJOINT_FREECAD="/no/FreeCADCmd").stderr


def test_a_folder_of_parts_does_not_pass(vault, capsys):
    saved("part", hinge()[0])
    assert "fewer than two solids" in refusal(capsys, vault)


def test_the_manual_s_one_liner_gives_true_statuses_with_no_freecad_on_the_path(vault, tmp_path):
    (line,) = re.findall(r"^FreeCADCmd -c .*", (ROOT / "docs" / "checks.md").read_text("utf-8"), re.MULTILINE)
    (tmp_path / "home" / "Mod").mkdir(parents=True)
    (tmp_path / "home" / "Mod" / "KinJoint").symlink_to(ROOT)
    environment = {"HOME": str(tmp_path / "home"), "FREECAD_USER_HOME": str(tmp_path / "home"), "PATH": "/nowhere"}
    environment |= {key: os.environ[key] for key in ("PYTHONUSERBASE", "OPENBLAS_NUM_THREADS") if key in os.environ}

    def run(text=line):
        command = [*find_freecad(), *shlex.split(text)[1:]]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)

    saved("hinge", *hinge(), mobility=1)
    save(example("stewart"), vault / "stewart.json")
    done = run()
    assert (done.returncode, done.stdout.count("2 passed"), done.stderr.count("[2/2]")) == (0, 1, 1), done.stderr
    assert "<testsuite " in Path("checks.xml").read_text()
    done = run(line.replace("'vault'", "'vault/stewart.json', '--mobility', 5, '--json', 'out.json'"))
    assert (done.returncode, json.loads(Path("out.json").read_text())["files"][0]["mobility"]) == (1, 6)
    done = run(line.replace("--junit", "--typo"))
    assert (done.returncode, done.stderr.count("--help")) == (2, 1)
    (tmp_path / "home" / "Mod" / "KinJoint").unlink()
    assert run().returncode != 0


def test_a_python_without_numpy_hands_the_whole_check_to_freecad(vault):
    save(example("crank-rocker"), vault / "bars.json")
    command = [sys.executable, "-S", "-m", "kinjoint_wb", "check", vault.absolute(), "--mobility", "2", "--json", "-"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (done.returncode, json.loads(done.stdout)["failed"], "[1/1] FAILED" in done.stderr) == (1, 1, True)
