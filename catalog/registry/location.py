"""Where a catalog is. No message from here, and no `str` of a location, holds a password."""

import os
import re
from pathlib import Path
from urllib.parse import quote, unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from catalog.common.extras import import_extra
from catalog.errors import InputError

DEFAULT_FILE = "catalog.db"
ENVIRONMENT_VARIABLE = "RKCAT_DB"

_URL_ADVICE = (
    "Write it as postgresql://USER@HOST:PORT/DATABASE, and keep the password in ~/.pgpass. "
    "Inside a user name, password or option, write @ as %40 and ? as %3F."
)
# A mistyped URL or connection string must not become a file, and be printed as one.
_MEANT_FOR_A_SERVER = re.compile(r"://|^postgres(ql)?(\+\w+)?:|password\s*=", re.IGNORECASE)
# libpq's `host=H dbname=D`, but no file such as `dt=0.1.db` or `user=ada/catalog.db`.
_KEYWORDS = re.compile(
    r"(?!\S*\.(db|sqlite3?)$)(?=\s*\w+\s*=)(.*\s)?"
    r"(host|hostaddr|port|dbname|user|password|passfile|service|sslmode)\s*=",
    re.DOTALL,
)
_SQLITE_URL = re.compile(r"sqlite(?:\+pysqlite)?:///(.*?)(?:\?(\w+=[^?]*))?", re.DOTALL)
# These options only tune the driver, and can be ignored. Any other could change what is opened.
_HARMLESS_SQLITE_OPTIONS = {"timeout", "check_same_thread", "cached_statements", "cache"}
_ADDRESS = re.compile(r"(?:\[([^\]]*)\]|([^:]*))(?::(\d*))?")


def locate(place: str | os.PathLike[str] | None) -> Path | URL:
    """The SQLite file or PostgreSQL URL for `place`, else `$RKCAT_DB`, else `catalog.db`."""
    if place is None:
        place = os.environ.get(ENVIRONMENT_VARIABLE) or DEFAULT_FILE
    text = os.fspath(place)
    if sqlite_url := _SQLITE_URL.fullmatch(text):
        text = sqlite_url[1]
        _check_sqlite_options(sqlite_url[2] or "")
    elif isinstance(place, str) and _KEYWORDS.match(text):
        return _from_keywords(text)
    elif _MEANT_FOR_A_SERVER.search(text):
        return _server_url(text)
    if text in ("", ":memory:") or "\0" in text:
        raise InputError(f"A catalog is a file or a postgresql:// URL, not {text!r}.")
    return Path(os.path.expanduser(text))  # noqa: PTH111  (Path's raises for an unknown ~user)


def describe(location: Path | URL) -> str:
    if isinstance(location, Path):
        return str(location)
    user = f"{location.username}@" if location.username else ""
    port = f":{location.port}" if location.port else ""
    host = quote(location.host or "", safe=",:")
    return f"postgresql://{user}{host}{port}/{location.database or ''}"


def hide_passwords(message: str, location: Path | URL) -> str:
    """`message`, which a driver wrote, without the passwords of `location`."""
    if isinstance(location, URL):
        options = location.normalized_query
        others = (value for key in options if "password" in key for value in options[key])
        for secret in (location.password, *others):
            if secret:
                message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
    return message


def _check_sqlite_options(query: str) -> None:
    names = {option.partition("=")[0] for option in query.split("&") if option}
    if unknown := sorted(names - _HARMLESS_SQLITE_OPTIONS):
        raise InputError(
            f"A sqlite:/// URL of a catalog cannot take the option {unknown[0][:20]!r}. Leave it "
            "out. If the ? is part of the file's name, give the path without sqlite:///."
        )


def _from_keywords(text: str) -> URL:
    psycopg = import_extra("psycopg", extra="postgres", purpose="A PostgreSQL catalog")
    try:
        options = psycopg.conninfo.conninfo_to_dict(text)
    except (psycopg.Error, ValueError):
        options = None  # The parser's message may quote the password.
    shown = ("host", "port", "dbname", "user")
    # After a wrong separator, the password would be part of another value, and be printed.
    if options is None or any(_MEANT_FOR_A_SERVER.search(options.get(key, "")) for key in shown):
        raise InputError(
            "The catalog's connection string cannot be read. Write it as "
            "host=HOST port=PORT dbname=DATABASE user=USER, with 'quotes' around a value that has "
            "spaces. For a file of this name, put ./ before it."
        )
    url = URL.create(
        "postgresql+psycopg",
        username=options.pop("user", None),
        password=options.pop("password", None),
        database=options.pop("dbname", None),
    )
    host, port = options.pop("host", ""), options.pop("port", "")
    return _with_addresses(url.set(query=options), host, port)


def _parse_url(rest: str) -> URL:
    """Unlike SQLAlchemy, libpq takes several hosts, and decodes them and the database's name."""
    user, at, rest = rest.rpartition("@")
    rest, mark, query = rest.partition("?")
    addresses, _, database = rest.partition("/")
    hosts, ports = [], []
    for address in addresses.split(","):
        if not (match := _ADDRESS.fullmatch(address)):
            raise ValueError("not HOST:PORT")
        hosts.append(unquote(match[1] or match[2] or ""))
        ports.append(match[3] or "")
    url = make_url(f"postgresql+psycopg://{user}{at}/{mark}{query}")
    url = url.set(database=unquote(database))
    return _with_addresses(url, ",".join(hosts), ",".join(ports) if any(ports) else "")


def _with_addresses(url: URL, hosts: str, ports: str) -> URL:
    url = url.set(host=hosts or None)
    if ports.isdecimal():
        return url.set(port=int(ports))
    return url.update_query_dict({"port": ports}) if ports else url


def _server_url(text: str) -> URL:
    scheme, separator, rest = text.partition("://")
    if separator and not re.fullmatch(r"postgres(ql)?(\+\w+)?", scheme):
        raise InputError("A catalog is a SQLite file or a postgresql:// URL; no other URL works.")
    # With a stray @ or ?, part of the password would be taken for the host, and printed.
    if separator and not re.search(r"[@?].*@", rest, re.DOTALL):
        try:
            return _parse_url(rest)
        except (ArgumentError, ValueError):
            pass  # The parser's message may quote the password.
    raise InputError(f"The catalog's URL cannot be read. {_URL_ADVICE}")
