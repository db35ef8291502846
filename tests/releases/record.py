"""Record what a release promises: its interface, its outputs, a catalog and its request keys.

    python -m tests.releases.record [NAME]

Run it once, when the release is made. NAME is the record's folder, by default the version. A record
is never replaced.
"""

import gzip
import json
import sys
import tempfile
from contextlib import chdir
from importlib import metadata
from pathlib import Path

import catalog
from tests.releases import interface
from tests.releases.outputs import WEDGE, layouts

RELEASES = Path(__file__).parent
CURVE = [[0, 0], [0, 0.6], [-0.5, 1.2], [-2.1, 1.2], [-2.1, 0]]
STORED = {
    "chain": {"stages": 6, "form": "chain"},
    "few": {"stages": 3},
    "swelling": {"stages": 24, "order": 3, "form": "chain"},
    "unswollen": {"stages": 20, "order": 4},
    "bounded": {"stages": 6, "form": "bounded"},
    "anchored": {"stages": 8, "order": 3, "form": "bounded", "anchored": True},
    "ssp": {"stages": 5, "form": "ssp", "euler_dt": 0.5},
    "fourth": {"stages": 6, "order": 4},
    "linear": {"stages": 5, "order": 3, "linear": True},
    "damped": {"stages": 6, "damping": 0.05, "digits": 40},
    "points": {"stages": 4, "region": "points"},
    "alpha": {"stages": 4, "region": "alpha"},
    "curve": {"stages": 4, "curve": CURVE},
    "lebedev": {"stages": 6, "form": "lebedev"},
    "ungrouped": {"stages": 8, "form": "lebedev", "grouping": False},
    "perk": {"stages": 6, "order": 3, "form": "perk"},
    "member": {"stages": 5, "form": "perk", "family_stages": 7},
}
ONLY_KEYED = [
    {"stages": 6},
    {"stages": 8, "solver": "ipopt", "epsilon": 0.02, "max_iterations": 50},
    {"stages": 8, "solver": "ipopt", "feasibility": True, "dt": 1.5},
    {"stages": 8, "solver": "ipopt", "feasibility": True, "reference_stages": 4},
    {"stages": 8, "form": "lebedev", "negative_beta": False},
]


def main(name=None):
    folder = RELEASES / (name or metadata.version("rk-catalog"))
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        records, tables = layouts()
        path = Path("released.db")
        with catalog.Catalog(path) as db:
            digest = db.add_spectrum(WEDGE, name="wedge").digest
            for name, options in STORED.items():
                db.optimize("wedge", name=name, **options)
            db.build("chain", form="perk", name="built")
            db.sweep({"classical": [{"method": "rk4"}]})
            db.seed("dp5")
            export = db.export(*(record["name"] for record in db.records()), format="json")
        (folder / "catalog.db.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        (folder / "export.json.gz").write_bytes(gzip.compress(export.encode(), mtime=0))
        promised = {
            "python": interface.python_names(),
            "commands": interface.commands(),
            "records": records,
            "tables": tables,
            "stored": STORED,
            "keys": {
                json.dumps(options): catalog.Request(**options).key(digest)
                for options in (*STORED.values(), *ONLY_KEYED)
            },
        }
    for title, section in promised.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
        (folder / f"{title}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
