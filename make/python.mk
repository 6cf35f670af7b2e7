# The Python environment of the tests, the demo and the benchmarks.

TENDRIL_VENV ?= build/venv
PYTHON_READY := $(TENDRIL_VENV)/requirements.installed
RUN_PYTHON = PG_CONFIG='$(PG_CONFIG)' TENDRIL_STAGE='$(CURDIR)/$(STAGE)' \
	PYTHONPATH='$(CURDIR)/test:$(CURDIR)/contrib:$(CURDIR)/contrib/python' \
	$(TENDRIL_VENV)/bin/python

.PHONY: venv

# Compares contents, not times, so that several checkouts can share one environment.
venv:
	@cmp -s requirements.txt $(PYTHON_READY) || { \
		echo 'Installing the Python packages of requirements.txt into $(TENDRIL_VENV)' && \
		{ test -x $(TENDRIL_VENV)/bin/pip || python3 -m venv $(TENDRIL_VENV); } && \
		$(TENDRIL_VENV)/bin/pip install -q --disable-pip-version-check -r requirements.txt && \
		cp requirements.txt $(PYTHON_READY); }
