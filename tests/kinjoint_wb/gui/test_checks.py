def test_the_expected_mobility_is_edited_in_the_property_view(play):
    play("checks.edit_the_expected_mobility")
