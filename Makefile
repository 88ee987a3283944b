PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
PINS := pyproject.toml constraints.txt

.PHONY: serve install quick test test-postgres lint osrm bench schema pins

serve: install  # for example: make serve ARGS="--port 9000"
	exec $(BIN)/hedgeroute serve $(ARGS)

install: $(VENV)/.has-runtime

quick: $(VENV)/.has-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile -m "not slow" $(ARGS)

test: $(VENV)/.has-dev osrm
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

# The same, with a PostgreSQL of its own for the store's tests. It needs `initdb` and `pg_ctl`.
test-postgres: $(VENV)/.has-dev
	$(BIN)/python -m tests.support.postgres $(MAKE) test

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel asks for Python 3.12, but only its native programs are used. Without it, their tests skip.
osrm: $(BIN)/python
	-test -d $(VENV)/osrm-wheel || $(PIP) install --target $(VENV)/osrm-wheel --no-deps \
		--python-version 3.12 --only-binary :all: osrm-bindings==26.10.0

# Those that make their own days. docs/benchmarks.md has the commands for public files.
bench: $(VENV)/.has-bench
	for name in money mixed_days reliability steady_lists promises slack experiment yardsticks wrong_forecast switches parts scale largest features fitting cluster load kept vroom; do \
		$(BIN)/python -m benchmarks.$$name $(ARGS) || exit; \
	done

schema: install
	$(BIN)/python -c "import json, app.main; print(json.dumps(app.main.app.openapi(), indent=1))" \
		> docs/openapi.json

pins:
	$(PYTHON) -m venv --clear .venv-pins
	.venv-pins/bin/pip install --quiet --editable ".[bench]"
	.venv-pins/bin/pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else 'Python 3.11 to 3.14 is needed')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-runtime: $(PINS) | $(BIN)/python
	$(PIP) install --constraint constraints.txt --editable .
	touch $@

$(VENV)/.has-%: $(PINS) | $(BIN)/python
	$(PIP) install --constraint constraints.txt --editable ".[$*]"
	touch $@ $(VENV)/.has-runtime
