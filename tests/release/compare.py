"""Compares what the release gave with what today's code gives. Additions pass, and losses and changes do not."""

import math


def differences(released, today, path="", *, is_input=False):
    """One line for each. In the description of an input, a part may also stop being required, but never start."""
    if isinstance(released, dict) and isinstance(today, dict):
        found = []
        for name, value in released.items():
            if name not in today:
                found.append(f"{path}/{name} is gone")
            elif not (is_input and name == "required" and today[name] is False):
                found += differences(value, today[name], f"{path}/{name}", is_input=is_input)
        added = {name: value for name, value in today.items() if is_input and name not in released}
        return found + [f"{path}/{name} is new and required" for name, value in added.items() if _is_required(value)]
    if isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        pairs = enumerate(zip(released, today, strict=True))
        return [line for number, pair in pairs for line in differences(*pair, f"{path}/{number}", is_input=is_input)]
    if isinstance(released, float) and isinstance(today, float) and math.isclose(released, today, abs_tol=1e-9):
        return []
    return [] if released == today else [f"{path} was {released!r}, and is {today!r}"]


def _is_required(description):
    return isinstance(description, dict) and description.get("required") is True


def field_names(value, path=""):
    """The path of every field. Items of a list share one path, and so do entries that are keyed by a number."""
    if isinstance(value, list):
        return {name for item in value for name in field_names(item, f"{path}/*")}
    if isinstance(value, dict):
        inner = [(f"{path}/{'*' if name.isdigit() else name}", item) for name, item in value.items()]
        return {name for place, item in inner for name in (place, *field_names(item, place))}
    return set()
