"""`rkcat remove` and `rkcat db`."""

import click

from catalog.cli.output import (
    Style,
    json_option,
    open_catalog,
    print_json,
    print_notes,
    print_table,
    progress_bar,
    table_options,
)
from catalog.errors import StorageError


@click.command()
@click.argument("methods", metavar="METHOD...", nargs=-1, required=True)
@json_option
def remove(methods: tuple[str, ...], style: Style) -> None:
    """Delete methods or families, with their names and verifications.

    Their runs stay, marked as removed, and answer no request.

    \b
    Example:
      rkcat remove disk-s16-p2
    """
    removed = open_catalog().remove(*methods)
    if style == "json":
        print_json({"removed": removed})
    else:
        click.echo(f"Removed {', '.join(removed)}.")


@click.group()
def db() -> None:
    """Upgrade, check or merge catalogs.

    \b
    Example:
      rkcat db check
    """


@db.command()
@json_option
def upgrade(style: Style) -> None:
    """Bring the catalog's schema up to date, or create an empty catalog.

    A SQLite file is backed up first. Back up a PostgreSQL database yourself, with pg_dump.

    \b
    Example:
      rkcat db upgrade
    """
    catalog = open_catalog()
    before, after, backup = catalog.upgrade()
    if style == "json":
        print_json({"before": before, "after": after, "backup": backup and str(backup)})
    elif before is None:
        click.echo(f"Created the catalog {catalog}, with schema {after}.")
    elif before == after:
        click.echo(f"The catalog {catalog} is up to date, with schema {after}.")
    else:
        saved = f" The old one is saved as {backup}." if backup else ""
        click.echo(f"Upgraded the catalog {catalog} from schema {before} to {after}.{saved}")


@db.command()
@table_options
def check(style: Style) -> None:
    """Recompute every hash and follow every reference, to find damaged rows.

    Nothing is changed. The exit status is 1 if there is a problem.

    \b
    Example:
      rkcat db check
    """
    catalog = open_catalog()
    with progress_bar("check"):
        problems = [problem._asdict() for problem in catalog.check()]
    if style == "text":
        problems = [{**problem, "key": problem["key"][:24]} for problem in problems]
    print_table(problems, ["table", "key", "problem", "methods"], style)
    if problems:
        raise StorageError(
            f"The catalog {catalog} is damaged. Restore a backup, or remove the methods and "
            "spectra concerned and make them again. `rkcat db copy` leaves out damaged runs."
        )
    if style == "text":
        click.echo(f"The catalog {catalog} is sound.")


@db.command()
@click.argument("target")
@json_option
def copy(target: str, style: Style) -> None:
    """Merge this catalog into TARGET, a file or a postgresql:// URL.

    TARGET is created if need be and keeps its names; an incoming name that clashes gets a suffix.
    Copying twice changes nothing. `db merge` is another name for this command.

    \b
    Example:
      rkcat db copy backup.db
      rkcat db merge shared.db
    """
    with progress_bar("copy"):
        added, renamed = open_catalog().copy(target)
    if style == "json":
        clashes = [dict(zip(("kind", "from", "to"), clash, strict=True)) for clash in renamed]
        print_json({"added": added, "renamed": clashes})
    else:
        families = f"{added['family']} families, " if added["family"] else ""
        click.echo(
            f"Added {added['design']} methods, {families}{added['spectrum']} spectra, "
            f"{added['verification']} verifications and {added['run']} runs."
        )
    print_notes(f"The name {old} was taken, so that {kind} is {new}." for kind, old, new in renamed)


db.add_command(
    click.Command("merge", params=copy.params, callback=copy.callback, help=copy.help, hidden=True)
)
