"""Make the catalog and the JSON export that every later release must be able to open.

    python -m tests.registry.make_fixture

Run it once for each revision of the schema. It never replaces a fixture.
"""

import gzip
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import catalog
from catalog.errors import NoStableStep
from catalog.registry.schema import REVISIONS
from catalog.spectra.spectrum import Source

FIXTURES = Path(__file__).parent / "fixtures"


def populate(db):
    """Something in every column: each action, an outline, an alias, a failure and a removal."""
    db.add_spectrum([1e-9 + 0.5j, -0.5 + 1j, -1.5 + 1j, -2], name="wedge")
    db.optimize("wedge", stages=6)
    db.optimize("wedge", stages=6, name="favourite")
    db.build("favourite", form="lebedev")
    db.optimize("wedge", stages=4, curve=[(0, 0), (0, 0.6), (-0.5, 1.2), (-2.1, 1.2), (-2.1, 0)])
    estimate = replace(db.spectrum("wedge"), source=Source("function", is_estimate=True))
    db.optimize(replace(estimate, name="guess"), stages=5, order=3)
    db.sweep({"classical": [{"method": "rk4"}]})
    db.verify("rk4", spectrum="wedge")
    db.verify("favourite", dt=10.0)
    db.remove(db.optimize("wedge", stages=3).name)
    with suppress(NoStableStep):
        db.optimize("wedge", stages=2)
    with tempfile.TemporaryDirectory() as folder:
        midpoint = Path(folder, "midpoint.csv")
        midpoint.write_text("k,l,alpha,beta\n2,1,1.0,0.5\n3,1,1.0,0.0\n3,2,0.0,1.0\n")
        db.import_method(midpoint)
    db.import_method(catalog.Method.from_butcher([[0, 0], [1, 0]], [0.5, 0.5], [1, 0]), name="pair")
    db.optimize("wedge", stages=8, frequency=0.5, tolerance=1e-4)
    db.optimize_family("wedge", radii=[2, 2, 2, 4, 8], stages=[3, 6], name="graded")


def main():
    packed, exported = (FIXTURES / f"{REVISIONS[-1]}{suffix}" for suffix in (".db.gz", ".json"))
    if packed.exists():
        sys.exit(f"{packed} exists already.")
    with tempfile.TemporaryDirectory() as folder:
        db = catalog.Catalog(Path(folder, "catalog.db"))
        populate(db)
        FIXTURES.mkdir(exist_ok=True)
        names = [record["name"] for record in db.records() + db.families()]
        db.export(*names, format="json", output=exported)
        packed.write_bytes(gzip.compress(Path(str(db)).read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
