"""A fingerprint of all the source that goes into a compiled function.

Numba's cache notices a change to a function's own file, but not to the kernels and constants that
it imports. Following the imports finds them wherever they live.
"""

import hashlib
import re
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

_SOLVER_NAME = __name__.rsplit(".", 2)[0]
_SOLVER_FOLDER = Path(__file__).parent.parent
# Parsing the files would slow every start. A word that is wrongly taken for a module does no harm.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_digest(module: str) -> str:
    """Of the module, and of each solver module that it imports, directly or not."""
    sources: dict[str, bytes] = {}
    unread = [module]
    while unread:
        if (name := unread.pop()) not in sources:
            sources[name], imported = _source_and_imports(name)
            unread += imported
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]


@cache
def _source_and_imports(module: str) -> tuple[bytes, list[str]]:
    """Both are empty for a name that is not a module of the solver."""
    if not module.startswith(_SOLVER_NAME + "."):
        return b"", []
    path = _SOLVER_FOLDER.joinpath(*module.removeprefix(_SOLVER_NAME + ".").split("."))
    package, file = module, path / "__init__.py"
    if not file.is_file():
        package, file = module.rpartition(".")[0], path.with_suffix(".py")
    if not file.is_file():
        return b"", []
    source, imported = file.read_bytes(), []
    for origin, listed in _IMPORT.findall(source.decode()):
        names = re.findall(r"[\w.]+", listed)
        if origin:
            parent = resolve_name(origin, package)
            names = [parent, *(f"{parent}.{name}" for name in names)]
        imported += names
    return source, imported
