"""`gaws` as a fork of a process that has imported the services. Imports are most of what a restart costs."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

from gaws_stream.cli.main import main
from gaws_stream.services.process import SERVICES
from tests.support.command import GAWS


class Forked:
    """Stands in for `subprocess.Popen`, as far as `Service` uses it."""

    def __init__(self, command, env, stdin, stdout, stderr):
        assert command[: len(GAWS)] == GAWS
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__, *SERVICES.values()])
        self._process = context.Process(target=_run, args=(command[len(GAWS) :], env, stdout.name))
        self._process.start()
        self.terminate = self._process.terminate

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self._process.pid, number)

    def wait(self, timeout):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self._process.name, timeout)
        return self.poll()


def _run(arguments, env, log):
    with Path(log).open("a") as output:
        os.dup2(output.fileno(), sys.stdout.fileno())
        os.dup2(output.fileno(), sys.stderr.fileno())
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["gaws", *arguments]
    main()
