# The vector index.

# Unoptimized vector instructions are slower than none, so a debugging build optimizes these too.
$(BUILD)/build/layers/hnsw/math.o $(filter $(BUILD)/src/hnsw/math/%,$(CORE_OBJECTS)): COMPILE += -O2
