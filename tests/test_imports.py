"""Imports run one way, those inside functions included, and the core stays small."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

# A part may import from the rows above its own.
PACKAGE = [
    ["errors"],
    ["core"],
    ["evaluation"],
    ["trajectories", "braids", "symmetry", "mapped_domain"],
    ["maps"],
    ["surfaces", "quasiconformal", "curves"],
    ["geometry"],
    ["covers"],
    ["files"],
    ["matching", "pinning"],
    ["examples", "distances"],
    ["plots"],
    ["widgets"],
    ["course"],  # its site exports the components
    ["loading", "cli", "bootstrap"],
]
CORE = [
    ["numerics"],
    ["domains"],
    ["differentials", "homotopy", "meshes"],
    ["periods", "paper"],
]
# An object draws and saves itself, a map makes its compositions, and `warp` reads a file, by an
# import inside that function. Nothing else goes upwards.
UPWARDS = {
    ("core.numerics.arrays", "plots.drawing"),
    ("maps.teichmuller", "files.saved"),
    ("maps.space_map", "files.saved"),
    ("maps.composition", "files.saved"),
    ("maps.domain_map", "maps.composition"),
    ("maps.warp", "files.photos"),
    ("surfaces.maps", "files.mesh_formats"),
}
FILES = {
    path.relative_to(ROOT).with_suffix("").parts: path for path in (ROOT / "tmviz").rglob("*.py")
}
MODULES = {parts[:-1] if parts[-1] == "__init__" else parts: path for parts, path in FILES.items()}


def is_for_type_checkers(node):
    return isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")


def imports(module):
    """The modules of tmviz that this one imports at run time."""
    path = MODULES[module]
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [node for node in tree.body if not is_for_type_checkers(node)]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            base = (*base, *(node.module.split(".") if node.module else ()))
            for alias in node.names:
                yield (*base, alias.name) if (*base, alias.name) in MODULES else base


def name(module):
    return ".".join(module[1:])


EDGES = {(a, b) for a in MODULES for b in imports(a) if b in MODULES}
GRAPH = {a: {b for x, b in EDGES if x == a and (name(a), name(b)) not in UPWARDS} for a in MODULES}


def crossings(package):
    """The pairs (importer, imported) among the package's own parts."""
    n = len(package)
    inside = {module for module in MODULES if module[:n] == package and len(module) > n}
    return {(a[n], b[n]) for a in inside for b in GRAPH[a] & inside if a[n] != b[n]}


@pytest.mark.parametrize(("package", "rows"), [(("tmviz",), PACKAGE), (("tmviz", "core"), CORE)])
def test_a_part_imports_only_from_those_below_it(package, rows):
    level = {part: i for i, row in enumerate(rows) for part in row}
    assert {module[-1] for module in MODULES if module[:-1] == package} == set(level)
    assert not {(a, b) for a, b in crossings(package) if level[a] <= level[b]}


def test_the_period_method_needs_no_mesh():
    assert ("periods", "meshes") not in crossings(("tmviz", "core"))


def test_no_module_is_part_of_a_cycle():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def test_only_the_front_end_goes_through_the_public_names():
    """`import tmviz` loads its attributes late, and so could hide a cycle."""
    assert {module[1] for module in MODULES if ("tmviz",) in GRAPH[module]} <= {"widgets", "cli"}


def test_each_listed_exception_is_used():
    assert {(name(a), name(b)) for a, b in EDGES} >= UPWARDS


def test_importing_tmviz_loads_no_reader_and_no_imaging_library():
    code = "import sys, tmviz; tmviz.teichmuller_map([0, 1, 1j], [0, 2, 1j]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    unwanted = ("tmviz.files", "tmviz.plots", "tmviz.widgets", "PIL", "matplotlib", "contourpy")
    unwanted += ("svg", "tinycss2", "cssselect2", "trimesh", "bokeh", "panel", "cvxpy")
    assert not [module for module in run.stdout.split() if module.startswith(unwanted)]


def test_the_core_stays_small():
    files = (ROOT / "tmviz" / "core").rglob("*.py")
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files) <= 7500


KINDS = "Space|Domain|MappedDomain|Region|Polygon|Disk|HalfPlane|Sphere|Surface"
CLASS_TEST = re.compile(
    rf"is(instance|subclass)\(.*(?<!shapely\.)\b({KINDS}|domain_class|c\.space)\b"
    rf"|(?<!dtype)\.kind (==|!=|in|not in) |(==|!=| is| is not) ({KINDS})\b[:, ]?$"
)


def test_few_lines_ask_for_the_class_of_a_domain():
    """What differs from kind to kind belongs in the kind's own class."""
    lines = [x for path in FILES.values() for x in path.read_text(encoding="utf-8").splitlines()]
    tests = [line.strip() for line in lines if CLASS_TEST.search(line)]
    assert 0 < len(tests) <= 25, tests
