PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test
BIN := $(VENV)/bin
RKCAT := $(BIN)/rkcat --db demo/catalog.db

# pip follows your pip configuration. uv is several times as fast.
INSTALLER ?= pip
INSTALL_pip := $(BIN)/python -m pip install --quiet
INSTALL_uv := $(BIN)/uv pip install --quiet --python $(BIN)/python
OLDEST := $(VENV)-oldest

CONDA ?= micromamba
TARGETS ?= .targets
JULIA_PACKAGES ?= DiffEqBase OrdinaryDiffEqExplicitRK
IN_TARGETS := JULIA_PROJECT=$(abspath $(TARGETS))/julia-project $(CONDA) run --prefix $(abspath $(TARGETS))

.PHONY: demo test test-all test-oldest test-targets lint

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv: | $(BIN)/pip
	$(INSTALL_pip) uv

# One stamp for each set of extras, so that `make demo` installs no test tools.
$(VENV)/.installed-%: pyproject.toml | $(BIN)/$(INSTALLER)
	$(INSTALL_$(INSTALLER)) --editable '.$(if $(filter-out core,$*),[$*])'
	touch $@

demo: $(VENV)/.installed-core
	mkdir -p demo
	$(RKCAT) spectrum export dg-advection > demo/eigenvalues.txt
	$(RKCAT) optimize demo/eigenvalues.txt --stages 16,64,128 --order 2
	$(RKCAT) show eigenvalues-s128-p2
	$(RKCAT) export eigenvalues-s128-p2 --format csv > demo/eigenvalues-s128-p2.csv
	@echo "The Shu-Osher table is in demo/eigenvalues-s128-p2.csv."

test: $(VENV)/.installed-$(EXTRAS)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal -ra $(PYTEST_FLAGS)

test-all: PYTEST_FLAGS += --all
test-all: test

$(OLDEST)/.installed: pyproject.toml | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(OLDEST)
	$(BIN)/uv pip install --quiet --python $(OLDEST) --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python $(OLDEST) pytest hypothesis
	touch $@

# The README's examples, on the lowest versions that pyproject.toml allows.
test-oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/python -m pytest --quiet 'tests/test_docs.py::test_examples_run_as_written[README.md]'

$(TARGETS)/.installed: tests/exchange/exports/targets.yml
	$(CONDA) env create --yes --quiet --prefix $(abspath $(TARGETS)) --file $<
	touch $@

# Julia's packages come from its own registry. Without them, the one test that needs them skips.
test-targets: $(VENV)/.installed-$(EXTRAS) $(TARGETS)/.installed
	$(if $(JULIA_PACKAGES),-$(IN_TARGETS) julia -e 'import Pkg; Pkg.add(ARGS)' $(JULIA_PACKAGES))
	RKCAT_TEST_TARGETS=1 $(IN_TARGETS) $(abspath $(BIN))/python -m pytest tests/exchange tests/families/test_steppers.py -ra

lint: $(VENV)/.installed-$(EXTRAS) $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
