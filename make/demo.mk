# Loads WordNet into a private cluster and queries it; see contrib/demo.

.PHONY: demo run-demo

demo:
	$(call install_packages,build server)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv
	@$(MAKE) --no-print-directory run-demo

run-demo:
	@$(RUN_PYTHON) -m demo
