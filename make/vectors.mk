# The vector index.

# Unoptimized vector instructions are slower than none, so a debugging build optimizes these too.
$(BUILD)/src/hnsw/math/%.o: COMPILE += -O2
