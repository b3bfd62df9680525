# Formatters and linters.

.PHONY: lint format lint-format lint-python

LINT_PACKAGES := clang-format clang-tidy libomp-dev
C_FILES := $(shell find . -path './build' -prune -o \( -name '*.[ch]' -o -name '*.cpp' \) -printf '%P\n')
TIDY_TARGETS := $(addprefix tidy/,$(filter %.c,$(C_FILES)))

lint: lint-format $(TIDY_TARGETS) lint-python ## run clang-format, clang-tidy, ruff and mypy

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

tidy/%:
	@clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) -fno-caret-diagnostics -Iapi \
		-DSIMD_ISA=portable -DSIMD_BITS=32 $(TIDY_FLAGS)

lint-python: $(VENV)/installed
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

format: $(VENV)/installed ## format the C and Python code
	clang-format -i $(C_FILES)
	$(PYTHON) -m ruff format
