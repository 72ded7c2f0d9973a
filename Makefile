# Every target sets up what it needs in .venv.
# DATA=FOLDER gives the tests, the validation and the benchmark their public files.
PYTHON ?= python3
BIN := .venv/bin
# Without cached bytecode, every command that a test starts would compile its libraries afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-lowest lint validate benchmark experiments clean

run: .venv/installed-package
	mkdir -p out
	$(BIN)/si-model init isothermal > out/paper.toml
	@echo; echo "== Air at 225 K with d_hat, the variable that the paper warns against"
	$(BIN)/si-model run out/paper.toml --set run.steps=20000 -o out/paper_d_hat.nc
	@echo; echo "== The same with d, the variable that it recommends"
	$(BIN)/si-model run out/paper.toml --set run.steps=20000 --set equations.vertical=d -o out/paper_d.nc
	$(BIN)/si-model plot out/paper_d.nc
	$(BIN)/si-model plot out/paper_d_hat.nc

test: .venv/installed-dev
	$(if $(DATA),SI_MODEL_DATA=$(DATA)) $(BIN)/pytest -q -n 2 --dist worksteal

# In an environment of its own, with every >= of the package's dependencies read as ==.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\(.*\)".*/\1==\2/p' pyproject.toml > build/lowest/oldest.txt
	build/lowest/bin/pip install -q -c build/lowest/oldest.txt -e ".[dev]"
	$(if $(DATA),SI_MODEL_DATA=$(DATA)) build/lowest/bin/pytest -q -n 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

validate: .venv/installed-package
	$(BIN)/python -m validation $(if $(DATA),--data $(DATA))

benchmark: .venv/installed-benchmark
	$(BIN)/python -m validation.benchmark $(if $(DATA),--data $(DATA))

experiments: .venv/installed-package
	for script in $(filter-out %/common.py,$(wildcard experiments/*.py)); do $(BIN)/python $$script || exit; done

clean:
	rm -rf .venv out build *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed-package: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -e ".[$*]"
	touch $@
