# The first Python that is new enough, unless you name one: make PYTHON=/path/to/python
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
PORT ?= 8000
DATA_DIR ?= hddmech-data

.PHONY: install serve demo test test-faults test-deployment lint openapi constraints

install: .venv/.installed
	$(BIN)/hddmech warm-up

serve: .venv/.installed
	exec $(BIN)/hddmech serve --port $(PORT) --data-dir "$(DATA_DIR)"

demo: .venv/.installed
	$(BIN)/hddmech demo

test: .venv/.dev-installed
	$(BIN)/hddmech warm-up
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Kills, full disks and lost connections.
test-faults: .venv/.dev-installed
	$(BIN)/hddmech warm-up
	$(BIN)/pytest --numprocesses 2 tests/faults

# Needs chromium, docker-compose, nginx, openssl and redis-server.
test-deployment: .venv/.dev-installed
	$(BIN)/hddmech warm-up
	$(BIN)/pytest --numprocesses 2 tests/deployment

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Run it after changing a route or a model, and review the difference.
openapi: .venv/.installed
	$(BIN)/python -P -m api.openapi > docs/openapi.json

# Pins the newest versions that pyproject.toml allows. Use the oldest supported Python.
constraints:
	rm -rf .venv && $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "hddmech needs Python 3.11 or later."; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.dev-installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/.installed
