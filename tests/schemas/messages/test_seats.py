import pytest

from hubhold.schemas.messages.seats import read_configuration, read_if_configuration


@pytest.mark.parametrize(
    "text", ["C30Y204", "C30Y204VV788", "C30Y204LL10PP4", "C030Y204    ", "30C204Y", "030C 204YVV788", "30C204Y10LL"]
)
def test_only_seats_are_counted(text):
    assert read_configuration(text) == [("C", 30), ("Y", 204)]


@pytest.mark.parametrize("text", ["C12Y156", "12C156Y", "12C/156Y", "C12/Y156VV738"])
def test_type_b_may_put_the_class_or_the_count_first(text):
    assert read_if_configuration(text) == [("C", 12), ("Y", 156)]


@pytest.mark.parametrize("text", ["", "E90", "77W", "5YKZA", "VVCARGO"])
def test_a_type_b_field_that_is_no_configuration_gives_no_seats(text):
    assert read_if_configuration(text) == []
