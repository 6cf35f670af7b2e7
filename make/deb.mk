# The Debian package of the extension, and tests of it and of the Python package.

DEB_FOLDER := build/deb

.PHONY: deb build-deb test-packages run-package-tests

deb:
	$(call install_packages,build deb)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) build-deb

build-deb: stage
	@make/build/deb.sh '$(STAGE)' $(MAJORVERSION) $(EXTENSION_VERSION) $(DEB_FOLDER)

test-packages:
	$(call install_packages,build server deb)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) build-deb venv
	@$(MAKE) --no-print-directory run-package-tests

run-package-tests:
	@$(RUN_PYTHON) -m pytest -q test/packages $(ARGS)
