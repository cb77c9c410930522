# make audit [GMR_SOURCE=…] [COMMENT=…] [DATA=…] [FITS=…]     The README explains each.
PYTHON ?= python3
BIN := .venv/bin
STAMP := .venv/installed

option = $(if $($2),--$1 "$($2)")
SOURCE = $(call option,gmr-source,GMR_SOURCE)
INPUTS = $(SOURCE) $(call option,comment,COMMENT) $(call option,data,DATA) $(call option,fits,FITS)

.PHONY: audit check baseline studies bench test lint setup r

audit: setup
	@$(BIN)/pyaudit run $(INPUTS)

check: setup
	@$(BIN)/pyaudit check $(INPUTS)

baseline: setup
	@$(BIN)/pyaudit run --as-baseline --out reports/baseline $(INPUTS)

studies: setup
	$(if $(and $(GMR_SOURCE),$(DATA)),,$(error make studies needs GMR_SOURCE and DATA))
	$(BIN)/pyaudit study bq $(SOURCE) --data "$(DATA)"
	$(BIN)/pyaudit study monte-carlo $(SOURCE)
	$(BIN)/pyaudit study coverage
	mkdir -p reports/baseline/studies
	cp reports/studies/*.json reports/baseline/studies/

bench: setup
	@$(BIN)/python -m benchmarks $(SOURCE) $(call option,data,DATA) $(call option,fits,FITS)

test: setup
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(STAMP)

r:
	@sh scripts/install-system.sh

# R comes first, since its version decides rpy2's.
$(STAMP): pyproject.toml requirements.txt | r
	@sh scripts/make-venv.sh "$(PYTHON)"
	$(BIN)/python -m pip install -q -r requirements.txt -e .
	@touch $@
