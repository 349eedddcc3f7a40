"""Every named number in the source says where it came from."""

import ast
import re
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LABEL = re.compile(r"\b(Sourced|Fitted|Guessed|Exact)\b")
ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.Tuple, ast.operator, ast.unaryop, ast.Load)


def is_number(value):
    """Whether an expression is made of numbers alone, or is a `math` function of numbers."""
    if isinstance(value, ast.Call) and ast.unparse(value.func).startswith(("math.", "np.radians")):
        return bool(value.args) and all(map(is_number, value.args))
    nodes = [node for node in ast.walk(value) if not isinstance(node, ARITHMETIC)]
    return bool(nodes) and all(type(getattr(n, "value", None)) in (int, float) for n in nodes)


def unlabelled(source):
    """The constants with no label on their line, above it, or at the head of their paragraph."""
    lines = source.splitlines()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value and is_number(node.value):
            name = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            above = []
            for line in reversed(lines[: node.lineno - 1]):
                if not line.strip():
                    break
                above += [line] if line.lstrip().startswith("#") else []
            text = "\n".join([*above, *lines[node.lineno - 1 : node.end_lineno]])
            if name.isupper() and not LABEL.search(text):
                yield node.lineno, name


def findings(paths):
    files = [file for path in paths for file in ([path] if path.is_file() else path.rglob("*.py"))]
    return [f"{f}:{line} {name}" for f in files for line, name in unlabelled(f.read_text("utf-8"))]


def test_a_bare_constant_is_found():
    source = "A = 1  # Guessed: small.\n_B = 2 * 3\n\n# Sourced: a book.\nC = 1\nD = (2, -3)\n"
    assert list(unlabelled(source)) == [(2, "_B")]


def test_every_constant_is_sourced_fitted_guessed_or_exact():
    assert findings([ROOT / "fsi_sail", ROOT / "plugins"]) == []


if __name__ == "__main__":
    print("\n".join(findings([Path(path) for path in sys.argv[1:]])))
