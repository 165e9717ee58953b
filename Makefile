PYTHON ?= python3
SEED ?= 1
FAULTS ?= 60
KILLS ?= 100
DATA ?= ../shared/data
# Tests that start servers spend most of their time waiting, so more run at once than CI has cores.
WAITING_JOBS ?= 3
BIN := .venv/bin
INSTALLED := .venv/.installed
KAFKA_JARS := build/kafka/.fetched
ASYNCAPI_SPECS := @asyncapi/specs@6.11.1

.PHONY: demo test test-all test-kafka test-browser fault-run kill-run test-install test-asyncapi schemas docs lint bench bench-targets bench-tables install kafka-jars

demo: install
	$(BIN)/hubhold demo

test: install
	$(BIN)/pytest -n 2

# `test`, and then the exhaustive and the long ones that it leaves out.
test-all: test
	$(BIN)/pytest -n $(WAITING_JOBS) -m slow

# Apart from `test` because Apache Kafka needs Java and Maven, and Redis is the system's redis-server.
test-kafka: install kafka-jars
	$(BIN)/pytest -n $(WAITING_JOBS) --real-servers -m "" tests/faults tests/engine/stream

# Apart from `test` because it drives the system's Chromium. Playwright downloads no browser.
test-browser: install
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[browser]'
	$(BIN)/pytest -m browser tests/browser

fault-run: install kafka-jars
	$(BIN)/python -m tests.faults.live.run --seed $(SEED) --faults $(FAULTS) $(if $(REACT),--react)

kill-run: install kafka-jars
	$(BIN)/python -m tests.faults.many_kills --seed $(SEED) --kills $(KILLS)

test-install: install
	$(BIN)/pytest -n 2 -m install

# Apart from `test` because the official AsyncAPI schema comes from npm.
test-asyncapi: install
	npm install --silent --no-save --no-package-lock --ignore-scripts --prefix .venv/asyncapi $(ASYNCAPI_SPECS)
	$(BIN)/pytest -m asyncapi tests/schemas/test_published.py

schemas: install
	$(BIN)/python -m hubhold.specification schemas/published

docs: install
	$(BIN)/python -m hubhold.manual docs

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The targets come last, because a miss fails.
bench: bench-tables
	$(MAKE) bench-targets

bench-targets: install
	$(BIN)/python -m benchmarks.targets --data "$(DATA)" $(if $(ROWS),--rows $(ROWS))

bench-tables: install
	$(BIN)/python -m benchmarks.day
	$(BIN)/python -m benchmarks.steps --data "$(DATA)"
	$(BIN)/python -m benchmarks.overloaded --data "$(DATA)"
	$(BIN)/python -m benchmarks.messages
	$(BIN)/python -m benchmarks.convert
	$(BIN)/python -m benchmarks.check

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "hubhold needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@

kafka-jars: $(KAFKA_JARS)

$(KAFKA_JARS): tests/servers/pom.xml
	rm -rf $(@D)
	mvn --batch-mode --quiet --file $< dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(@D)"
	@touch $@
