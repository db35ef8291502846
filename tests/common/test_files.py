import errno
import os
from pathlib import Path

import pytest

from catalog import Catalog, InputError
from tests.commands import refusal, rkcat


@pytest.mark.slow
@pytest.mark.parametrize("name", ["catalog.db", "catalog.png"])
def test_nothing_is_written_over_a_catalog(name, tmp_path):
    path = tmp_path / name
    with Catalog(path) as db:
        db.optimize("disk", stages=4)
        with pytest.raises(InputError, match="is a database"):
            db.export_spectrum("disk", output=path, force=True)
        with pytest.raises(InputError):
            db.plot("disk-s4-p2", output=path)
        assert db.check() == []


@pytest.mark.parametrize(
    "command",
    [
        "export disk-s4-p2 --format json --output out",
        "export disk-s4-p2 --format osprei --output out",
        "plot disk-s4-p2 --output out.png",
        "report out",
    ],
)
def test_a_full_disk_is_a_failure_and_not_bad_input(command, tmp_path, monkeypatch):
    def write_half(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.chdir(tmp_path)
    rkcat("optimize", "disk", "-s", 4)
    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert "No space left" in refusal(*command.split(), status=1)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["catalog.db"]
