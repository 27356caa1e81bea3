def test_a_label_stays_text_in_a_recorded_macro(play):
    play("labels.record_and_replay")
