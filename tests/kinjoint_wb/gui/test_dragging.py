from workshop import needs_assembly


@needs_assembly
def test_an_assembly_written_headless_is_dragged_without_the_add_on(play, cli):
    cli("example", "crank-rocker", "-o", "machine.step")
    play("native.save_in_colour")
    cli("export", "painted.FCStd", "--ground", "Frame", "-o", "painted-out.FCStd")
    cli("export", "lumped.FCStd", "-o", "lumped-out.FCStd")
    assert "kinjoint" not in play("native.drag_without_add_on", installed=False).lower()
    assert "Exception" not in play("native.undo_and_redo")


@needs_assembly
def test_a_part_is_dragged_with_the_mouse_and_its_loop_follows(play):
    play("dragging.crank")


@needs_assembly
def test_a_dragged_jaw_turns_its_screw_and_stops_at_its_limit(play):
    play("dragging.jaw")
