"""The files that a user names."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TextIO

from hubhold.replaying.logs import LogEvents, read_logs
from hubhold.replaying.text import open_text
from hubhold.schemas.decisions import DeadLetter
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig, read_hub_file
from hubhold.schemas.text.decoding import plain_lines


def load_hub_file(path: Path | str) -> HubConfig:
    with open_text(Path(path)) as file:
        return read_hub_file("".join(plain_lines(file)), str(path))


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
    """The hub's events in one file or several, in any format that `replay` takes.

    A record that cannot be read raises `InputError`, unless `on_dead_letter` takes it.
    """
    paths = [Path(path)] if isinstance(path, Path | str) else [Path(each) for each in path]
    return read_logs(paths, config, on_dead_letter, start=date, day_first=day_first)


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
