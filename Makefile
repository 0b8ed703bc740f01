PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# Every process that the tests start would compile Shopseek again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-images lint opensearch benchmarks

demo: .venv/.installed  ## Serve a fictional shop on http://127.0.0.1:8000
	$(BIN)/shopseek demo

test: .venv/.installed-dev node_modules/.installed  ## Every feature on the embedded backends, and the pages in Chromium
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

test-slow: .venv/.installed-dev  ## The same features on OpenSearch and moto, the AWS stack, and injected faults
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "slow and not images"

test-images: .venv/.installed-dev  ## Replay each container image's install steps and invoke its handler
	$(BIN)/pytest -m images

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

opensearch:  ## A real OpenSearch node on loopback; needs Java 17 and Maven
	infra/opensearch/start

benchmarks: .venv/.installed-benchmarks
	$(BIN)/python -m benchmarks --help

# The browser tests' packages. Without npm this does nothing, and those tests skip.
node_modules/.installed: package.json
	@if command -v npm >/dev/null; then npm install --no-audit --no-fund --loglevel=error && touch $@; fi

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Shopseek needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	@touch $@ .venv/.installed
