"""What a name may be, and which one a spectrum or a design gets."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import count

from sqlalchemy import Connection, select

from catalog.design.design import Design
from catalog.errors import InputError
from catalog.registry import rows, schema
from catalog.spectra.spectrum import Spectrum

MAX_NAME_LENGTH = 100
# Leaves room in a file name for what is appended, such as -s128-p2-lebedev.csv.
MAX_DERIVED_LENGTH = 64

# The first character is never one that starts an option or a spreadsheet formula.
_NAME = re.compile(r"[a-z0-9_][a-z0-9_.+-]*")
_ID = re.compile(r"[0-9a-f]+")


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text)) and not _ID.fullmatch(text)


def check_name(name: str) -> None:
    """Refuse a name that a user chose, if it cannot be one."""
    if not isinstance(name, str) or not is_name(name) or len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"{name!r:.110} cannot be a name. Use up to {MAX_NAME_LENGTH} lowercase letters, "
            f"digits and _.+-, not all hexadecimal, as in {name_from(str(name), 'my')!r}."
        )


def name_from(text: str, kind: str) -> str:
    """The valid name nearest to `text`. If that could be an id, `kind` is added to it."""
    if is_name(text) and len(text) <= MAX_NAME_LENGTH:
        return text
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    name = re.sub(r"[^a-z0-9_.+-]+", "-", letters)[:MAX_DERIVED_LENGTH].strip(".+-")
    return name if is_name(name) else f"{kind}-{name or 'unnamed'}"


def may_have(tx: Connection, name: str, digest: str) -> bool:
    """Whether the name is free, or belongs to the design or family with this `digest`."""
    return all(
        rows.first_key(tx, select(owner).where(owner.table.c.name == name)) in (None, digest)
        for owner in (schema.design_name.c.design, schema.family_name.c.family)
    )


def label(spectrum: Spectrum) -> str | None:
    """What to call a spectrum that is mentioned and not stored."""
    return None if spectrum.name is None else name_from(spectrum.name, "spectrum")


def numbered(name: str) -> Iterator[str]:
    """name, name-2, name-3, …"""
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def is_numbered(name: str, base: str) -> bool:
    """Whether `name` is among `numbered(base)`."""
    return bool(re.fullmatch(re.escape(base) + r"(-\d+)?", name))


def design_names(
    design: Design,
    spectrum_name: str | None,
    *,
    plain_first: bool = True,
    form_of: Callable[[str], str | None] = lambda name: None,
) -> Iterator[str]:
    """The names to try for a design whose user chose none.

    disk-s16-p2; then with what sets the request apart, as disk-s16-p2-perk; then numbered.

    form_of: gives the form of the design that has a name, if any has.
    """
    request = design.request
    if design.name is not None:
        yield from numbered(name_from(design.name, "method"))
    elif request is None or spectrum_name is None:
        yield from numbered(f"{spectrum_name or 'method'}-s{design.stages}-p{design.order}")
    else:
        plain = f"{spectrum_name}-s{request.stages}-p{request.order}"
        if plain_first:
            yield plain
        name = "-".join([plain, *(traits := design.traits(with_values=False))])
        if request.form not in traits and form_of(name) not in (None, request.form):
            name += f"-{request.form}"
        yield from numbered(name)
