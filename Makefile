PYTHON ?= python3
JOBS ?= auto
BIN = .venv/bin

.PHONY: demo test test-floors lint fuzz differential bench bench-quality bench-search paper

demo: .venv/installed
	$(BIN)/qcomp list dominating_set
	$(BIN)/qcomp compile dominating_set --example --format dense
	$(BIN)/qcomp solve dominating_set --example -O1

test: .venv/installed-test
	$(BIN)/pytest -q -n $(JOBS)

# One folder of the tests, as in `make test-presolve`.
test-%: .venv/installed-test
	$(BIN)/pytest -q -n $(JOBS) tests/$*

test-floors: .venv-floors/installed
	.venv-floors/bin/pytest -q -n $(JOBS)

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/qcomp format --check problems
	$(BIN)/mypy

fuzz: .venv/installed-test
	QCOMP_PROGRAMS=20000 $(BIN)/pytest -q -n auto tests/end_to_end/test_random_programs.py
	QCOMP_PROGRAMS=2000 $(BIN)/pytest -q -n auto tests/formatting tests/language_server
	QCOMP_PLANS=200 $(BIN)/pytest -q -n auto tests/solving/test_ranks_and_alternatives.py tests/grounding/test_planning_words.py
	QCOMP_PROGRAMS=5000 $(BIN)/pytest -q -n auto tests/targets
	QCOMP_LARGE=100 $(BIN)/pytest -q -n auto tests/end_to_end/test_large_programs.py
	QCOMP_FAULTS=30 $(BIN)/pytest -q -s tests/certificates/test_checker_mutations.py
	QCOMP_PROGRAMS=5000 $(BIN)/pytest -q tests/grounding/test_contractions.py
	QCOMP_CASES=500 $(BIN)/pytest -q -n auto tests/end_to_end/test_problems_on_random_data.py
	QCOMP_GRAPHS=all $(BIN)/pytest -q -n auto tests/grounding/test_graph_words.py
	QCOMP_MUTATIONS=5000 $(BIN)/pytest -q -n auto tests/qubo_files/test_saved_models.py
	QCOMP_MUTATIONS=500 $(BIN)/pytest -q -n auto tests/language/test_damaged_input.py
	QCOMP_NEAR_TIES=1000 $(BIN)/pytest -q -n auto tests/analysis/test_exact.py
	QCOMP_SEARCHES=3000 $(BIN)/pytest -q -n auto tests/search/test_search_rounds.py
	QCOMP_MUTANTS=10000 $(BIN)/pytest -q -n auto tests/foreign/test_model_fuzzing.py
	QCOMP_MODELS=2000 $(BIN)/pytest -q -n auto tests/foreign/test_inference.py

differential: .venv-writers/installed
	.venv-writers/bin/python -m benchmarks.differential

bench: .venv-peers/installed
	.venv-peers/bin/python -m benchmarks.speed
	.venv-peers/bin/python -m benchmarks.everyday
	.venv-peers/bin/python -m benchmarks.small_models
	.venv-peers/bin/python -m benchmarks.editing

bench-quality: .venv-peers/installed
	.venv-peers/bin/python -m benchmarks.quality
	.venv-peers/bin/python -m benchmarks.unseen
	.venv-peers/bin/python -m benchmarks.rules

bench-search: .venv-peers/installed
	.venv-peers/bin/python -m benchmarks.search $(INDEX)
	.venv-peers/bin/python -m benchmarks.greedy
	.venv-peers/bin/python -m benchmarks.unseen_search

paper: .venv/installed
	$(BIN)/python -m benchmarks.paper_tables

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[test,test-openjij,lint]"
	touch $@ .venv/installed

.venv-floors/installed: pyproject.toml tests/support/floors.py
	$(PYTHON) -m venv --clear .venv-floors
	.venv-floors/bin/python -m tests.support.floors > .venv-floors/pins.txt
	.venv-floors/bin/pip install --quiet --constraint .venv-floors/pins.txt --editable ".[test,dask]"
	touch $@

.venv-peers/installed: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement benchmarks/requirements.txt --editable .
	touch $@

.venv-writers/installed: pyproject.toml benchmarks/differential/requirements.txt
	$(PYTHON) -m venv .venv-writers
	.venv-writers/bin/pip install --quiet --requirement benchmarks/differential/requirements.txt --editable .
	touch $@
