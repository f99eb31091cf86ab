PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

NATIVE := CMakeLists.txt $(shell find cpp protos -type f)
CPP_SOURCES = $(shell find cpp tests -name '*.cpp' -o -name '*.hpp')

.PHONY: install run test test-slow lint format bench clean

install: $(VENV)/.byway

run: install
	$(BIN)/byway demo

test: install $(VENV)/.group-test
	$(BIN)/pytest -m "not slow"

test-slow: install $(VENV)/.group-test
	$(BIN)/pytest -m slow

lint: install $(VENV)/.group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(CPP_SOURCES)
	$(BIN)/mypy
	$(BIN)/buf lint protos

format: $(VENV)/.group-lint
	$(BIN)/ruff format --quiet .
	$(BIN)/ruff check --quiet --fix .
	$(BIN)/clang-format -i $(CPP_SOURCES)

bench: install $(VENV)/.group-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

clean:
	rm -rf $(VENV) build server/byway/v1/*_pb2*

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	touch $@

.PRECIOUS: $(VENV)/.group-%
$(VENV)/.group-%: pyproject.toml $(VENV)/.pip
	$(BIN)/pip install --quiet --group $*
	touch $@

# The stubs are copied beside the sources for mypy and for editors.
$(VENV)/.byway: $(VENV)/.group-build $(NATIVE)
	$(BIN)/pip install --quiet --no-build-isolation --editable . \
	  -Cbuild-dir=build/native -Ccmake.define.BYWAY_WERROR=$(if $(CI),ON,OFF)
	cp build/native/stubs/byway/v1/*_pb2* server/byway/v1/
	touch $@
