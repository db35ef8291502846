"""Output on a console or a pipe whose encoding lacks a character."""

import io
import sys

import click


def escape_what_cannot_be_encoded() -> None:
    """Windows gives a pipe a code page without Greek. Python does this for standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def print_file(text: str) -> None:
    """Print the bytes that --output would write, which are UTF-8."""
    click.echo(text.encode(), nl=False)
