# make audit [GMR_SOURCE=…] [COMMENT=…] [DATA=…] [FITS=…]     The README explains each.
PYTHON ?= python3
BIN := .venv/bin
STAMP := .venv/installed
OLDEST := build/lower-bounds
COMPILE := -c "import reference; reference.compile_kernels()"
PYTEST := pytest -q -n auto --maxprocesses 4 --dist worksteal

option = $(if $($2),--$1 "$($2)")
SOURCE = $(call option,gmr-source,GMR_SOURCE)
INPUTS = $(SOURCE) $(call option,comment,COMMENT) $(call option,data,DATA) $(call option,fits,FITS)

.PHONY: audit check baseline studies bench test lower-bounds lint docs kernels setup r

audit: setup
	@$(BIN)/pyaudit run $(INPUTS)

check: setup
	@$(BIN)/pyaudit check $(INPUTS)

baseline: setup
	@$(BIN)/pyaudit run --as-baseline --out reports/baseline $(INPUTS)

studies: kernels
	$(if $(and $(GMR_SOURCE),$(DATA)),,$(error make studies needs GMR_SOURCE and DATA))
	$(BIN)/pyaudit study monte-carlo $(SOURCE)
	$(BIN)/pyaudit study coverage --replications 100
	$(BIN)/pyaudit study regimes --replications 60
	$(BIN)/pyaudit study agreement --replications 20 --data "$(DATA)"
	$(BIN)/pyaudit study replicate-bq $(SOURCE) --data "$(DATA)"
	$(BIN)/pyaudit study replicate-simulation --replications 300 $(SOURCE)
	mkdir -p reports/baseline/studies
	cp reports/studies/*.json reports/baseline/studies/

bench: setup
	@$(BIN)/python -m benchmarks $(PARTS) $(SOURCE) $(call option,data,DATA) $(call option,fits,FITS)

test: kernels
	$(BIN)/$(PYTEST)

# The tests on the oldest release of each dependency, and without rpy2. It needs Python 3.11 or 3.12.
lower-bounds: export NUMBA_CACHE_DIR = $(CURDIR)/build/numba
lower-bounds: | r
	"$(PYTHON)" -m venv --clear $(OLDEST)
	grep -o '^[^#]*"[a-z][a-z0-9-]*>=[0-9.]*' pyproject.toml | sed 's/.*"//; s/>=/==/' >$(OLDEST)/pins
	$(OLDEST)/bin/python -m pip install -q --no-compile -c $(OLDEST)/pins -e ".[test]"
	$(OLDEST)/bin/python $(COMPILE)
	$(OLDEST)/bin/python -m $(PYTEST)

docs: setup
	$(BIN)/python -m pip install -q -r docs/requirements.txt
	$(BIN)/sphinx-build -q -E -W --keep-going -c docs -d build/doctrees . build/manual
	@cp build/manual/README.html build/manual/index.html
	@echo "Manual: build/manual/index.html"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Once, and not in each worker.
kernels: setup
	@$(BIN)/python $(COMPILE)

setup: $(STAMP)

r:
	@sh scripts/install-system.sh

# R comes first, since its version decides rpy2's.
RPY2 := from gmr_r.installation import *; print(fitting_rpy2(r_version()))
$(STAMP): pyproject.toml requirements.txt | r
	@sh scripts/make-venv.sh "$(PYTHON)"
	$(BIN)/python -m pip install -q -r requirements.txt -e .
	$(BIN)/python -m pip install -q -c requirements.txt "$$($(BIN)/python -c "$(RPY2)")"
	@touch $@
