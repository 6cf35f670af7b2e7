# The long form of the test that a connection's memory stays flat.

.PHONY: test-leaks
test-leaks:
	@TENDRIL_LEAK_QUERIES=100008 $(MAKE) --no-print-directory pytest \
		ONLY=test/server/test_limits.py ARGS='-k memory_stays_flat --timeout=0'
