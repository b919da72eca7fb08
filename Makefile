PYTHON ?= python3
BIN := .venv/bin
# The instruction sets to compile for: the best of this machine, all, or one by its name.
INSTRUCTIONS ?= best
BUILT := .venv/built-$(INSTRUCTIONS)
# Python compiles a module when it first imports it, and most are never imported. It must be
# free to keep what it compiled, or every command would do that again.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 \
	--dist worksteal
BUILD_INPUTS := setup.py $(wildcard tables/*.csv) $(shell find codegen -name '*.py') \
	$(shell find quarkamp transport -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
# Prints the requirements under one entry of pyproject.toml.
requirements = $(BIN)/python -c "import tomllib; \
	print(*tomllib.load(open('pyproject.toml', 'rb'))$(1), sep='\n')"

.PHONY: run build test validate lint docs wheel-check clean

run: build
	$(BIN)/quarkamp run

build: $(BUILT)

test: $(BUILT) .venv/test
	$(PYTEST) -m "not long"

validate: $(BUILT) .venv/test
	$(PYTEST) -m long

# mypy needs the installed shape, with transport/ inside quarkamp/.
lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint \
		$$(find quarkamp transport examples tests -name '*.pyx' -o -name '*.pxd')
	rm -rf build/typed && mkdir -p build/typed
	cp -R quarkamp codegen benchmarks examples setup.py docs/*.py build/typed/
	cp -R transport build/typed/quarkamp/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy \
		quarkamp codegen benchmarks setup.py site_hooks.py examples

# The site is build/site/index.html.
docs: .venv/docs
	rm -rf build/reference && mkdir -p build/reference
	cp -R quarkamp build/reference/ && cp -R transport build/reference/quarkamp/
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

wheel-check: .venv/dev
	PYTHON=$(PYTHON) bash .ci/wheel

clean:
	rm -rf build dist *.egg-info .venv/built-*
	find quarkamp transport -name '*.so' -delete

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	$(call requirements,['build-system']['requires']) > .venv/build.txt
	$(call requirements,['project']['dependencies']) >> .venv/build.txt
	$(PIP) -r .venv/build.txt
	touch $@

$(BUILT): .venv/tools $(BUILD_INPUTS)
	@echo "Generating and compiling; the first time takes a few minutes."
	$(BIN)/python -m codegen
	rm -f .venv/built-*
	QUARKAMP_INSTRUCTIONS=$(INSTRUCTIONS) $(PIP) --no-build-isolation --no-deps --editable .
	touch $@

.venv/test: .venv/tools | $(BUILT)
	$(call requirements,['project']['optional-dependencies']['test']) > .venv/test.txt
	$(PIP) -r .venv/test.txt
	touch $@

.venv/docs: .venv/tools | $(BUILT)
	$(call requirements,['project']['optional-dependencies']['docs']) > .venv/docs.txt
	$(PIP) -r .venv/docs.txt
	touch $@

.venv/dev: .venv/test | .venv/docs
	$(call requirements,['project']['optional-dependencies']['lint']) > .venv/lint.txt
	$(PIP) -r .venv/lint.txt
	touch $@
