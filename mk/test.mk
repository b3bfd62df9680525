# Tests. Each tests/**/test_*.c is a cmocka program; pytest runs tests/**/test_*.py.

.PHONY: test test-c test-python

C_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -name 'test_*.c')))
TEST_SUPPORT := $(call objects_of,$(wildcard tests/support/*.c))

$(C_TESTS): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(INTERNAL_LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $(filter %.o,$^) $(INTERNAL_LIBRARY) $(TEST_LIBS) -lcmocka $(LIBRARY_LIBS) -o $@

test: test-c test-python ## run the tests

test-c: $(C_TESTS)
	@for program in $^; do $$program || exit 1; done

test-python: all $(VENV)/installed
	KRONWAVE_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest $(PYTEST_ARGS)
