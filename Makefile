PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-all lint

demo: .venv/.installed
	$(BIN)/greentpp sweep study=overview

test: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-slow: .venv/.installed
	$(BIN)/pytest -n 2 --dist loadfile -m slow

test-all: test test-slow

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test]'
	touch $@
