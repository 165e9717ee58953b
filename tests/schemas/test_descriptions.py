"""Every setting says what it means, in one place."""

import pytest

from hubhold.schemas.hubfile import HubConfig, description_of


def test_every_setting_has_a_description_in_the_schema():
    schema = HubConfig.model_json_schema()
    sections = {"HubConfig": schema, **schema["$defs"]}
    fields = {(name, key): field for name, each in sections.items() for key, field in each["properties"].items()}
    # Pydantic leaves out a description that only repeats the section's own.
    assert [place for place, field in fields.items() if not field.get("description") and "$ref" not in field] == []


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("hub", "IATA airport code"),
        ("escorts", "across the apron"),
        ("airport.mct", "minimum connecting time"),
        ("bags.mct", "transfer bag"),
        ("airport.curfews.from", "starts"),
        ("airport.runways.separation.arrival_arrival", "next landing"),
        ("aircraft.E190.fuel_burn", "Kilograms"),
        ("costs.eu261.care", "Euros"),
    ],
)
def test_a_description_is_found_by_the_key_in_the_hub_file(key, words):
    assert words in description_of(key)


@pytest.mark.parametrize("key", ["", "airport.gates", "messages.codeshares.AF8912"])
def test_what_is_no_setting_has_no_description(key):
    assert description_of(key) is None
