PYTHON ?= python3
VENV := .venv
BUILD := build/native
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Tests start hundreds of commands, and each would compile the Python sources again.
unexport PYTHONDONTWRITEBYTECODE

NATIVE := CMakeLists.txt $(shell find cpp protos -type f)
CONFIGURE := cmake --log-level=WARNING -G Ninja -DCMAKE_BUILD_TYPE=Release
PARALLEL ?= --numprocesses=auto --dist=loadgroup
NPM := tests/npm/node_modules/.package-lock.json
BIOME := tests/npm/node_modules/.bin/biome check
CPP_SOURCES = $(shell find cpp tests -name '*.cpp' -o -name '*.hpp')

.PHONY: install run clients test test-slow test-sanitized test-arm wheels debug coverage fuzz check-libcxx lint format bench clean

install: $(VENV)/.byway

run: install
	$(BIN)/byway demo $(if $(MAP),"$(MAP)")

# Needs Go and Node.
clients: $(VENV)/.group-clients
	cd clients/node && npm ci --silent --ignore-scripts --no-audit
	$(BIN)/buf generate --template clients/buf.gen.yaml
	cd clients/node && npm run --silent build
	cd clients/go && go vet .

test: install $(VENV)/.group-test
	$(BIN)/pytest -m "not slow" $(PARALLEL)

# Needs Go, Node and Chromium.
test-slow: install clients $(BIN)/grpcurl $(VENV)/.group-test-slow $(NPM)
	$(BIN)/pytest -m slow $(PARALLEL)

# Needs GoogleTest. It leaves a sanitized `byway` behind, which tests/native/byway runs.
test-sanitized: $(VENV)/.group-build
	$(MAKE) install VENV=build/address/venv BUILD=build/address/native \
	  DEFINES="BYWAY_SANITIZE=address,undefined BYWAY_TESTS=native"
	cmake --build build/address/native --target native-tests
	build/address/native/tests/native/native-tests --gtest_brief=1
	$(CONFIGURE) -B build/thread -DBYWAY_SANITIZE=thread -DBYWAY_TESTS=native
	cmake --build build/thread --target native-tests
	setarch -R build/thread/tests/native/native-tests --gtest_brief=1

# The C++ tests on 64-bit ARM, with its vector instructions. Needs a cross-compiler, qemu, and libraries
# for ARM (Debian: g++-aarch64-linux-gnu qemu-user libstdc++6:arm64 zlib1g:arm64 libgtest-dev:arm64).
test-arm: $(VENV)/.group-build
	$(CONFIGURE) -B build/arm -DBYWAY_TESTS=native -DBYWAY_WERROR=ON -DCMAKE_SYSTEM_NAME=Linux \
	  -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
	cmake --build build/arm --target native-tests
	qemu-aarch64 build/arm/tests/native/native-tests --gtest_brief=1

# For this machine's system and processor, into dist/. On Linux it needs Docker or Podman.
wheels: $(VENV)/.group-wheels
	$(BIN)/cibuildwheel --output-dir dist

# A `byway` with assertions and symbols, in build/debug/venv/bin.
debug:
	SKBUILD_CMAKE_BUILD_TYPE=Debug $(MAKE) install VENV=build/debug/venv BUILD=build/debug/native

# What the quick tests reach, in Python and in C++: build/coverage/*/index.html.
COVERED := build/coverage/venv/bin
coverage:
	$(MAKE) install build/coverage/venv/.group-coverage VENV=build/coverage/venv \
	  BUILD=build/coverage/native DEFINES=BYWAY_COVERAGE=ON
	find build/coverage \( -name '*.gcda' -o -path 'build/coverage/python*' \) -delete
	$(COVERED)/coverage run -m pytest -m "not slow" $(PARALLEL)
	$(COVERED)/coverage combine --quiet
	$(COVERED)/coverage html --directory=build/coverage/server
	mkdir -p build/coverage/cpp
	$(COVERED)/gcovr --filter=cpp/ --print-summary --merge-mode-functions=merge-use-line-min \
	  --gcov-ignore-parse-errors=all --html-details=build/coverage/cpp/index.html build/coverage/native
	$(COVERED)/coverage report --skip-covered

