"""Chooses the command, and turns errors into messages and exit statuses."""

import argparse
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import NoReturn

from netopt._version import __version__
from netopt.cli import batch, design, pareto, reliability
from netopt.cli.terminal import Exit, prepare_streams, show, tell
from netopt.errors import NetoptError, NetoptWarning
from netopt.wording import printable


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """It quotes what was typed."""
        super().error(printable(message))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="netopt",
        description="Network reliability, and the cheapest network that meets a target.",
        epilog="Exit status: 0 done, 1 no design meets the goal, 2 bad input or a failed write, "
        "70 a fault in netopt, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"netopt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (design, reliability, pareto, batch):
        name, summary = module.__name__.rpartition(".")[2], module.SUMMARY
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_flags(command)
        command.set_defaults(run=module.run)
    return parser


def _run(arguments: Sequence[str] | None) -> int:
    try:
        flags = _parser().parse_args(arguments)
    except SystemExit:
        # argparse leaves its help in the buffer.
        show("")
        raise
    flags.arguments = sys.argv[1:] if arguments is None else arguments
    status: int = flags.run(flags)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", NetoptWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            return _run(arguments)
    except (NetoptError, OSError) as error:
        tell(f"error: {error}")
        return Exit.BAD_INPUT
    except MemoryError:
        tell("error: out of memory")
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted")
        return Exit.INTERRUPTED
    except Exception:
        # Python's own status would be 1, which a script takes for "no design".
        traceback.print_exc()
        tell("error: this is a fault in netopt")
        return Exit.FAULT
