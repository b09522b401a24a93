"""The `xorcert` command. Subcommands import the heavy parts only when they run."""

import os
import sys
from contextlib import suppress
from importlib import import_module

import click

from xorcert.cli.console import BAD_INPUT, UNDECIDED, complain
from xorcert.cli.outcomes import FAILURES, report_failure
from xorcert.version import __version__

COMMANDS = ("verify", "solve", "query", "check", "audit", "regress", "challenge", "export")
INTERRUPTED, CLOSED_PIPE = 130, 141  # as shells report SIGINT and SIGPIPE


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"xorcert.cli.{cmd_name}"), cmd_name)
        return command


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="xorcert")
def cli() -> None:
    """Unification modulo exclusive-or, with machine-checked evidence for every answer.

    \b
    Try:  xorcert solve --certify -e 'message + Key = cipher'

    \b
    Exit codes:
      0  answered, or everything asked for was proved
      1  refuted: a certificate, an audited answer or an expectation
      2  bad usage or unreadable input
      3  undecided: a time-out or a limit
    """


def run(arguments: list[str]) -> int:
    """Run a command, which returns its exit code, and turn failures into messages."""
    try:
        try:
            with cli.make_context("xorcert", arguments) as context:
                return int(cli.invoke(context))
        except click.exceptions.Exit as done:
            return done.exit_code
        except click.ClickException as error:
            error.show()
            return BAD_INPUT
        except FAILURES as error:
            return report_failure(error)
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except MemoryError:
        complain("undecided: out of memory")
        return UNDECIDED
    except OSError as error:
        # Python flushes again at exit, and must not meet the same error then.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return CLOSED_PIPE
        complain(f"error: {error}")
        return BAD_INPUT
