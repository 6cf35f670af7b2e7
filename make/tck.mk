# The openCypher TCK. ONLY= is a regular expression for the names of scenarios, as in
# ONLY='^Match[12] '.

TCK ?= ../shared/data/tck

.PHONY: tck

tck: stage venv
	@$(RUN_PYTHON) -m tck '$(TCK)' '$(ONLY)'
