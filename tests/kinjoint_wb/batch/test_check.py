"""`kinjoint check` on model files: what fails, what is skipped, and the reports."""

import json
import os
import random
from dataclasses import replace
from pathlib import Path
from threading import Barrier
from xml.etree import ElementTree

import numpy as np
import pytest

from checking import checked, outcomes, refusal
from kinjoint import example, save
from kinjoint.model.assembly import Ignored
from kinjoint.rigidity.solving import assemble, settle
from kinjoint_wb.batch import runner
from kinjoint_wb.batch.finding import is_other_json
from kinjoint_wb.batch.judge import judge
from kinjoint_wb.batch.reports import junit_report, text_report
from kinjoint_wb.batch.verdict import Job, failure
from kinjoint_wb.cli.main import main
from variations import misplaced, scattered

BARS = example("crank-rocker")


@pytest.fixture(autouse=True)
def vault(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("vault").mkdir()
    return Path("vault")


def leaving_out(reason, **changes):
    return replace(BARS, ignored=[Ignored("Old", reason, "Old is left out.")], **changes)


def test_each_fault_fails_its_own_file_and_the_reports_agree(vault, cli):
    models = {
        "1-good": BARS,
        "2-unsolved": scattered(BARS, np.random.default_rng(0), 3, 0.05),
        "3-suppressed": leaving_out("suppressed"),
        "4-conflict": misplaced(BARS, "RockerPin", 1, shift=(0, 0, 5)),
        "5-slip": misplaced(example("slider-crank"), "WristPin", 1, degrees=(1.21, 0, 0)),
        "6-broken": leaving_out("broken"),
        "7-open-chain": replace(BARS, constraints=[c for c in BARS.constraints if c.name != "RockerPin"]),
        "8-none-usable": leaving_out("unsupported", constraints=()),
        "9-no-joints": replace(BARS, constraints=()),
        "10-cut-off": BARS,
    }
    for name, model in models.items():
        save(model, vault / f"{name}.json")
    os.truncate(vault / "10-cut-off.json", 500)
    done = cli("check", vault, "--mobility", 1, "--json", "-", "--junit", "out.xml", "--jobs", 2, status=1)
    report = json.loads(done.stdout)
    kinds = ["passed"] * 3 + ["conflict", "conflict", "broken", "mobility", "unreadable", "skipped", "unreadable"]
    files = {entry["file"]: entry for entry in report["files"]}
    assert list(outcomes(files).items()) == [(f"vault/{n}.json", k) for n, k in zip(models, kinds, strict=True)]
    assert [report[key] for key in ("format", "passed", "failed", "skipped")] == [1, 3, 6, 1]
    # Three hinges in an open chain.
    assert [files["vault/7-open-chain.json"][key] for key in ("mobility", "expected")] == [3, 1]
    assert "1.21 degrees" in files["vault/5-slip.json"]["problems"][0]["message"]
    assert files["vault/3-suppressed.json"]["warnings"] == ["Old is left out."]
    assert [line.split()[0] for line in done.stderr.splitlines()[1:]] == [f"[{n}/10]" for n in range(1, 11)]
    (suite,) = ElementTree.parse("out.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["10", "4", "2", "1"]
    assert [case.get("name") for case in suite] == list(files)
    assert [entry.get("type") for entry in suite.iter("failure")] == kinds[3:7]
    assert checked(vault, "--mobility", 1, "--jobs", 1, status=1) == files


def test_a_folder_s_other_files_are_skipped_or_unseen_and_each_file_counts_once(vault, capsys):
    (vault / ".git").mkdir()
    (vault / "sub").mkdir()
    save(BARS, vault / "sub" / "bars.JSON")
    others = {
        ".git/x.asmt": "",
        "._bars.asmt": "",
        "a.20240101-1200.FCBak": "",
        "a.FCStd1": "",
        "comments.json": "// settings\n{}",
        "empty.json": "",
        "json.py": "raise SystemExit(0)",
        "planets.json": '{"bodies": ["Mars"]}',
        "report.json": "{}",
        "result.json": '{"format": 1, "bodies": [], "mobility": 1}',
    }
    for name, text in others.items():
        (vault / name).write_text(text)
    (vault / "sub" / "loop").symlink_to("..")
    os.chdir(vault)
    found = outcomes(checked(".", "sub", "sub/bars.JSON", status=0))
    skipped = set(others) - {".git/x.asmt", "json.py", "report.json"}
    assert found == {**dict.fromkeys(skipped, "skipped"), "sub/bars.JSON": "passed"}
    assert capsys.readouterr().out.endswith("8 files: 1 passed, 0 failed, 7 skipped.\n")
    Path("gone.asmt").symlink_to("nowhere")
    os.mkfifo("pipe.json")
    found = outcomes(checked(".", "planets.json", status=1))
    assert [found[name] for name in ("gone.asmt", "pipe.json", "planets.json")] == ["unreadable"] * 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_model_is_known_in_any_encoding(encoding):
    save(replace(BARS, name="Kurbel ä"), "model.json")
    Path("model.json").write_text(Path("model.json").read_text("utf-8"), encoding)
    assert not is_other_json(Path("model.json"))


def test_a_check_of_nothing_does_not_pass(vault, capsys):
    save(BARS, "bars.json")
    assert "holds no .FCStd" in refusal(capsys, "bars.json", vault)
    assert "no file or folder typo" in refusal(capsys, "bars.json", "typo")
    (vault / "a.FCBak").touch()
    assert "Nothing was checked" in refusal(capsys, vault, "--junit", "out.xml")
    assert "Cannot check" in refusal(capsys, vault / "a.FCBak")
    assert not Path("out.xml").exists()


def test_no_report_takes_the_place_of_a_model(vault, capsys):
    save(BARS, vault / "bars.json")
    before = (vault / "bars.json").read_bytes()
    for words in (["--json", "vault/bars.json"], ["--junit", "a.FCStd"], ["--json", "out", "--junit", "./out"]):
        assert "Choose another name" in refusal(capsys, vault, *words)
    for output in ("none/out.xml", vault.absolute().parent):
        assert "Cannot write" in refusal(capsys, vault, "--junit", output)
    assert (os.listdir(), (vault / "bars.json").read_bytes()) == (["vault"], before)


@pytest.mark.parametrize("words", ["--jobs 0", "--mobility -1", "--mobility 1.5", "--jobs 2 --scheduler x"])
def test_a_bad_option_is_refused(words):
    with pytest.raises(SystemExit, match="2"):
        main(["check", "vault", *words.split()])


@pytest.mark.parametrize("typed", ["0", "0min", "nan", "inf", "5mm"])
def test_a_timeout_that_is_no_time_is_refused(capsys, typed):
    assert f"--timeout: '{typed}'" in refusal(capsys, "vault", "--timeout", typed)


def test_a_model_for_which_no_pose_is_found_fails_but_has_no_conflict(monkeypatch):
    save(scattered(example("bennett"), np.random.default_rng(0), 30, 0.5), "far.json")
    monkeypatch.setattr(assemble, "settle", lambda *arguments, **_: settle.settle(*arguments, iterations=0))
    assert [problem.kind for problem in judge(Job("far.json", "far.json", True, None)).problems] == ["unsolved"]


def test_names_and_messages_stay_text(vault):
    text = '<a b="c">&amp; ]]> \x1b[2J\x00 Körper 歯車'
    save(replace(BARS, ignored=[Ignored("Old", "broken", text)]), name := vault / os.fsdecode(b"<\x01\xff>&.json"))
    assert checked(vault, "--junit", "out.xml", status=1)[str(name)]["problems"][0]["message"] == text
    case = ElementTree.parse("out.xml").find("*/testcase")
    assert case.get("name") == r"vault/<\x01\udcff>&.json"
    assert case[0].text == case[0].get("message") == r'<a b="c">&amp; ]]> \x1b[2J\x00 Körper 歯車'


def test_any_text_gives_well_formed_reports():
    letters, pick = [*map(chr, range(0xA1)), *"\ud800\udfff\ufffe\uffff\U0001f600"], random.Random(5)
    for _ in range(200):
        verdicts = [failure("".join(pick.choices(letters, k=9)), "broken", "".join(pick.choices(letters, k=30)))]
        assert len(ElementTree.fromstring(junit_report(verdicts).encode()).findall("*/*/failure")) == 1
        assert not set(text_report(verdicts).encode().decode()) & set("\x00\x07\x08\r\x1b\x9b")


def test_by_default_as_many_files_are_checked_at_once_as_there_are_cores(monkeypatch):
    meeting = Barrier(3)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2}, raising=False)
    monkeypatch.setattr(runner.Runner, "check", lambda *_: meeting.wait(30))
    assert sorted(runner.check_here([None] * 3, 1, None)) == [0, 1, 2]
