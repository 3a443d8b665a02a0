# Each target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: validate test lint mutants benchmark peers baseline docs pages figures notebooks run-notebooks package oldest clean

validate: .venv/base
	$(BIN)/ramseykit validate --html build/report.html

test: .venv/test
	$(BIN)/pytest --benchmark-disable $(PYTEST_FLAGS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	$(BIN)/lint-imports

mutants: .venv/mutants
	$(BIN)/python validation/mutants.py $(MUTANTS_FLAGS)

benchmark: .venv/test
	$(BIN)/pytest validation/test_benchmarks.py --benchmark-columns=min,median,rounds
	$(BIN)/python validation/speed_targets.py $(ROWS)

# Against other libraries, which it installs into build/. Here and above, ROWS picks rows by name.
peers: .venv/base
	$(BIN)/python validation/compare_peers.py $(ROWS)

baseline: .venv/base
	$(BIN)/ramseykit validate --full --save-baseline validation/baseline.json

# From scratch, since Sphinx does not repeat the warnings of a page that has not changed.
docs: .venv/docs
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/site
	@echo "Open build/site/index.html"

# Rewrite every block that is marked as generated.
pages: .venv/base
	$(BIN)/python -m ramseykit.report.markdown $$(grep -rl --include='*.md' '^<!-- generated: ' README.md docs)

figures: .venv/base
	$(BIN)/ramseykit figures --full --out docs/figures

notebooks: .venv/notebooks
	$(BIN)/jupyter lab notebooks

# With STORE=--store, the outputs are written back into the notebooks.
run-notebooks: .venv/dev
	$(BIN)/python .ci/run_notebooks.py $(STORE)

package: .venv/dev
	bash .ci/package

oldest:
	PYTHON=$(PYTHON) bash .ci/oldest

clean:
	rm -rf .venv build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ramseykit needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/test .venv/dev .venv/docs .venv/mutants .venv/notebooks: .venv/%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@ .venv/base
