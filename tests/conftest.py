import os
import signal
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def python_child():
    """Starts Python on a script, in a process group of its own, so that a signal reaches nothing else."""
    if os.name != "posix":
        pytest.skip("needs the signals of POSIX")
    children = []

    def start(script):
        # A background job starts with SIGINT ignored.
        head = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        command = [sys.executable, "-c", head + textwrap.dedent(script)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        children.append(subprocess.Popen(command, start_new_session=True, **pipes))
        return children[-1]

    yield start
    for child in children:
        with child:
            child.send_signal(signal.SIGKILL)
