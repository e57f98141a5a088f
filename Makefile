PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c deploy/constraints.txt
INSTALLED_FROM := pyproject.toml deploy/constraints.txt app/linepack/hydraulics/compiled/kernel.c
HEADLINE := startup record large readings steady pages years
# Bytecode is kept even where the environment says otherwise: compiling the tests takes each worker seconds.
PYTEST := OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
BENCHMARKS ?= $(HEADLINE) report importing files scada estimation mornings transient compressors forecast demo load faults live

.PHONY: generator node-opcua oidc-provider demo serve test sweep quick check bench bench-headline warnings constraints

demo: .venv/.product
	@$(BIN)/linepack demo

serve: .venv/.product
	@$(BIN)/linepack demo --serve $(if $(PORT),--port $(PORT))

test: .venv/.dev
	$(PYTEST) -m "not sweep"

# Every page in a browser, every route fuzzed, and every example of the manual.
sweep: .venv/.dev
	$(PYTEST) -m sweep

quick: .venv/.dev
	$(PYTEST) -m "quick and not sweep"

# With these, the tests also run against an OPC UA server and an identity provider by other authors.
node-opcua oidc-provider:
	cd tests/support/$(subst -,_,$@) && npm install --silent --no-package-lock --no-audit --no-fund --ignore-scripts

# With this, the tests also drive a generated client. Its pins conflict with ours, so it lives apart.
generator:
	$(PYTHON) -m venv .tools/generator
	.tools/generator/bin/pip install --quiet --disable-pip-version-check openapi-python-client==0.29.1

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tests.support.alembic_check

bench: .venv/.dev
	@OMP_NUM_THREADS=1 $(BIN)/python -m bench $(BENCHMARKS)

bench-headline:
	@$(MAKE) --no-print-directory bench BENCHMARKS="$(HEADLINE)"

# Write docs/reference/warnings.md from the catalogue in app/linepack/notices.
warnings: .venv/.dev
	$(BIN)/python -m tests.support.warnings_page

# Pin what .venv holds now.
constraints: .venv/.dev
	$(BIN)/pip list --format freeze --exclude linepack --exclude pip --exclude setuptools > deploy/constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "linepack needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.product: $(INSTALLED_FROM) | $(BIN)/pip
	@echo "Installing linepack into .venv; the first time takes a minute or two."
	@$(INSTALL) -e .
	@$(BIN)/python -m compileall -q app
	@touch $@

.venv/.dev: $(INSTALLED_FROM) | $(BIN)/pip
	@echo "Installing linepack and its test tools into .venv."
	@$(INSTALL) -e '.[dev]'
	@$(BIN)/python -m compileall -q app
	@touch $@ .venv/.product
