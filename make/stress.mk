# The long forms of the stores' stress and crash tests. SEED= picks another workload.

.PHONY: stress crash

SEED ?= 1
STRESS_SECONDS ?= 900
CRASH_ROUNDS ?= 200

RUN_LONG_TESTS = TENDRIL_SEED=$(SEED) $(RUN_PYTHON) -m pytest -q -s --timeout=0

stress: stage venv
	@TENDRIL_STRESS_SECONDS=$(STRESS_SECONDS) $(RUN_LONG_TESTS) test/server/test_store_stress.py \
		-k agree_with_the_model

crash: stage venv
	@TENDRIL_CRASH_ROUNDS=$(CRASH_ROUNDS) TENDRIL_RECOVERY_STOPS=0 $(RUN_LONG_TESTS) \
		test/server/test_store_stress.py test/server/test_store_recovery.py \
		-k 'sigkill or any_wal_record'
