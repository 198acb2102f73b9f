# Every target sets up what it needs in .venv. Choose another interpreter with `make PYTHON=python3.13 ...`.
PYTHON ?= python3
BIN := .venv/bin
PACKAGE_FOLDERS := client database index loader queries runtime

# A strict editable install links each file, so it is redone when the list of files or the pins change.
INSTALL_KEY := $(firstword $(shell { pwd; cat pyproject.toml constraints.txt; \
	find $(PACKAGE_FOLDERS) -name __pycache__ -prune -o -type f -print | sort; } | cksum))
FOR_USERS := .venv/installed-$(INSTALL_KEY)
FOR_DEVELOPERS := $(FOR_USERS)-dev
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--constraint constraints.txt --config-settings editable_mode=strict --editable

.PHONY: help demo test test-slow lint benchmark constraints

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1: \2/p' Makefile

demo: $(FOR_USERS) ## Index the standard library's import graph and query it
	@$(BIN)/condtruss demo
	@echo "To get the condtruss command in this shell, run: . $(BIN)/activate" >&2

test: $(FOR_DEVELOPERS) ## Run the tests, without the slow ones; ARGS goes to pytest
	$(BIN)/python -m pytest -m "not slow" --numprocesses 2 --dist loadgroup $(ARGS)

test-slow: $(FOR_DEVELOPERS) ## Run the slow tests
	$(BIN)/python -m pytest -m slow --numprocesses 2 $(ARGS)

lint: $(FOR_DEVELOPERS) ## Check style, formatting and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(FOR_DEVELOPERS) ## Measure; needs DATA=folder BASELINE=program
	$(if $(and $(DATA),$(BASELINE)),,$(error Run it as: make benchmark DATA=folder BASELINE=program))
	$(BIN)/python -m benchmarks --data "$(DATA)" --baseline "$(BASELINE)" $(ARGS)

constraints: .venv/created ## Pin what pyproject.toml needs; ARGS=--upgrade also moves existing pins
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--python $(BIN)/python --no-annotate --custom-compile-command "make constraints" \
		--output-file constraints.txt $(ARGS)

.venv/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "condtruss needs Python 3.11 or newer: name one with make PYTHON=..." >&2; exit 1; }
	$(PYTHON) -m venv .venv
	@touch $@

$(FOR_USERS): | .venv/created
	@echo "Installing condtruss into .venv" >&2
	@rm -f .venv/installed-*
	@$(INSTALL) .
	@touch $@

$(FOR_DEVELOPERS): | .venv/created
	@echo "Installing condtruss and its development tools into .venv" >&2
	@rm -f .venv/installed-*
	@$(INSTALL) ".[dev]"
	@touch $(FOR_USERS) $@
