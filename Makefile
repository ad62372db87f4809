PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
# The rules, the workflow, the stored formats and the examples: where a wrong answer would start.
QUICK := tests/domain tests/formats tests/workflow tests/examples tests/test_old_names.py \
  --ignore tests/workflow/test_machine.py --ignore tests/workflow/test_signed_last.py
RELEASED := ../shared/released/check.py

# Tests start many processes, and each would otherwise compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test quick lint bench pictures

demo: install
	$(BIN)/runcard demo $(if $(PORT),--port $(PORT))

install: .venv/installed

test: .venv/installed-dev
	$(PYTEST) $(ARGS)

quick: .venv/installed-dev
	$(PYTEST) -m 'not browser and not process' $(QUICK) $(ARGS)

pictures: .venv/installed-dev
	REQUIRE_BROWSER=1 $(BIN)/pytest tests/pictures/take.py $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djhtml --check --tabwidth 2 $$(find templates -name '*.html')
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/runcard makemigrations --check --dry-run --settings tests.settings --pythonpath .
	$(if $(wildcard $(RELEASED)),$(BIN)/python -B $(RELEASED))

bench: .venv/installed-dev .venv/installed-bench
	$(BIN)/python -m tests.bench $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Runcard needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@ .venv/installed
