"""The manual's examples of Python and of hub files work."""

import re

from hubhold.schemas.hubfile import HubConfig, read_hub_file, recommended
from tests.paths import CHECKOUT


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (CHECKOUT / "docs" / page).read_text(), re.DOTALL)[1]


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(CHECKOUT)
    exec(example("replay.md", "python"))
    assert capsys.readouterr().out.splitlines()[-1] == "894.5"


def test_the_example_hub_file_reads():
    assert read_hub_file(example("hub-file.md", "toml")).fuel_burn_of("E190") == 22


def test_the_recommended_settings_are_as_the_manual_shows():
    assert read_hub_file(example("gate.md", "toml")) == recommended(HubConfig(hub="NBO", carriers=("KQ",)))


def test_the_transfer_desks_example_has_the_defaults():
    sections = {"escorts": {}, "bags": {}, "partners": {"carriers": ["KL", "AF"]}, "assistance": {}}
    assert read_hub_file(example("transfer-desk.md", "toml")) == HubConfig(hub="NBO", carriers=("KQ",), **sections)
