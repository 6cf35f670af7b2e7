# Studio, the web page of "tendril serve"; see contrib/studio.

STUDIO := contrib/studio
STUDIO_MODULES := $(STUDIO)/node_modules/.package-lock.json
STUDIO_BUNDLE := contrib/python/tendril/serve/studio

.PHONY: studio run-studio studio-bundle lint-studio format-studio

studio:
	$(call install_packages,build server)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv studio-bundle
	@$(MAKE) --no-print-directory run-studio

run-studio:
	@$(RUN_PYTHON) -m demo.studio $(ARGS)

studio-bundle: $(STUDIO_BUNDLE)/main.js

$(STUDIO_BUNDLE)/main.js: $(STUDIO_MODULES) $(STUDIO)/build.js $(shell find $(STUDIO)/src -type f)
	cd $(STUDIO) && node build.js '$(CURDIR)/$(STUDIO_BUNDLE)'

# Node.js often comes from elsewhere than Debian, and then conflicts with Debian's npm.
$(STUDIO_MODULES): $(STUDIO)/package-lock.json
	@command -v npm >/dev/null || make/install-packages.sh node
	cd $(STUDIO) && npm ci --include=dev --loglevel=error

lint-studio: $(STUDIO_MODULES)
	cd $(STUDIO) && npm run --silent lint

format-studio: $(STUDIO_MODULES)
	cd $(STUDIO) && npm run --silent format

format: format-studio
pytest: $(if $(findstring studio,$(or $(ONLY),studio)),studio-bundle)
