def test_a_mechanism_is_built_from_the_toolbar_and_opens_without_the_add_on(play):
    play("branches.build")
    assert "kinjoint" not in play("branches.reopen", installed=False).lower()


def test_the_examples_play_and_a_linkage_is_switched_to_its_other_mode(play):
    play("branches.examples")
