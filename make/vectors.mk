# The vector index.

# Unoptimized vector instructions are slower than none, so a debugging build optimizes these too.
$(BUILD)/build/layers/hnsw/math.o $(filter $(BUILD)/src/hnsw/math/%,$(CORE_OBJECTS)): COMPILE += \
	$(if $(HOT_FLAGS),,-O2)

.PHONY: test-pgvector

test-pgvector: stage venv build/conda/pgvector-pg15/installed
	@TENDRIL_PGVECTOR='$(CURDIR)/build/conda/pgvector-pg15' \
		$(RUN_PYTHON) -m pytest -q test/vectors/test_beside_pgvector.py $(ARGS)
