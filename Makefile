PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt

# Most installed modules are never imported, so bytecode is compiled on first use, and must then be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs protos bench clean

demo: $(VENV)/.has-base  ## Hedge a network through gRPC, Celery and Redis
	$(BIN)/fuzzyfreight solve examples/network --hedge

test: $(VENV)/.has-test  ## Run the tests
	$(BIN)/python -m fuzzyfreight_workers.warmup
	$(BIN)/pytest -n 2 --dist loadfile -m "not packaging and not slow" $(ARGS)

lint: $(VENV)/.has-lint  ## Style, types, import rules, protos and the Dockerfile
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	for release in tests/compatibility/data/*/protos.binpb; do $(BIN)/buf breaking --against $$release || exit; done
	$(BIN)/python scripts/generate_protos.py --check
	$(BIN)/hadolint Dockerfile

docs: $(VENV)/.has-docs  ## Build the manual and the Python reference into build/site
	rm -rf build/pages && mkdir -p build/pages/client
	for page in *.md docs examples protos client/README.md; do ln -s "$(CURDIR)/$$page" "build/pages/$$page"; done
	$(BIN)/mkdocs build

protos: $(VENV)/.has-lint  ## Regenerate client/fuzzyfreight/v1
	$(BIN)/python scripts/generate_protos.py

bench: $(VENV)/.has-bench  ## Race the exact solver against POT, LEMON and OR-Tools
	$(BIN)/python -m benchmarks.exact $(ARGS)

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[$*]'
	@touch $@
