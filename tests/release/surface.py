"""Describes what a user's program can depend on, as plain data.

The release and today's code are both described by this file, so it imports only names that both of them have.
"""

import dataclasses
import inspect
import json
import re
from http.client import HTTPConnection

import typer
from prometheus_client.parser import text_string_to_metric_families

import hubhold
from hubhold.cli import app

PINNED = "KQ600/2026-03-02/NBO"
_PIN = {"leg": PINNED, "time": "2026-03-02T11:25:00Z", "by": "duty controller"}
_REQUESTS = {
    "GET /": None,
    "GET /healthz": None,
    "GET /readyz": None,
    "GET /metrics": None,
    "GET /api/hubs": None,
    "GET /api/hubs/NBO/status": None,
    "GET /api/hubs/NBO/board": None,
    f"GET /api/hubs/NBO/explain?leg={PINNED}": None,
    "POST /api/hubs/NBO/preview": {"leg": PINNED, "time": _PIN["time"]},
    "POST /api/hubs/NBO/pins": _PIN,
}


def exports():
    return {name: _describe(getattr(hubhold, name)) for name in hubhold.__all__}


def step_result(folder):
    """What `Hub.step` gives, which the release did not export by name."""
    hub = hubhold.Hub(hubhold.load_hub_file(folder / "hub.toml"))
    hub.receive(hubhold.read_event((folder / "events.jsonl").read_text("utf-8").splitlines()[0]))
    return {name: True for name in dir(hub.step()) if not name.startswith("_")}


def _describe(thing):
    if inspect.isfunction(thing):
        return {"parameters": _parameters(thing)}
    if not inspect.isclass(thing):
        return {"union_of": {member.__name__: _describe(member) for member in thing.__args__}}
    own = [base for base in thing.__mro__ if base.__module__.partition(".")[0] not in ("builtins", "pydantic")]
    members = {
        name: _member(thing, name) for base in own for name in vars(base) if not name.startswith(("_", "model_"))
    }
    described = {"members": members}
    if issubclass(thing, Exception):
        described["caught_as"] = {base.__name__: True for base in thing.__mro__[:-2]}
    elif hasattr(thing, "model_fields"):
        members |= {name: {"required": field.is_required()} for name, field in thing.model_fields.items()}
    else:
        described["parameters"] = _parameters(thing)
        if dataclasses.is_dataclass(thing):
            members |= {field.name: {} for field in dataclasses.fields(thing)}
        else:
            made = thing(hubhold.HubConfig(hub="NBO", carriers=("KQ",)))
            members |= {name: {} for name in dir(made) if name not in members and not name.startswith("_")}
    return described


def _member(owner, name):
    member = getattr(owner, name, None)
    return {"parameters": _parameters(member)} if inspect.isroutine(member) else {}


def _parameters(function):
    described = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        described[name] = {"required": parameter.default is parameter.empty}
        if parameter.kind is not parameter.KEYWORD_ONLY:
            described[name]["position"] = position
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            described[name]["by_name"] = True
        if isinstance(parameter.default, str | int | float | None):
            described[name]["default"] = parameter.default
    return described


def commands(command=None, name="hubhold"):
    command = command or typer.main.get_command(app)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    described = {f"argument {number}": _option(each) for number, each in enumerate(arguments, 1)}
    described |= {flag: _option(each) for each in options for flag in (*each.opts, *each.secondary_opts)}
    found = {name: described}
    for word, below in getattr(command, "commands", {}).items():
        found |= commands(below, f"{name} {word}")
    return found


def _option(option):
    described = {"required": option.required, "values": 0 if getattr(option, "is_flag", False) else option.nargs}
    if option.multiple:
        described["repeatable"] = True
    if option.envvar:
        names = [option.envvar] if isinstance(option.envvar, str) else option.envvar
        described["variables"] = dict.fromkeys(names, True)
    if choices := option.type_descriptor.choices:
        described["choices"] = {str(getattr(each, "value", each)): True for each in choices}
    if option.default is not None:
        described["default"] = str(getattr(option.default, "value", option.default))
    return described


def variables(folders):
    """Those that the source spells out, which takes in the secrets that have no flag, and those of the flags."""
    source = "".join(path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py"))
    return dict.fromkeys(sorted(re.findall(r'"(HUBHOLD_[A-Z_]+)"', source + json.dumps(commands()))), True)


def published(folder):
    schemas = {path.name: fields(json.loads(path.read_text("utf-8"))) for path in sorted(folder.glob("*.schema.json"))}
    channels = json.loads((folder / "asyncapi.json").read_text("utf-8"))["channels"].values()
    return {"schemas": schemas, "topics": {channel["address"]: True for channel in channels}}


def fields(schema):
    """A JSON Schema by field, without the names of its classes, which no message carries."""

    def describe(node):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]] | {k: v for k, v in node.items() if k != "$ref"}
        described = {}
        if "oneOf" in node:
            kinds = [describe(each) for each in node["oneOf"]]
            return {"kinds": {next(iter(kind["fields"]["type"]["values"])): kind for kind in kinds}}
        for choice in map(describe, node.get("anyOf", ())):
            for key, value in choice.items():
                described[key] = described.get(key, {}) | value
        if "type" in node:
            described["types"] = {node["type"]: True}
        if "enum" in node or "const" in node:
            described["values"] = dict.fromkeys(node.get("enum") or [node["const"]], True)
        if isinstance(inner := node.get("items", node.get("additionalProperties")), dict):
            described["each"] = describe(inner)
        for name, field in node.get("properties", {}).items():
            about = describe(field) | {"required": name in node.get("required", ())}
            if "default" in field:
                about["default"] = field["default"]
            described.setdefault("fields", {})[name] = about
        return described

    return describe(schema)


def hub_file_defaults():
    return hubhold.HubConfig(hub="NBO", carriers=("KQ",)).model_dump(mode="json", by_alias=True)


def served(address):
    """The routes and metrics of a worker that has reached the middle of the saved day."""
    routes, metrics = {}, {}
    for request, body in _REQUESTS.items():
        status, kind, text = _ask(address, *request.split(), body)
        routes[request] = {"status": status, "content_type": kind}
        if kind == "application/json":
            routes[request]["fields"] = dict.fromkeys(json.loads(text), True)
        if request == "GET /metrics":
            for family in text_string_to_metric_families(text):
                if family.name.startswith("hubhold_"):
                    samples = {sample.name: ",".join(sorted(sample.labels)) for sample in family.samples}
                    metrics[family.name] = {"type": family.type, "labels": samples}
    return {"routes": routes, "metrics": metrics}


def _ask(address, method, path, body):
    connection = HTTPConnection(str(address), timeout=120)
    try:
        connection.request(method, path, body and json.dumps(body), {"Content-Type": "application/json"})
        answer = connection.getresponse()
        return answer.status, answer.headers.get_content_type(), answer.read().decode()
    finally:
        connection.close()
