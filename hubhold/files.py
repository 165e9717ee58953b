"""The files that a user names."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TextIO

from hubhold.replaying.day import HUB_FILE, LOG_FILE
from hubhold.replaying.logs import LogEvents, read_logs
from hubhold.replaying.recorded import is_recording, open_recording
from hubhold.replaying.text import open_text
from hubhold.schemas.decisions import DeadLetter
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig, read_hub_file
from hubhold.schemas.text.decoding import plain_lines

# An earlier study may have written them beside its logs.
_OF_A_STUDY = ("study.json", "study.csv", "holds.csv", "differences.csv", "report.html", "savings.svg")


def load_hub_file(path: Path | str) -> HubConfig:
    """A hub file, or the one that a worker's record was made with."""
    if is_recording(Path(path)):
        with open_recording(Path(path)) as recording:
            return recording.config
    with open_text(Path(path)) as file:
        return read_hub_file("".join(plain_lines(file)), str(path))


def find_hub_file(logs: Sequence[Path], named: Path | None) -> Path:
    """The one that is named, or else the one in the folders among `logs`, or else the last log if it is a record."""
    if named is not None:
        return named
    folders = [path for path in logs if path.is_dir()]
    found = [folder / HUB_FILE for folder in folders if (folder / HUB_FILE).exists()]
    if not found:
        if missing := next((path for path in logs if not path.exists()), None):
            raise InputError(f"Cannot read {missing}: no such file or directory.")
        files = [file for path in logs for file in (_files_in(path) if path.is_dir() else [path])]
        if files and is_recording(files[-1]):
            return files[-1]
        lacks = f"There is no {HUB_FILE} in {folders[0]}. " if folders else ""
        raise InputError(f"{lacks}Name the hub file with --config FILE.")
    first, *others = (load_hub_file(path).model_dump(exclude={"note"}) for path in found)
    for path, other in zip(found[1:], others, strict=True):
        if other != first:
            raise InputError(f"{found[0]} and {path} differ: name the one to use with --config FILE.")
    return found[0]


def find_logs(paths: Iterable[Path]) -> list[Path]:
    """With each folder replaced by the logs in it."""
    return [log for path in paths for log in (_logs_in(path) if path.is_dir() else [path])]


def _files_in(folder: Path) -> list[Path]:
    def is_a_log(path: Path) -> bool:
        is_hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.relative_to(folder).parts)
        is_a_note = path.stem.lower() == "readme" or path.name.lower() in ("thumbs.db", "desktop.ini")
        if path.name in _OF_A_STUDY and path.with_name("study.json").exists():
            return False
        return path.is_file() and not is_hidden and not is_a_note and path.suffix.lower() not in (".toml", ".md")

    return sorted(filter(is_a_log, folder.rglob("*")))


def _logs_in(folder: Path) -> list[Path]:
    logs = _files_in(folder)
    if not logs:
        raise InputError(f"The folder {folder} holds no log.")
    if folder / LOG_FILE not in logs:
        return logs
    # Beside a day's events lie the messages that they were converted from, or the results of earlier runs.
    if left := [str(path.relative_to(folder)) for path in logs if path != folder / LOG_FILE]:
        names = ", ".join(left[:3]) + (f" and {len(left) - 3:,} more" if len(left) > 3 else "")
        print(f"Of {folder}, only {LOG_FILE} is read, and not {names}. Name a file to add it.", file=sys.stderr)
    return [folder / LOG_FILE]


def _raise(letter: DeadLetter) -> None:
    raise InputError(f"{letter.file}, line {letter.line}: {letter.cause}.")


def load_log(
    path: Path | str | Iterable[Path | str],
    config: HubConfig,
    on_dead_letter: Callable[[DeadLetter], None] = _raise,
    *,
    date: date | None = None,
    day_first: bool | None = None,
) -> LogEvents:
    """The hub's events in one file, several or a folder, in any format that `replay` takes.

    A record that cannot be read raises `InputError`, unless `on_dead_letter` takes it.
    """
    paths = [Path(path)] if isinstance(path, Path | str) else [Path(each) for each in path]
    return read_logs(find_logs(paths), config, on_dead_letter, start=date, day_first=day_first)


def keep_apart(inputs: Iterable[Path], outputs: Iterable[Path | None]) -> None:
    """Refuses an output that would overwrite an input or another output."""
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        if path is not None and not path.is_char_device():
            if path.resolve() in taken:
                raise InputError(f"{path} is named twice, and writing it would lose what it holds.")
            taken.add(path.resolve())


@contextmanager
def create_text(path: Path) -> Iterator[TextIO]:
    """A file to write, which replaces an existing one only if the work succeeds."""
    direct = path.exists() and not path.is_file()
    target = path if direct else path.resolve()
    draft = target if direct else target.with_name(f".{target.name}.part")
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        file = draft.open("w", encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {(error.strerror or str(error)).lower()}.") from None
    try:
        with file:
            yield file
        if not direct:
            draft.replace(target)
    finally:
        if not direct:
            draft.unlink(missing_ok=True)
