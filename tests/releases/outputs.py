"""The columns and keys of every default output of the rk-catalog that is imported.

Methods are designed anew from requests that name few options, so a changed default shows here.
"""

import csv
import io
import json
import shlex
from pathlib import Path

import numpy as np
from scipy.io import loadmat

import catalog
from catalog.exchange.exports.export_table import TABLES
from tests.commands import rkcat
from tests.databases import sql
from tests.releases.interface import commands

# Literal, so that the spectrum's digest, and with it every key, is the same on every machine.
WEDGE = [0.5j, -0.5 + 1j, -1.5 + 1j, -2]
DESIGNS = {
    "chain": "--stages 6 --form chain",
    "few": "--stages 3",
    "many": "--stages 24 --order 3",
    "many-as-chain": "--stages 24 --order 3 --form chain",
    "fourth": "--stages 6 --order 4",
    "bounded": "--stages 6 --form bounded",
    "perk": "--stages 6 --order 3 --form perk",
}
PUBLISHED = ("rk4", "dp5")
# Each runs with --json and, where it has that flag, with --csv.
PRINTING = (
    "list",
    "show chain",
    "show dp5",
    "runs",
    "best wedge --limit 1",
    "verify chain",
    "optimize wedge --stages 6",
    "build chain --form lebedev",
    "import chain.json",
    "seed rk4",
    "sweep plan.toml",
    "spectrum add wedge.txt --name again",
    "spectrum generate ellipse --name oval",
    "spectrum describe oval text",
    "spectrum list",
    "spectrum show wedge",
    "converge chain --problem advection --cells 8 --final-time 1 --halvings 1",
    "db upgrade",
    "db copy copy.db",
    "--db small.db report site",
    "--db small.db db check",
    "remove rk4",
)
# What lies within these keys depends on the solver, the source or the machine.
FREE_FORM = {"details", "versions"}


def layouts():
    """Two dicts from an output to its names. This fills the working directory, which is empty.

    records: a script reads them by name, so a later release may add names.
    tables: a script may unpack their rows, so their columns are fixed.
    """
    _fill_catalogs()
    tables = _tables()
    return _exported_records() | _python_records() | _printed_records(), tables


def _run(line, status=0):
    return rkcat(*shlex.split(line), status=status).stdout


def _fill_catalogs():
    np.savetxt("wedge.txt", np.c_[np.real(WEDGE), np.imag(WEDGE)])
    Path("plan.toml").write_text('[[classical]]\nmethod = "heun"\n')
    _run("spectrum add wedge.txt --name wedge")
    for name, options in DESIGNS.items():
        _run(f"optimize wedge --name {name} {options}")
    _run(f"seed {' '.join(PUBLISHED)}")
    _run("export chain --format json --output chain.json")
    _run("--db small.db seed rk4")


def _printed_records():
    found, flags_of = {}, commands()
    for line in PRINTING:
        words = f"rkcat {line.removeprefix('--db small.db ')} "
        command = max((name for name in flags_of if words.startswith(f"{name} ")), key=len)
        status = 0
        if command == "rkcat db check":  # It prints a record for each problem.
            sql("small.db", "UPDATE method SET entries = x'00'")
            status = 1
        found[f"{line} --json"] = _keys(json.loads(_run(f"{line} --json", status)))
        if "--csv" in flags_of[command]:
            found[f"{line} --csv"] = _columns(_run(f"{line} --csv", status))
    return found


def _exported_records():
    found = {}
    for methods in ("chain", "bounded", "dp5", "chain bounded"):
        line = f"export {methods} --format"
        found[f"{line} json"] = _keys(json.loads(_run(f"{line} json")))
        found[f"{line} csv --table summary"] = _columns(_run(f"{line} csv --table summary"))
        _run(f"{line} npz --output method.npz")
        with np.load("method.npz") as arrays:
            found[f"{line} npz"] = list(arrays)
        _run(f"{line} mat --output method.mat")
        found[f"{line} mat"] = _keys(loadmat("method.mat", simplify_cells=True))
    for format in ("trixi", "osprei"):
        line = f"export perk --format {format}"
        _run(f"{line} --output {format}")
        found[line] = sorted(path.name for path in Path(format).iterdir())
    _run("spectrum export wedge --output wedge.mat")
    found["spectrum export wedge --format mat"] = _keys(loadmat("wedge.mat"))
    return found


def _python_records():
    with catalog.Catalog() as db:
        study = db.converge("chain", "advection", cells=8, final_time=1, halvings=1)
        return {
            "Catalog.methods": list(db.methods()),
            "Catalog.verifications": _keys(db.verifications("chain")),
            "Design.record": _keys(db.get("chain").record()),
            "Study.records": _keys(study.records()),
            "Study.summary": _keys(study.summary()),
            "Result.history": list(catalog.solve(lambda t, u: -u, (0, 1), np.ones(2)).history),
        }


def _tables():
    found = {}
    options = ["", *(f" --table {table}" for table in TABLES)]
    for methods in (*DESIGNS, *PUBLISHED, "chain bounded"):
        for option in options if methods in ("chain", "bounded", "dp5", "chain bounded") else [""]:
            if "summary" not in option:
                line = f"export {methods} --format csv{option}"
                found[line] = _columns(_run(line))
            line = f"export {methods} --format latex{option}"
            heading = _run(line).split(r"\hline")[1]
            found[line] = heading.strip().removesuffix(r" \\").split(" & ")
    line = "spectrum export wedge --format csv"
    return found | {line: _columns(_run(line))}


def _columns(text):
    return next(csv.reader(io.StringIO(text)))


def _keys(value, prefix=""):
    """The paths to all keys, such as verification.order. Those of a list are those of its items."""
    if isinstance(value, list | tuple):
        return list(dict.fromkeys(key for item in value for key in _keys(item, prefix)))
    if not isinstance(value, dict):
        return []
    paths = []
    for key, inner in value.items():
        if not key.startswith("__"):
            paths += [prefix + key, *([] if key in FREE_FORM else _keys(inner, f"{prefix}{key}."))]
    return paths
