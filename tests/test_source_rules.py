"""Rules for the source that neither ruff nor import-linter can keep."""

import ast
from collections import Counter
from functools import cache

from support import ROOT

CORE = sorted((ROOT / "musikla_core").rglob("*.py"))
PLUGINS = sorted(ROOT.glob("*/musikla-*/musikla_*/**/*.py"))


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def found(kind, paths):
    pairs = [(path, node) for path in paths for node in nodes_of(path) if isinstance(node, kind)]
    assert pairs
    return pairs


def imported(paths):
    return [(path, alias.name) for path, node in found(ast.ImportFrom, paths) for alias in node.names]


def test_in_the_core_a_class_name_means_one_thing():
    counts = Counter(node.name.lstrip("_") for _, node in found(ast.ClassDef, CORE))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_class_says_what_it_is_for():
    classes = found(ast.ClassDef, CORE + PLUGINS)
    assert [f"{path}: {node.name}" for path, node in classes if not ast.get_docstring(node)] == []


def test_no_module_imports_a_private_name():
    assert [each for each in imported(CORE + PLUGINS) if each[1][0] == "_" and each[1][1] != "_"] == []


def test_only_the_intrinsics_of_the_library_go_behind_the_public_context():
    library = (ROOT / "musikla_core" / "stdlib").glob("*.py")
    assert [each for each in imported(library) if each[1] in ("frame_of", "fork_of", "state_of", "Frame")] == []
