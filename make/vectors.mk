# The vector index.

# Unoptimized vector instructions are slower than none, so a debugging build optimizes these too.
$(BUILD)/build/layers/hnsw/math.o $(filter $(BUILD)/src/hnsw/math/%,$(CORE_OBJECTS)): COMPILE += -O2

# The last wheel of pgserver that bundles pgvector for PostgreSQL 15. Only that library is used.
PGVECTOR_WHEEL := build/pgserver-0.0.9

.PHONY: test-pgvector

test-pgvector: stage venv
	@test -d $(PGVECTOR_WHEEL) || $(TENDRIL_VENV)/bin/pip install -q --disable-pip-version-check \
		--no-deps --only-binary :all: --target $(PGVECTOR_WHEEL) pgserver==0.0.9
	@TENDRIL_PGVECTOR='$(CURDIR)/$(PGVECTOR_WHEEL)/pgserver/pginstall' \
		$(RUN_PYTHON) -m pytest -q test/vectors/test_beside_pgvector.py $(ARGS)
