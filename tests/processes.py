"""Child processes, and Ctrl-C as a terminal sends it: to a process and all of its own."""

import os
import signal
import subprocess
import sys

NETOPT = [sys.executable, "-m", "netopt"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}

_PRESS_IN_CONSOLE = """
import ctypes, sys
system = ctypes.windll.kernel32
system.FreeConsole()
assert system.AttachConsole(int(sys.argv[1]))
system.SetConsoleCtrlHandler(None, True)
assert system.GenerateConsoleCtrlEvent(0, 0)
"""


def start_in_own_terminal(command, **keywords):
    """A shell makes its background jobs ignore Ctrl-C, so the child is made to heed it again."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        own = {"creationflags": subprocess.CREATE_NO_WINDOW}
    else:
        own = {"start_new_session": True, "preexec_fn": _heed_ctrl_c}
    return subprocess.Popen(command, **PIPES | own | keywords)


def _heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def press_ctrl_c(process):
    if sys.platform == "win32":
        subprocess.run([sys.executable, "-c", _PRESS_IN_CONSOLE, str(process.pid)], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)
