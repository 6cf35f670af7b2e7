# Shows that the CMake build gives a working extension. Unoptimized, because that is quicker.

.PHONY: test-cmake

test-cmake:
	$(call install_packages,build server cmake)
	cmake -S . -B build/cmake -DCMAKE_BUILD_TYPE=None -DPG_CONFIG="$$(command -v $(PG_CONFIG))" \
		-DCMAKE_CXX_COMPILER_LAUNCHER='$(CCACHE)' -DCMAKE_RULE_MESSAGES=OFF
	MAKEFLAGS= cmake --build build/cmake --parallel $(JOBS)
	DESTDIR=build/cmake/stage cmake --install build/cmake
	@$(MAKE) --no-print-directory --assume-old=stage STAGE=build/cmake/stage regress
