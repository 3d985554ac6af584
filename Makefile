# Each target sets up what it needs. The compiled package goes into .venv, and the source tree stays plain Python.

PYTHON ?= $(shell sh tools/find-python.sh)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
SOURCES := $(shell find venue gateway config fix_specs -type f -not -name '*.pyc') pyproject.toml setup.py
PYTEST := $(BIN)/python -m pytest -q
ALONE := -o addopts=--import-mode=importlib
LOWEST := build/lowest/bin
# Between them, these use every dependency.
LOWEST_TESTS := $(addprefix tests/gateway/, test_cli.py config tables member/test_client.py member/test_init.py \
	back_office/test_command.py back_office/test_sheets.py journal/test_order_json.py journal/test_lookup.py \
	acceptor/test_tls.py translate/test_orders.py console/test_access.py console/test_health.py \
	console/test_market.py console/test_prices.py) \
	tests/cluster/test_takeover.py::test_members_find_everything_as_they_left_it

.PHONY: install run test test-compiled test-lowest lint interop test-cluster cluster bench wheel test-wheel lock clean

install: .venv/installed

run: install
	@$(BIN)/lonja demo

test: .venv/tools
	@sh tools/need.sh chromium
	$(PYTEST) -n auto

# The same tests, from a folder without the source, so that they import the compiled package.
test-compiled: install .venv/tools
	@sh tools/need.sh chromium
	rm -rf build/compiled && mkdir -p build/compiled
	cp -r tests tools docs examples config fix_specs README.md pyproject.toml build/compiled
	cd build/compiled && ../../$(BIN)/python -c "from gateway.common.runtime import is_compiled; assert is_compiled()"
	cd build/compiled && ../../$(PYTEST) -n auto

# The oldest release of each dependency that pyproject.toml allows, uncompiled, with the usual test tools.
test-lowest:
	@sh tools/need.sh nats-server
	$(PYTHON) -m venv --clear build/lowest
	$(LOWEST)/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/uv pip install --quiet --python $(LOWEST)/python -c requirements.lock \
		hdrhistogram hypothesis playwright pytest pytest-asyncio QuantLib simplefix trustme
	$(LOWEST)/uv pip install --quiet --python $(LOWEST)/python --resolution lowest-direct --extra nats -r pyproject.toml
	$(LOWEST)/python -m pytest -q $(ALONE) $(LOWEST_TESTS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=. $(BIN)/lint-imports

interop: .venv/tools .venv/quickfix
	$(PYTEST) $(ALONE) tests/interop

test-cluster: install .venv/tools
	@sh tools/need.sh nats-server
	$(PYTEST) $(ALONE) tests/cluster

cluster: install
	@sh tools/need.sh nats-server
	@$(BIN)/python tools/cluster.py

bench: install .venv/tools
	@sh tools/need.sh g++ libquickfix-dev nats-server
	$(BIN)/python -P tools/bench $(BENCH)

wheel: .venv/created
	rm -rf build/lib* dist
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

test-wheel: .venv/tools
	$(PYTEST) $(ALONE) tests/packaging

lock: .venv/created
	$(PIP) uv
	$(BIN)/uv pip compile --quiet --all-extras --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml -o requirements.lock

clean:
	rm -rf .venv build dist *.egg-info

.venv/created:
	$(PYTHON) -m venv .venv
	@touch $@

.venv/installed: .venv/created requirements.lock $(SOURCES)
	@echo "Installing Lonja. Compiling its hot modules takes a few minutes."
	@rm -rf build/lib* *.egg-info
	$(PIP) -c requirements.lock '.[nats]'
	@$(BIN)/lonja --version
	@touch $@

.venv/tools: .venv/created requirements.lock
	$(PIP) -r requirements.lock
	@touch $@

# quickfix has no wheel. It compiles for many minutes, once: pip keeps the result in its own cache.
.venv/quickfix: .venv/created
	@sh tools/need.sh g++
	$(PIP) wheel setuptools
	$(PIP) quickfix==1.16.0
	@touch $@
