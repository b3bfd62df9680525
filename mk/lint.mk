# Formatters and linters.

.PHONY: lint format lint-format lint-includes lint-tidy lint-python

ifneq ($(filter lint% format,$(MAKECMDGOALS)),)
TEST_PACKAGES += clang-format clang-tidy libomp-dev
endif

C_FILES := $(shell find . -path './build' -prune -o \( -name '*.[ch]' -o -name '*.cpp' \) -printf '%P\n')
TIDY_TARGETS := $(addprefix tidy/,$(filter %.c,$(C_FILES)))

lint: lint-format lint-includes lint-python lint-tidy ## check format, includes, lint and types

lint-includes:
	@mk/check-includes

lint-tidy:
	@$(MAKE) --no-print-directory --keep-going -j$(JOBS) $(TIDY_TARGETS)

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

# At its default depth the analyser takes half an hour over the tree.
tidy/%:
	@clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) -fno-caret-diagnostics -Iapi \
		-Xclang -analyzer-config -Xclang max-nodes=20000 -DSIMD_ISA=portable -DSIMD_BITS=32 $(TIDY_FLAGS)

lint-python: $(VENV)/installed
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

format: $(VENV)/installed ## format the C and Python code
	clang-format -i $(C_FILES)
	$(PYTHON) -m ruff format
