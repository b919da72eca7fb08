PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BUILD_INPUTS := setup.py $(wildcard tables/*.csv) $(shell find codegen -name '*.py') \
	$(shell find quarkamp transport -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: run build test lint wheel-check clean

run: build
	$(BIN)/quarkamp run

build: .venv/built

test: .venv/built .venv/dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# mypy needs the installed shape, with transport/ inside quarkamp/.
lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint \
		$$(find quarkamp transport examples tests -name '*.pyx' -o -name '*.pxd')
	rm -rf build/typed && mkdir -p build/typed
	cp -R quarkamp codegen benchmarks examples setup.py build/typed/
	cp -R transport build/typed/quarkamp/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy \
		quarkamp codegen benchmarks setup.py examples/*.py

wheel-check: .venv/dev
	PYTHON=$(PYTHON) bash .ci/wheel

clean:
	rm -rf build dist *.egg-info .venv/built
	find quarkamp transport -name '*.so' -delete

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -c "import tomllib; \
		print(*tomllib.load(open('pyproject.toml', 'rb'))['build-system']['requires'], sep='\n')" \
		> .venv/build-requirements.txt
	$(PIP) -r .venv/build-requirements.txt
	touch $@

.venv/built: .venv/tools $(BUILD_INPUTS)
	$(BIN)/python -m codegen
	@echo "Compiling; the first time takes a few minutes."
	$(PIP) --no-build-isolation --editable .
	touch $@

.venv/dev: .venv/tools | .venv/built
	$(PIP) --no-build-isolation --editable '.[dev]'
	touch $@
