"""The `rkcat` group: its commands, and the one place where errors become exit statuses."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from catalog.cli import (
    best_command,
    converge_command,
    design_commands,
    exchange_commands,
    family_command,
    plot_commands,
    query_commands,
    solver_command,
    spectrum_commands,
    sweep_commands,
    upkeep_commands,
)
from catalog.cli.console import escape_what_cannot_be_encoded
from catalog.cli.output import warn
from catalog.common.wording import Caller
from catalog.errors import CatalogError, CatalogWarning, DiskFailed, InputError, errors_worded_for


class BadInput(click.ClickException):
    exit_code = 2


class Rkcat(click.Group):
    """Ends every expected failure with one line on standard error."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        escape_what_cannot_be_encoded()
        return super().main(*args, **kwargs)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _errors_as_lines():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _errors_as_lines(), _warnings_as_lines():
            return super().invoke(ctx)


@contextmanager
def _errors_as_lines() -> Iterator[None]:
    try:
        yield
    except (click.exceptions.NoArgsIsHelpError, BrokenPipeError):
        raise
    except click.UsageError as error:
        raise BadInput(_describe_usage(error)) from error
    except DiskFailed as error:
        raise click.ClickException(str(error)) from error
    except InputError as error:
        raise BadInput(str(error)) from error
    except (CatalogError, OSError) as error:
        raise click.ClickException(str(error)) from error
    except MemoryError as error:
        raise click.ClickException("There is not enough memory for this request.") from error


def _describe_usage(error: click.UsageError) -> str:
    if isinstance(error, click.NoSuchOption) and error.option_name == "--db":
        return "--db goes before the command, as in `rkcat --db catalog.db list`."
    message = " ".join(error.format_message().split())
    if not message.endswith((".", "?", ")")):
        message += "."
    return f"{message} See `{error.ctx.command_path if error.ctx else 'rkcat'} --help`."


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("always", CatalogWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        yield


def _in_its_own_words(command: click.Command) -> click.Command:
    """Make its messages name the flags that it has, and no others."""
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            _in_its_own_words(inner)
    elif command.callback is not None:
        spellings = (spelling for parameter in command.params for spelling in parameter.opts)
        flags = frozenset(spelling.lstrip("-").replace("-", "_") for spelling in spellings)
        command.callback = errors_worded_for(Caller({}, flags))(command.callback)
    return command


@click.group("rkcat", cls=Rkcat, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--db",
    metavar="PATH_OR_URL",
    help="A SQLite file or a postgresql:// URL.  [default: $RKCAT_DB, else catalog.db]",
)
@click.version_option(package_name="rk-catalog", prog_name="rkcat")
@click.pass_context
def main(ctx: click.Context, db: str | None) -> None:
    """Design, verify, store and export many-stage explicit Runge-Kutta methods.

    A SPECTRUM is a stored name, a built-in name or a file of eigenvalues. A METHOD is a name or
    the start of an id. The exit status is 0 when done, 1 if the work failed, 2 for bad input.

    \b
    Example:
      rkcat optimize dg-advection --stages 8,16 --order 2
      rkcat list
      rkcat export dg-advection-s16-p2 --format csv
    """
    ctx.obj = db


for command in (
    design_commands.optimize,
    family_command.family,
    design_commands.build,
    design_commands.verify,
    query_commands.list_,
    query_commands.show,
    best_command.best,
    query_commands.runs,
    exchange_commands.export,
    solver_command.solver,
    exchange_commands.import_,
    spectrum_commands.spectrum,
    sweep_commands.sweep,
    sweep_commands.seed,
    converge_command.converge,
    plot_commands.plot,
    plot_commands.report,
    upkeep_commands.remove,
    upkeep_commands.db,
):
    main.add_command(_in_its_own_words(command))
