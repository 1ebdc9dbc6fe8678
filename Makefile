PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
LOWEST := .venv-lowest

.PHONY: run test test-validate test-lowest test-slurm lint install pins

# Run the default study, and say where its report is.
run: $(INSTALLED)
	$(BIN)/python -m ssmc run config/default.yaml --out results/default

# The tests start Python many times, so it must keep its bytecode. conftest.py sets the order.
test: $(INSTALLED)
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses 2 --dist loadfile \
		--no-loadscope-reorder

test-validate: $(INSTALLED)
	$(BIN)/python -m pytest -m validation tests/validation

# At the lower bounds in pyproject.toml, some of which have wheels for Python 3.11 only.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -m pytest -m lowest tests/workflow/test_lowest.py
	$(LOWEST)/bin/python -m pytest tests/engines/test_code_cache.py tests/results/test_damage.py \
		tests/results/test_large.py

# Needs root, and the Debian packages that tests/slurm/hosts.py names. Its tests mostly wait.
test-slurm: $(INSTALLED)
	$(BIN)/python -m pytest -m slurm --numprocesses 3 tests/slurm

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python -m mypy

install: $(INSTALLED)

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ssmc needs Python 3.11 or newer: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml 'pytest>=8'
	$(LOWEST)/bin/python -m pip install --quiet --no-deps --editable .
	touch $@

# Bring requirements.txt into line with pyproject.toml. Needs uv.
pins:
	uv pip compile pyproject.toml --quiet --extra dev --universal --python-version 3.11 \
		--no-annotate --custom-compile-command 'make pins' --output-file requirements.txt
