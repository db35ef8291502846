"""What commands share: the open catalog, results on standard output, the rest on standard error."""

from __future__ import annotations

import csv
import functools
import io
import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import click

from catalog.common.text import printable, spreadsheet_text

if TYPE_CHECKING:
    from catalog.api import Catalog

Style: TypeAlias = Literal["text", "json", "csv"]
Record: TypeAlias = Mapping[str, Any]
Command: TypeAlias = Callable[..., Any]

LINE_WIDTH = 100


class Column(NamedTuple):
    """A column of a text table: a record's key, its heading if that differs, a number's format."""

    key: str
    heading: str = ""
    format: str = ".6g"


def open_catalog() -> Catalog:
    """The catalog that `--db` names, closed when the command ends. Only a write creates it."""
    from catalog.api import Catalog

    context = click.get_current_context()
    return context.with_resource(Catalog(context.find_root().obj))


def json_option(command: Command) -> Command:
    """Add `--json`. The command receives `style`."""
    return click.option(
        "--json",
        "style",
        is_flag=True,
        callback=lambda _context, _option, given: "json" if given else "text",
        help="Print JSON.",
    )(command)


def table_options(command: Command) -> Command:
    """Add `--json` and `--csv`. The command receives `style`."""

    @click.option("--json", "as_json", is_flag=True, help="Print JSON.")
    @click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with every column.")
    @functools.wraps(command)
    def with_style(*args: Any, as_json: bool, as_csv: bool, **kwargs: Any) -> Any:
        if as_json and as_csv:
            raise click.UsageError("Give --json or --csv, not both.", click.get_current_context())
        return command(*args, style="json" if as_json else "csv" if as_csv else "text", **kwargs)

    return with_style


def output_option(what: str = "file") -> Callable[[Command], Command]:
    """Add `--output`. The command receives None where it is to print, as with `-`."""
    return click.option(
        "-o",
        "--output",
        type=click.Path(path_type=Path, allow_dash=True, readable=False),
        callback=lambda _context, _option, path: None if path == Path("-") else path,
        help=f"The {what} to write.  [default: print]",
    )


def given(options: Record) -> dict[str, Any]:
    """The options that the user set. Unset ones arrive as None, and keep the library's defaults."""
    return {name: value for name, value in options.items() if value is not None}


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_table(
    records: Sequence[Record],
    columns: Sequence[Column | str],
    style: Style,
    *,
    empty: str = "",
    below: Callable[[Record], list[str]] = lambda record: [],
) -> None:
    """Print `columns` as text, or whole records as JSON or CSV.

    In text, `empty` explains an empty table, and `below` gives lines to put under a record's row.
    """
    specs = [Column(column) if isinstance(column, str) else column for column in columns]
    if style == "json":
        print_json(list(records))
    elif style == "csv":
        click.echo(_csv(records, [column.key for column in specs]), nl=False)
    elif records:
        heading, *rows = aligned(records, specs)
        lines = ([row, *below(record)] for row, record in zip(rows, records, strict=True))
        click.echo("\n".join(chain([heading], *lines)))
    elif empty:
        tell(empty)


def print_fields(fields: Record, *, indent: int = 0) -> None:
    """Print one `key  value` line for each field that is not None. Nested records are indented."""
    shown = {key: value for key, value in fields.items() if value not in (None, {}, [], ())}
    width = max(map(len, shown), default=0)
    for key, value in shown.items():
        if isinstance(value, Mapping):
            click.echo(f"{' ' * indent}{cell(key)}")
            print_fields(value, indent=indent + 2)
        else:
            label = f"{' ' * indent}{cell(key):<{width}}  "
            room = max(LINE_WIDTH - len(label), LINE_WIDTH // 2)
            lines = textwrap.wrap(cell(value), room, break_long_words=False, break_on_hyphens=False)
            click.echo(label + f"\n{' ' * len(label)}".join(lines))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"Note: {note}")


def fail_with(errors: Sequence[str]) -> None:
    """If parts of the work failed, say so, a line each, and exit with status 1."""
    for error in errors:
        tell(f"Error: {error}")
    if errors:
        raise click.exceptions.Exit(1)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def tell(message: str) -> None:
    """Print a line on standard error, above the progress bar if one is showing."""
    if "tqdm" in sys.modules and sys.stderr.isatty():
        sys.modules["tqdm"].tqdm.write(message, file=sys.stderr)
    else:
        click.echo(message, err=True)


def cell(value: Any, number_format: str = ".6g") -> str:
    """A value as people read it."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, number_format)
    if isinstance(value, list | tuple):
        return ", ".join(cell(item, number_format) for item in value)
    if isinstance(value, Mapping):
        return " ".join(f"{cell(key)}={cell(item)}" for key, item in value.items())
    return printable(str(value))


def short_time(timestamp: str) -> str:
    return timestamp[: len("YYYY-MM-DDThh:mm:ss")].replace("T", " ")


class Bar:
    """A progress bar on a terminal, and nothing elsewhere. Call it to name the current phase."""

    def __init__(self, bar: Any = None) -> None:
        self._bar = bar

    def __call__(self, phase: str) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(phase)

    def count(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.total, self._bar.n, self._bar.bar_format = total, done, None
            self._bar.refresh()


@contextmanager
def progress_bar(title: str) -> Iterator[Bar]:
    """Gives a `Progress` that shows the time and the phase, and a bar once it has a count."""
    if not sys.stderr.isatty():
        yield Bar()
        return
    from tqdm import tqdm

    with tqdm(desc=title, leave=False, bar_format="{desc}: {elapsed}{postfix}") as bar:
        yield Bar(bar)


class NumberText(str):
    """Text that is aligned like a number."""


def aligned(records: Sequence[Record], columns: Sequence[Column]) -> list[str]:
    padded = []
    for key, heading, number_format in columns:
        values = [record.get(key) for record in records]
        cells = [heading or key, *(cell(value, number_format) for value in values)]
        numeric = any(
            isinstance(value, int | float | NumberText) and not isinstance(value, bool)
            for value in values
        )
        width = max(map(len, cells))
        padded.append([text.rjust(width) if numeric else text.ljust(width) for text in cells])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _csv(records: Sequence[Record], fallback_keys: Sequence[str]) -> str:
    keys = list(dict.fromkeys(key for record in records for key in record)) or fallback_keys
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(keys)
    writer.writerows([_csv_cell(record.get(key)) for key in keys] for record in records)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(value, allow_nan=False)
    return spreadsheet_text(value) if isinstance(value, str) else value
