"""The wheel, installed in an environment of its own, beside projects with an `app` or `solver`."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.support.builders import customer, request, tours, warned
from tests.support.paths import ROOT

PLAN = "import hedgeroute, json; print(hedgeroute.plan(json.load(open('r.json')))['unserved'])"
TRAP = "open('ran', 'w').close(); raise SystemExit('a file of the project ran')"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def run(folder, *words, **environment):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        words, cwd=folder, env=clean | environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, so that both are tested."""
    folder, build = tmp_path_factory.mktemp("dist"), (sys.executable, "-m", "hatchling", "build")
    run(ROOT, *build, "-t", "sdist", "-d", folder)
    run(
        folder,
        sys.executable,
        "-m",
        "tarfile",
        "--extract",
        next(folder.glob("*.tar.gz")),
        "source",
    )
    run(next((folder / "source").iterdir()), *build, "-t", "wheel", "-d", folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def environment(wheel, tmp_path_factory):
    """It borrows this environment's libraries, but not its Hedgeroute."""
    home = tmp_path_factory.mktemp("environment")
    run(home, sys.executable, "-m", "venv", "--without-pip", home)
    pip = (sys.executable, "-m", "pip", "--python", home / "bin/python")
    run(home, *pip, "install", "--no-deps", "--no-index", wheel)
    [site] = home.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    for cached in (ROOT / "solver").rglob("*.nb[ic]"):  # spares a minute of compiling
        folder = site / "hedgeroute" / cached.parent.relative_to(ROOT)
        folder.mkdir(exist_ok=True)  # pip makes it only if it writes bytecode
        shutil.copy(cached, folder)
    return home


@pytest.fixture
def python(environment):
    return environment / "bin/python"


def test_the_wheel_holds_one_package(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names if "dist-info" not in name} == {"hedgeroute"}
    sources = [path for top in ("app", "solver") for path in (ROOT / top).rglob("*.*")]
    wanted = {f"hedgeroute/{p.relative_to(ROOT)}" for p in sources if "__pycache__" not in p.parts}
    assert wanted <= set(names)


@pytest.mark.parametrize(
    "files",
    [
        [],
        ["app/__init__.py", "solver.py", "queue.py", "numpy/__init__.py"],
        ["app.py", "solver/__init__.py"],
    ],
    ids=str,
)
def test_the_command_runs_none_of_a_projects_files(environment, tmp_path, files):
    write(tmp_path, dict.fromkeys(files, TRAP))
    (tmp_path / "r.json").write_text(json.dumps(request([customer("c", 100)])))
    plan = json.loads(run(tmp_path, environment / "bin/hedgeroute", "plan", "r.json"))
    assert (tours(plan), list(warned(plan))) == ([["c"]], ["no_forecast"])
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("their_app", ["app/__init__.py", "app.py", "app/main.py"])
def test_a_project_imports_hedgeroute_and_plans(python, tmp_path, their_app):
    write(tmp_path, {their_app: TRAP, "solver.py": TRAP})
    (tmp_path / "r.json").write_text(json.dumps(request([customer("c", 100)])))
    assert run(tmp_path, python, "-c", PLAN) == "[]"


def test_uvicorn_finds_the_installed_service(python, tmp_path):
    script = (
        "from uvicorn.importer import import_from_string as load; "
        "print(load('hedgeroute.app.main:app').title)"
    )
    assert run(tmp_path, python, "-c", script) == "Hedgeroute"


def test_app_main_is_ours_in_a_checkout_that_is_not_installed():
    script = "import app.main; print(app.main.app.title)"
    path = sysconfig.get_path("purelib")
    assert run(ROOT, sys.executable, "-S", "-c", script, PYTHONPATH=path) == "Hedgeroute"
