"""A worker as its operator sees it: a process, a log and an HTTP port."""

import json
import os
import signal
import subprocess
from http.client import HTTPConnection, HTTPException

from tests.engine.stream.rig import PATIENCE, wait_until
from tests.faults.launcher import SPRUNG
from tests.paths import CHECKOUT


class WorkerProcess:
    def __init__(self, command, port, log_path, variables=None):
        self._port = port
        self._log_path = log_path
        with log_path.open("wb") as log:
            self.process = subprocess.Popen(command, cwd=CHECKOUT, env=environment(variables), stdout=log, stderr=log)

    @property
    def log(self):
        return self._log_path.read_text()

    @property
    def is_running(self):
        return self.process.poll() is None

    @property
    def sprung(self):
        """Where its trap sprang."""
        return self.log.partition(SPRUNG)[2].partition("\n")[0]

    def page(self, path):
        """Empty while the port does not answer."""
        connection = HTTPConnection("127.0.0.1", self._port, timeout=5)
        try:
            connection.request("GET", path)
            return connection.getresponse().read().decode()
        except (OSError, HTTPException):
            return ""
        finally:
            connection.close()

    def probe(self, path):
        return json.loads(self.page(path) or "{}")

    def wait_until(self, condition):
        wait_until(lambda: not self.is_running or condition())
        assert self.is_running, self.log

    def wait_until_paused(self):
        self.wait_until(lambda: os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT))

    def wait_until_killed(self):
        assert self.process.wait(PATIENCE) == -signal.SIGKILL, self.log

    def pause(self):
        self.process.send_signal(signal.SIGSTOP)
        self.wait_until_paused()

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE) == 0, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()


def environment(variables=None):
    """A developer's own variables could point a command at servers that are not the test's."""
    return {name: value for name, value in os.environ.items() if not name.startswith("HUBHOLD_")} | (variables or {})
