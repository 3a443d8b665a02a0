"""Which tests reach a line, and in what order to try them. A test missed here can only lower the score."""

import ast
import re
from collections import Counter, defaultdict
from pathlib import Path


class Reach:
    """The coverage of each passing test: `surveyed` maps its id to its seconds and its lines in each file."""

    def __init__(self, root: Path, surveyed: dict[str, dict]):
        self.seconds = {test: found["seconds"] for test, found in surveyed.items()}
        self.tests: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        for test, found in surveyed.items():
            for path, lines in found["lines"].items():
                for line in lines:
                    self.tests[path][line].add(test)
        self.sources = {
            path.relative_to(root).as_posix(): path.read_text(encoding="utf-8")
            for path in (root / "src").rglob("*.py")
        }

    def ordered(self, path: str, line: int) -> list[str]:
        """The tests that reach the line: quick and near ones first, and the cases of one test spread out."""
        words = set(re.split(r"[/_.]", path)[2:-1])

        def cost(test: str) -> float:
            shared = len(words & set(re.split(r"[/_.:\[\]-]", test)))
            return (self.seconds[test] + 0.02) / 3**shared

        earlier, costs = Counter(), {}
        for test in sorted(self._reaching(path, line), key=lambda test: (cost(test), test)):
            family = test.partition("[")[0]
            earlier[family] += 1
            costs[test] = cost(test) * earlier[family]
        return sorted(costs, key=costs.get)

    def _reaching(self, path: str, line: int) -> set[str]:
        tree = ast.parse(self.sources[path])
        around = [node for node in ast.walk(tree) if isinstance(node, ast.stmt) and line in _lines(node)]
        innermost = around[-1]
        if is_compiled(self.sources[path]):  # no tracer sees inside a kernel
            return self._naming(_users(tree, around[0]))
        if any(isinstance(node, ast.FunctionDef) for node in around):
            exact = self.tests[path][line] if not isinstance(innermost, ast.FunctionDef) else set()
            return exact or self._within(path, _lines(innermost))
        # The line runs at import: a constant, or the default of a field.
        return self._naming(_users(tree, innermost)) | self._within(path, list(self.tests[path]))

    def _within(self, path: str, lines) -> set[str]:
        return set().union(*(self.tests[path][line] for line in lines))

    def _naming(self, names: set[str]) -> set[str]:
        """The tests that run any line in which one of the names appears."""
        found = set()
        for path, source in self.sources.items():
            numbered = enumerate(source.splitlines(), 1)
            found |= self._within(path, [k for k, text in numbered if _mentions(text, names)])
        return found


def is_compiled(source: str) -> bool:
    """Whether the module holds Numba kernels."""
    return "\nimport numba\n" in source


def _mentions(text: str, names: set[str]) -> bool:
    return any(name in text and re.search(rf"\b{name}\b", text) for name in names)


def _lines(node: ast.stmt) -> range:
    return range(
        min(part.lineno for part in [node, *getattr(node, "decorator_list", [])]), node.end_lineno + 1
    )


def _defined(node: ast.stmt) -> set[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    return {
        part.id
        for part in ast.walk(node)
        if isinstance(getattr(part, "ctx", None), ast.Store) and hasattr(part, "id")
    }


def _users(tree: ast.Module, statement: ast.stmt) -> set[str]:
    """The names that the statement defines, and those of its module that are built on them."""
    names, count = _defined(statement), 0
    while len(names) > count:
        count = len(names)
        for node in tree.body:
            if any(isinstance(part, ast.Name) and part.id in names for part in ast.walk(node)):
                names |= _defined(node)
    return names
