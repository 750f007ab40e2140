PYTHON ?= python3
BIN := .venv/bin
SAMPLE := sample_gis

# The tests start hundreds of processes, and each would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-release setup lint format zip docs translations bench qgis test-windows test-oldest check-wheels

demo: .venv/.engine
	$(BIN)/crossdrain run --dem $(SAMPLE)/dem.tif --road $(SAMPLE)/road.xml --idf $(SAMPLE)/idf.csv \
		--landcover $(SAMPLE)/landcover.tif --cn-table worldcover --soils $(SAMPLE)/soils.gpkg --out demo_output

test: setup qgis
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile $(ARGS)

test-release: setup qgis
	$(BIN)/pytest -m release $(ARGS)

test-windows: setup
	$(BIN)/python scripts/set_up_wine.py build/windows
	WINE_FOLDER=build/windows $(BIN)/pytest tests/windows $(ARGS)

# With each of the engine's libraries at the lower bound that pyproject.toml states.
test-oldest: setup
	rm -rf build/oldest
	$(PYTHON) -m venv build/oldest
	$(BIN)/python scripts/oldest_requirements.py > build/oldest/requirements.txt
	build/oldest/bin/pip install --quiet --only-binary :all: -r build/oldest/requirements.txt
	build/oldest/bin/pip install --quiet --no-deps --editable .
	OPENBLAS_NUM_THREADS=1 NUMBA_CACHE_DIR=$(CURDIR)/build/oldest/kernels build/oldest/bin/pytest -m 'not qgis' \
		-n 2 --dist loadfile --ignore tests/installer $(ARGS)

check-wheels: setup
	$(BIN)/python scripts/check_wheels.py

setup: .venv/.tools

qgis:
	@sh scripts/system_packages.sh qgis

# The checkout is the plugin's package whatever its folder is called, so the checkers see it under its real name.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lint && mkdir -p build/lint/crossdrain
	cp -Rp __init__.py core installer plugin processing_algorithms build/lint/crossdrain
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy -p crossdrain
	cd build/lint && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache
	$(BIN)/python scripts/check_zip.py

format: setup
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

zip:
	$(PYTHON) scripts/make_zip.py dist

docs: .venv/.engine
	$(BIN)/python scripts/make_reference.py docs
	$(BIN)/python scripts/make_stub.py core/__init__.pyi

translations: .venv/.engine
	$(BIN)/python scripts/make_translation_source.py build/crossdrain.ts

bench: .venv/.engine build/peers/.installed
	$(BIN)/python benchmarks/bench.py build/peers/bin/python $(ARGS)

build/peers/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv build/peers
	build/peers/bin/pip install --quiet -r benchmarks/peers.txt
	touch $@

.venv/.engine: requirements.txt pyproject.toml
	@PYTHON="$(PYTHON)" sh scripts/system_packages.sh python
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.tools: .venv/.engine requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
