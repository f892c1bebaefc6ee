PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-oldest lint docs pictures requirements

# make run ARGS="--port 8000"
run: .venv/installed
	$(BIN)/ris-dashboard $(ARGS)

test: .venv/installed-dev
	$(BIN)/python tests/browser/install_chromium.py
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

# The page on the oldest Dash and Plotly that pyproject.toml allows, which get no fast path.
test-oldest: .venv/installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check --upgrade --no-deps --no-compile \
		--target .venv/oldest dash==4.5.0 plotly==7.0.0
	PYTHONPATH=$(CURDIR)/.venv/oldest $(BIN)/pytest tests/browser/test_explore.py \
		-k "(each_slider or camera_survives) and plain or other_views"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/biome ci --error-on-warnings --colors=off

docs: .venv/installed-dev
	$(BIN)/mkdocs build --quiet
	@echo "Open build/manual/index.html"

# Run after changing how a study, the scene or the wave looks.
pictures: .venv/installed-dev
	PYTHONPATH=.:tests/browser $(BIN)/python scripts/pictures.py

# Run after changing the dependencies in pyproject.toml.
requirements: .venv/installed-dev
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make requirements" -o requirements.txt

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check -c requirements.txt -e '.[dev]'
	touch $@
