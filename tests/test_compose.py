"""No Docker engine is assumed, so the compose file and the Dockerfile are checked only as documents."""

import re
import subprocess
import sys

from ruamel.yaml import YAML

from tests.paths import CHECKOUT

COMPOSE = CHECKOUT / "docker-compose.yml"


def test_the_compose_file_fits_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_each_server_is_on_loopback_with_a_volume_and_a_health_check():
    services = YAML(typ="safe").load(COMPOSE)["services"]
    assert {port.split(":")[0] for service in services.values() for port in service.get("ports", [])} == {"127.0.0.1"}
    for name in ("kafka", "redis"):
        assert {"volumes", "healthcheck"} <= services[name].keys()
        assert services["worker"]["depends_on"][name] == {"condition": "service_healthy"}


def test_the_image_runs_as_a_numeric_user_that_is_not_root():
    users = re.findall(r"^USER (.*)", (CHECKOUT / "Dockerfile").read_text(), re.MULTILINE)
    assert re.fullmatch(r"[1-9]\d*:[1-9]\d*", users[-1])
