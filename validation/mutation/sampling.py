"""A seeded, uniform sample of the mutants that Cosmic Ray's operators make."""

import ast
import difflib
import random
import warnings
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

_PROVIDER = OperatorProvider()
OPERATORS = {name: _PROVIDER[name]() for name in _PROVIDER if not _PROVIDER[name].arguments()}
_BITWISE = ("_RShift", "_LShift", "_BitOr", "_BitAnd", "_BitXor")
_PUNCTUATION = {"(", ")", "[", "]", ",", ".", ":", "="}


@dataclass(frozen=True)
class Mutant:
    """One change to one file. `number` is its place in the sample, and `source` the whole changed file."""

    number: int
    path: str
    line: int
    operator: str
    source: str
    diff: str


def draw(root: Path, paths: list[str], seed: int, size: int, subtle: bool) -> tuple[list[Mutant], int]:
    """`size` mutants that compile, and the number they were drawn from. A larger size extends the sample.

    If `subtle`, no operator is replaced by a bitwise one: on floats that only raises a TypeError.
    """
    names = [name for name in OPERATORS if not (subtle and name.endswith(_BITWISE))]
    sources = {path: (root / path).read_text(encoding="utf-8") for path in sorted(paths)}
    population = [(path, *place) for path, source in sources.items() for place in _places(source, names)]
    random.Random(seed).shuffle(population)
    sample: list[Mutant] = []
    for path, name, occurrence, line in population:
        if len(sample) == size:
            break
        changed = mutate_code(sources[path], OPERATORS[name], occurrence)
        if _compiles(changed):
            lines = difflib.unified_diff(sources[path].splitlines(), changed.splitlines(), n=0, lineterm="")
            sample.append(Mutant(len(sample) + 1, path, line, name, changed, "\n".join(list(lines)[3:])))
    return sample, len(population)


def _places(source: str, names: list[str]):
    """Operator, occurrence and line of each mutant outside the type annotations."""
    annotations = [
        ((hint.lineno, hint.col_offset), (hint.end_lineno, hint.end_col_offset))
        for node in ast.walk(ast.parse(source))
        if (hint := getattr(node, "annotation", None) or getattr(node, "returns", None))
    ]
    nodes = [  # no operator acts on the others, which are most
        node
        for node in ast_nodes(get_ast(source))
        if node.type not in ("name", "string", "newline") and getattr(node, "value", "") not in _PUNCTUATION
    ]
    for name in names:
        starts = (start for node in nodes for start, _ in OPERATORS[name].mutation_positions(node))
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in annotations):
                yield name, occurrence, start[0]


def _compiles(source: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(source, "mutant", "exec")
    except SyntaxError:
        return False
    return True
