from bare_build import offline_index
from commands import ROOT
from workshop import needs_assembly


def test_the_workbench_starts_light_and_has_its_commands_and_preferences(play):
    play("workbench.start_up", fresh=True)


def test_a_missing_package_is_installed_after_asking_and_the_command_carries_on(play, cli, tmp_path):
    cli("example", "slider-crank", "-o", "machine.step")
    play("workbench.install_networkx", fresh=True, without_networkx=True, environment=offline_index(tmp_path / "index"))


@needs_assembly
def test_analysing_from_the_toolbar(play):
    play("analysis.toolbar")


@needs_assembly
def test_links_are_coloured_and_problems_are_shown_as_text(play):
    play("analysis.links_and_problems")


@needs_assembly
def test_a_document_annotated_headless_keeps_its_looks_and_opens_without_the_add_on(play, cli):
    play("analysis.save_in_colour")
    cli("analyze", "coloured.FCStd", "-o", "annotated.FCStd")
    assert "kinjoint" not in play("analysis.open_annotated", installed=False).lower()


def test_a_step_file_is_recognised_and_overruled_from_the_panel(play, cli):
    cli("example", "slider-crank", "-o", "machine.step")
    play("contacts.overrule")


def test_long_work_shows_progress_and_can_be_cancelled(play):
    play("contacts.cancel")


def test_the_player_moves_the_parts_and_puts_them_back(play):
    play("player.play")


def test_the_player_shows_the_solids_of_one_compound_moving_apart(play):
    play("player.compound")


def test_a_sketched_walker_is_edited_with_the_mouse_and_by_numbers(play):
    play("editing.walker")


def test_cancelling_an_edit_leaves_the_document_and_the_view_as_they_were(play):
    play("editing.cancel")


def test_a_step_file_is_handed_over_as_a_robot_and_as_an_assembly(play, cli):
    cli("example", "slider-crank", "-o", "machine.step")
    play("editing.hand_over")


@needs_assembly
def test_the_tutorial_leads_from_a_step_file_to_an_assembly(play, cli):
    cli("example", "klann", "-o", "leg.step")
    play("tutorial.follow")


def test_a_drag_that_ends_over_a_solid_is_kept(play):
    play("editing.over_a_solid")


@needs_assembly
def test_a_copy_made_without_the_gui_has_the_colours_of_an_older_file_and_of_a_step_file(play, cli):
    cli("analyze", ROOT / "tests/support/saved_by_1_0/colours.FCStd", "-o", "copy.FCStd")
    play("colours.older_file")
    cli("analyze", "painted.step", "-o", "painted.FCStd")
    play("colours.step_file")


def test_a_question_is_answered_from_the_panel(play):
    play("contacts.answer")


@needs_assembly
def test_joints_and_parts_are_coupled_from_the_panel(play):
    play("couplings.couple")


@needs_assembly
def test_a_joints_row_gives_its_travel(play):
    play("couplings.travel")
