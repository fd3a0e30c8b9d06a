# `make run` plays Snake and `make test` runs the tests. Both set up .venv first.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

GL_PACKAGES := libgl1 libegl1 libglx-mesa0 libegl-mesa0 libgl1-mesa-dri libxcursor1 libxrandr2
TEST_PACKAGES := $(GL_PACKAGES) xvfb xdotool x11-utils glslang-tools graphviz

.PHONY: run test lint clean

run: $(VENV)/installed
	@scripts/need-packages $(GL_PACKAGES)
	@if [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ] || [ "$$(uname)" = Darwin ]; then \
		$(BIN)/pysync run samples/snake.py; \
	else \
		echo "There is no display, so a scripted game of Snake goes into a GIF."; \
		$(BIN)/pysync run samples/snake.py --headless --replay samples/snake.jsonl --video "$(CURDIR)/snake.gif"; \
	fi

test: $(VENV)/installed-for-tests
	@scripts/need-packages $(TEST_PACKAGES)
	$(BIN)/python -m pytest -n 2 $(PYTEST_ARGS)

lint: $(VENV)/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf $(VENV) build dist *.egg-info snake.gif

$(BIN)/pip:
	@command -v $(PYTHON) >/dev/null || scripts/need-packages python3
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pysync needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/need-packages python3-venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-for-tests: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test]'
	@touch $@ $(VENV)/installed