# Needs Clang 16 or later with libFuzzer, and zlib. FUZZ holds libFuzzer's flags for each target.
CLANG ?= clang++
FUZZ ?= -max_total_time=120
FUZZER = -timeout=10 -artifact_prefix=build/fuzz/ $(FUZZ)
fuzz: install $(VENV)/.group-fuzz
	$(CONFIGURE) -B build/fuzz -DCMAKE_CXX_COMPILER=$(CLANG) -DBYWAY_TESTS=fuzz \
	  -DBYWAY_SANITIZE=address,undefined,fuzzer-no-link
	cmake --build build/fuzz --target fuzz-message_size fuzz-dimacs fuzz-graph_file
	build/fuzz/tests/fuzz/fuzz-message_size $(FUZZER) -seed_inputs=tests/fuzz/message_size.seed
	build/fuzz/tests/fuzz/fuzz-dimacs $(FUZZER) -seed_inputs=tests/fuzz/dimacs.seed
	build/fuzz/tests/fuzz/fuzz-graph_file $(FUZZER) -max_len=64
	python tests/fuzz/text.py $(FUZZER) -max_len=40

# Macs compile against libc++, which long lacked parts of C++20. This parses every unit of the build
# against an old one, and generates no code. Needs Clang and those headers (Debian: libc++-16-dev).
LIBCXX ?= /usr/lib/llvm-16/include/c++/v1
check-libcxx: install
	ls -S $(BUILD)/CMakeFiles/*/Unity/*.cxx cpp/builder/main.cpp | xargs -n 1 -P $$(getconf _NPROCESSORS_ONLN) \
	  $(CLANG) -std=c++20 -fsyntax-only -nostdinc++ -isystem $(LIBCXX) -Icpp -I$(BUILD)/stubs \
	  $$($(BIN)/python -m pybind11 --includes)

# Other versions of clang-format lay some lines out differently.
CLANG_FORMAT ?= clang-format-19
lint: install $(VENV)/.group-lint $(NPM)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@$(CLANG_FORMAT) --dry-run --Werror $(CPP_SOURCES)
	$(BIOME) --error-on-warnings
	$(BIN)/mypy
	$(BIN)/buf lint protos
	$(BIN)/buf breaking protos --against tests/released/schema.binpb

format: $(VENV)/.group-lint $(NPM)
	$(BIOME) --write
	$(BIN)/ruff format --quiet .
	$(BIN)/ruff check --quiet --fix .
	@$(CLANG_FORMAT) -i $(CPP_SOURCES)

bench: install $(VENV)/.group-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

clean:
	rm -rf $(VENV) build server/byway/v1/*_pb2* server/byway/_native.pyi
	rm -rf clients/go/gen $(addprefix clients/node/,src/gen dist node_modules) tests/npm/node_modules

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	touch $@

$(NPM): tests/npm/package-lock.json
	cd tests/npm && npm ci --silent --ignore-scripts --no-audit

$(BIN)/grpcurl:
	GOBIN=$(CURDIR)/$(BIN) go install github.com/fullstorydev/grpcurl/cmd/grpcurl@v1.9.4

.PRECIOUS: $(VENV)/.group-%
$(VENV)/.group-%: pyproject.toml $(VENV)/.pip
	$(BIN)/pip install --quiet --group $*
	touch $@

# Of pip's output, only the compiler's count shows, unless it fails. The stubs are copied beside the
# sources for mypy and for editors, but not rewritten: tests may be reading them during another build.
$(VENV)/.byway: $(VENV)/.group-build $(NATIVE)
	@echo "Compiling. The first time takes a little over two minutes on two cores."
	@rm -f $@; { $(BIN)/pip install --verbose --no-build-isolation --editable . -Cbuild-dir=$(BUILD) \
	  $(addprefix -Ccmake.define.,$(or $(DEFINES),BYWAY_WERROR=$(if $(CI),ON,OFF))) 2>&1 \
	  && cmake -E copy_directory_if_different $(BUILD)/stubs/byway server/byway && touch $@; } \
	  | tee $(VENV)/build.log | grep -E '^ *\[[0-9]+/[0-9]+\]'; test -f $@ || { cat $(VENV)/build.log; exit 1; }
