"""Keeps `app.main:app` working where Hedgeroute is installed, and gives way to any other `app`.

This is a module and not a folder, so that it shares no file with a project's own installed `app/`.
"""

import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_HERE = Path(__file__).parent
_OUR_MAIN = Path("hedgeroute", "_app_alias")


def _has_this_file(folder: Path) -> bool:
    """Hedgeroute may be installed twice, and two copies must not give way to each other."""
    return (folder / _OUR_MAIN).is_dir() and (folder / "app.py").is_file()


def _other_apps() -> list[ModuleSpec]:
    """What `import app` would find if this file were not in the way."""
    elsewhere = [folder for folder in sys.path if not _has_this_file(Path(folder))]
    found = (
        finder.find_spec("app", elsewhere if finder is PathFinder else None)
        for finder in sys.meta_path
    )
    # An import hook, such as pytest's, may search the whole path and find this file again.
    return [spec for spec in found if spec and spec.origin != __file__]


def _give_way() -> None:
    others = _other_apps()
    spec = next((spec for spec in others if spec.origin), None)
    if spec is None:  # at most, there are folders without an `__init__.py`; ours joins them, last
        spec = ModuleSpec("app", None, is_package=True)
        theirs = [folder for other in others for folder in other.submodule_search_locations or ()]
        beside = [str(_HERE / "app")] if (_HERE / "app").is_dir() else []
        spec.submodule_search_locations = [*theirs, *beside, str(_HERE / _OUR_MAIN)]
    sys.modules["app"] = module = module_from_spec(spec)
    if spec.loader:
        spec.loader.exec_module(module)


_give_way()
if __name__ == "__main__":  # `python -m app`
    runpy.run_module("app", run_name="__main__", alter_sys=True)
