"""Where two readings are close the report asks, and an answer changes only what it is about."""

import json

import pytest

import kinjoint
import kinjoint_wb
import machines
from intent import analysed, asked, moving
from kinjoint import Choices
from kinjoint.recognition.choices import RULES
from kinjoint.recognition.evidence import EVIDENCE
from kinjoint.recognition.weights import WEIGHTS
from machines import box, document_of, hinge, link, made, rod, shifted


def with_a_knob():
    """A four-bar, and on its ground a thumb screw that may as well be tight."""
    machine = machines.four_bar()
    machine["Ground"] = made(machine["Ground"], box(10, 30, -30, 0, 0, 3), less=[rod(1.5, 20, -20, 0, 3)])
    return machine | {"A_Knob": made(rod(1.45, 20, -20, 0, 3), rod(8, 20, -20, 3, 7))}


def names(analysis):
    return {frozenset(joint.bodies): joint.name for joint in analysis.joints if joint.type != "fixed"}


def test_a_clear_machine_asks_nothing():
    assert analysed(machines.four_bar()).questions == ()


def test_each_option_gives_the_mobility_that_it_promises_and_is_not_asked_again():
    first = analysed(with_a_knob())
    (question,) = first.questions
    assert (asked(first), sorted(option.mobility for option in question.options)) == ([{"A_Knob", "Ground"}], [1, 2])
    for option in question.options:
        answered = analysed(with_a_knob(), pairs=option.pairs)
        assert (answered.mobility, answered.questions) == (option.mobility, ())
        assert option.chosen == (option.mobility == first.mobility)


@pytest.mark.parametrize("kind", ["fixed", "revolute", "cylindrical", "free"])
def test_no_answer_renames_another_joint(kind):
    before, after = names(analysed(with_a_knob())), names(analysed(with_a_knob(), pairs=[("A_Knob", "Ground", kind)]))
    others = [pair for pair in before if "A_Knob" not in pair]
    assert len(others) == 4 and [after[pair] for pair in others] == [before[pair] for pair in others]


def test_the_arguments_of_an_option_select_it_on_the_command_line(cli, tmp_path):
    kinjoint_wb.save(document_of(with_a_knob()), tmp_path / "knob.FCStd")
    (question,) = json.loads(cli("analyze", "knob.FCStd", "--json", "-").stdout)["questions"]
    (other,) = (option for option in question["options"] if not option["chosen"])
    answered = json.loads(cli("analyze", "knob.FCStd", *other["arguments"], "--json", "-").stdout)
    assert (answered["mobility"], answered["questions"]) == (other["mobility"], [])


def test_like_pairs_share_one_question():
    places = (-40, 0, 40)
    machine = {"Plate": made(box(-90, 90, -40, 40, -8, 0), less=[rod(2.5, x, 0, -8, 0) for x in places])}
    machine |= {f"Knob{n}": shifted(made(rod(2.5, 0, 0, -8, 0), rod(11, 0, 0, 0, 5)), x) for n, x in enumerate(places)}
    document = document_of({"Plate": machine["Plate"]})
    source = document.addObject("Part::Feature", "Source")
    source.Shape, source.Visibility = machine["Knob1"], False
    for number, x in enumerate(places):
        copy = document.addObject("App::Link", f"Knob{number}")
        copy.LinkedObject, copy.Placement.Base.x = source, x
    analysis = kinjoint_wb.analyze(document)
    assert sorted(option.mobility for option in analysis.questions[0].options) == [0, 3]


def test_the_report_opens_with_the_links_and_the_questions_and_ends_with_the_counts():
    lines = str(analysed(with_a_knob())).splitlines()
    titles = [line for line in lines[2:] if line and not line.startswith(" ")]
    assert (titles[:2], titles[-1]) == (["Links", "Questions"], "Counts")
    assert lines[4].startswith("  Ground is held.") and any(
        line.startswith("  Left turns about Z on Ground, at Hinge") for line in lines
    )


def test_a_machine_in_pieces_says_so_and_lists_each_as_a_link_of_its_own():
    far = {f"Far{name}": shifted(shape, 500) for name, shape in hinge(pin=4).items()}
    analysis = analysed(hinge(pin=4) | far)
    text = str(analysis)
    assert "2 pieces that no joint connects" in text.splitlines()[1] and text.count(" is held.") == 2
    assert sorted(map(len, kinjoint.report(analysis)["pieces"])) == [3, 3]


def test_every_weld_has_its_evidence_and_every_guess_is_listed():
    machine = {"Table": box(0, 300, 0, 50, -5, 0)} | {
        f"Block{n}": box(20 * n, 20 * n + 9, 9, 20, 0, 5) for n in range(14)
    }
    analysis = analysed(machine)
    assert all(any(text.startswith("weight: ") for text in joint.evidence) for joint in analysis.joints)
    assert all(name in str(analysis).partition("Fixed by a guess")[2] for name in machine)


def test_a_warning_about_joints_that_lock_cites_only_joints_that_the_report_lists():
    machine = machines.four_bar() | {
        "Brace": made(link((0, 0), (39, 39), -3, 0), rod(1, 0, 0, 0, 2), rod(1, 39, 39, 0, 2))
    }
    for name, at in (("Ground", (0, 0)), ("Coupler", (39, 39))):
        machine[name] = made(machine[name], less=[rod(1, *at, 0, 2)])
    analysis = analysed(machine)
    (warning,) = (text for text in analysis.warnings if "lock each other" in text)
    cited = [word.strip(",") for word in warning.split() if word.startswith("Hinge")]
    assert moving(analysis) == [] and cited and all(f"  {name} (revolute, locked)" in str(analysis) for name in cited)


def test_each_weight_has_its_evidence_and_each_evidence_its_weight():
    assert {kind: sorted(each.name for each in listed) for kind, listed in EVIDENCE.items()} == {
        kind: sorted(weights) for kind, weights in WEIGHTS.items()
    }


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_that_is_switched_off_takes_its_evidence_away(rule):
    document = document_of(hinge(pin=4) | {"Block": box(-50, -40, 0, 9, 8, 12)})
    kinjoint_wb.set_choices(document, Choices(without=[rule]))
    told = {text.split()[1] for joint in kinjoint_wb.analyze(document).joints for text in joint.evidence if " " in text}
    its_own = [each for listed in EVIDENCE.values() for each in listed if rule in (each.rule, each.unless)]
    assert its_own or rule in ("lead-screw", "loose-guide", "cams"), "these act before or after the weighing"
    assert told and told.isdisjoint(each.name for each in its_own if each.rule == rule)
