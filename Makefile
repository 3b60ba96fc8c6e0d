PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# Node comes from PyPI, so that Python and make are all that a machine needs.
WITH_NODE := PATH="$(CURDIR)/$(BIN):$$PATH"
NODE_TOOLS := $(VENV)/node/node_modules/.bin

# Two workers fill two cores, where BLAS's own threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

.PHONY: run test quick lint format bench demo

run: $(VENV)/app.stamp
	$(BIN)/streamlit run app.py $(ARGS)

test: lint
	$(BIN)/python -m harness.browsers
	$(PYTEST) $(ARGS)

quick: lint
	$(PYTEST) --ignore tests/browser $(ARGS)

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(WITH_NODE) $(NODE_TOOLS)/tsc -p .
	$(WITH_NODE) $(NODE_TOOLS)/prettier --print-width 100 --check gibbs_lab/player

format: $(VENV)/dev.stamp
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .
	$(WITH_NODE) $(NODE_TOOLS)/prettier --print-width 100 --write gibbs_lab/player

bench: $(VENV)/dev.stamp
	$(BIN)/python -m benchmarks $(ARGS)

demo: $(VENV)/dev.stamp
	$(BIN)/python -m docs.make_demo

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/app.stamp: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

$(VENV)/dev.stamp: requirements.txt pyproject.toml Makefile | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	$(WITH_NODE) npm install --silent --no-audit --no-fund --prefix $(VENV)/node \
		typescript@5.9 prettier@3 axe-core@4
	touch $@
