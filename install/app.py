"""Keeps `app.main:app` working where Hedgeroute is installed, and gives way to any other `app`.

This is a module and not a folder, so that it shares no file with a project's own installed `app/`.
"""

import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_HERE = Path(__file__).parent.resolve()
_OUR_MAIN = _HERE / "hedgeroute" / "_app_alias"


def _other_apps() -> list[ModuleSpec]:
    """What `import app` would find if this file were not in the way."""
    elsewhere = [folder for folder in sys.path if Path(folder).resolve() != _HERE]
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
        spec.submodule_search_locations = [*theirs, *beside, str(_OUR_MAIN)]
    sys.modules["app"] = module = module_from_spec(spec)
    if spec.loader:
        spec.loader.exec_module(module)


_give_way()
if __name__ == "__main__":  # `python -m app`
    runpy.run_module("app", run_name="__main__", alter_sys=True)
