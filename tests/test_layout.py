from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT


def test_no_two_modules_share_a_name():
    names = Counter(path.name for path in (ROOT / "catalog").rglob("[!_]*.py"))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count too."""
    grimp = pytest.importorskip("grimp", reason="it comes with the extra `lint`")
    graph = grimp.build_graph("catalog", exclude_type_checking_imports=True, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules
