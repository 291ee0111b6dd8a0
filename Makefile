# Each target sets up whatever it needs in .venv. Only Python 3.11 or later is required.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint docs bench-setup

demo: .venv/.has-package
	$(BIN)/python examples/render_balloon.py out
	$(BIN)/anim-dither out/balloon.mp4 -o out/balloon.gif

test: .venv/.has-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.has-package
	$(BIN)/python docs/make_options.py

bench-setup: .venv/.has-bench

.venv/.has-package: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q anim_dither
	touch $@

.venv/.has-dev .venv/.has-bench: .venv/.has-%: .venv/.has-package
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
