PYTHON ?= python3
CORES ?= all
SYSTEM_TESTS ?= system
BIN := .venv/bin
READY := .venv/ready
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES)
QUICK := all catalogue validate --configfile config/quick.yaml
BATCHES := --resources mocks_a_job=25  # so that the mocks share the cost of starting a job
PIN := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: quick study catalogue validate forecast surveys publish images quick-report quick-conda data test test-quick test-system lint docs pins

quick: $(READY)  ## A small version of the study, in results-quick/: every rule and every figure
	$(SNAKEMAKE) $(QUICK)

study: $(READY)  ## The whole paper, in results/
	$(SNAKEMAKE) $(BATCHES)

catalogue: $(READY)  ## Search a catalogue, fit its best candidates, and say what it rules out
	$(SNAKEMAKE) catalogue

validate: $(READY)  ## Calibration, false alarms and the forecast
	$(SNAKEMAKE) validate

forecast: $(READY)  ## The forecast alone
	$(SNAKEMAKE) forecast

surveys: $(READY)  ## Completeness and limits for Stripe 82 and ZTF, from data/
	$(SNAKEMAKE) catalogue --configfile config/stripe82.yaml
	$(SNAKEMAKE) catalogue --configfile config/ztf.yaml

publish: $(READY)  ## Make every figure and generated page from this commit and data/, and copy them into docs/
	$(SNAKEMAKE) publish --configfile config/real-quasars.yaml config/rubin.yaml config/published.yaml $(BATCHES)

images: quick-report surveys  ## The manual's other pictures, from data/; it needs Chromium
	$(BIN)/python docs/tutorials.py data
	$(BIN)/python benchmarks/real_catalogues.py data docs/images/real_catalogues.png
	for each in stripe82 ztf; do cp results-$$each/catalogue/completeness.png docs/images/completeness_$$each.png; done

quick-report: quick  ## Its figures with captions, in results-quick/report.html
	$(SNAKEMAKE) $(QUICK) --report results-quick/report.html

quick-conda: quick  ## The quick study from a fresh clone under conda, which must give the same tables
	clone=$$(mktemp -d) && git clone --quiet . "$$clone" \
		&& (cd "$$clone" && PATH="$(subst $(CURDIR)/$(BIN):,,$(PATH))" snakemake $(QUICK) --sdm conda --cores $(CORES)) \
		&& $(BIN)/python tests/system/compare_results.py results-quick "$$clone/results-quick" && rm -rf "$$clone"

data:  ## Download real lightcurves into data/; CHIRPCORE_TEST_DATA=data then turns their tests on
	$(PYTHON) tests/fetch_data.py data

test: $(READY)  ## The library, the command and the docs' examples
	$(BIN)/pytest -n 2 --dist worksteal -m "not system" $(PYTEST_ARGS)

test-quick: $(READY)  ## The same, less the slow ones: under a minute once the code has compiled
	$(BIN)/pytest -n 2 --dist worksteal -m "not system and not slow" $(PYTEST_ARGS)

test-system: $(READY)  ## The workflows, clusters, installers and cold caches
	$(BIN)/pytest -n 2 --dist worksteal -m "$(SYSTEM_TESTS)" $(PYTEST_ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

docs: $(READY)  ## The manual, in docs/_site/
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs docs/_site

pins: $(READY)  ## Pin the requirements again, after a change to pyproject.toml
	$(PIN) --all-extras pyproject.toml --output-file envs/requirements.txt
	{ sed '/- pip:/q' envs/environment.yaml; \
		echo duckdb | $(PIN) --constraint envs/requirements.txt pyproject.toml - | sed 's/^/      - /'; } > envs/new.yaml
	mv envs/new.yaml envs/environment.yaml

# Bytecode is compiled on every core, and here, because some machines forbid writing it at import.
$(READY): envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' src .venv/lib || true
	touch $@
