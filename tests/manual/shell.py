"""Types a page's commands into bash on a terminal, as its reader would."""

import os
import pty
import re
import select
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress

from hubhold.embedded import embedded_kafka, embedded_redis, free_port
from tests.paths import CHECKOUT

PATIENCE = 600  # seconds for one page, on a machine that is busy with other tests
_END_OF_BLOCK = "=== end of block ==="
# A command that the reader has to stop ends with 130 or 143. Any other failure ends the page.
_PREAMBLE = "set -uo pipefail\ntrap 'status=$?; ((status == 130 || status == 143)) || exit $status' ERR\n"
_NAMES_A_SERVER = re.compile(r"--(kafka|redis|http)[ =]|HUBHOLD_(KAFKA|REDIS|HTTP)=|://(?!\$HUBHOLD_HTTP)")


def type_in(blocks, folder):
    """What each block printed. The blocks share one shell, which has a Kafka broker and a Redis of its own."""
    for block in blocks:
        assert not _NAMES_A_SERVER.search(block.commands), f"Only the test's servers may be used:\n{block.commands}"
    tools = _install(folder)
    script = _PREAMBLE + "".join(f"{block.commands}echo '{_END_OF_BLOCK}'\n" for block in blocks)
    ours, theirs = pty.openpty()
    with embedded_kafka() as kafka, embedded_redis() as redis:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("HUBHOLD_")}
        environment |= {"HUBHOLD_KAFKA": kafka, "HUBHOLD_REDIS": redis, "HUBHOLD_HTTP": f"127.0.0.1:{free_port()}"}
        environment |= {"PATH": f"{tools}:{os.environ['PATH']}", "PYTHONPATH": str(CHECKOUT), "no_proxy": "127.0.0.1"}
        environment |= {"TERM": "dumb", "COLUMNS": "120", "LINES": "50"}
        streams = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
        shell = subprocess.Popen(["bash", "-c", script], cwd=folder, env=environment, start_new_session=True, **streams)
        try:
            return _watch(shell, ours, blocks, tools / "latest.pid")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
            shell.wait()
            os.close(ours)
            os.close(theirs)


def _install(folder):
    """What `make install` would leave, with this checkout's hubhold. Each call of it notes its process id."""
    tools = folder / ".venv" / "bin"
    tools.mkdir(parents=True)
    (tools / "activate").touch()
    note, python = shlex.quote(str(tools / "latest.pid")), shlex.quote(sys.executable)
    (tools / "hubhold").write_text(f'#!/bin/sh\necho $$ > {note}\nexec {python} -m hubhold "$@"\n')
    (tools / "hubhold").chmod(0o755)
    return tools


def _watch(shell, terminal, blocks, latest_pid):
    deadline, screen, stopped = time.monotonic() + PATIENCE, b"", set()
    while True:
        *finished, running = screen.decode(errors="replace").replace("\r\n", "\n").split(_END_OF_BLOCK)
        if len(finished) == len(blocks):
            return finished
        block = blocks[len(finished)]
        if block.until and block.until in running and len(finished) not in stopped:
            stopped.add(len(finished))
            os.kill(int(latest_pid.read_text()), signal.SIGTERM)
        assert time.monotonic() < deadline, f"This did not end:\n{block.commands}\n{running[-3000:]}"
        status = shell.poll()
        if select.select([terminal], [], [], 0.2)[0]:
            screen += os.read(terminal, 1 << 16)
        else:
            assert status is None, f"This ended with {status}:\n{block.commands}\n{running[-3000:]}"
