# Benchmarks against peers, and regression runs.

.PHONY: bench

TEST_PACKAGES += time
BENCH_PACKAGES := time python3-scipy python3-petsc4py-complex
ROUNDS ?= 1

bench: $(BUILD)/kronwave $(VENV)/installed ## race PETSc and others; takes SECTIONS, ROUNDS and MARMOUSI
	@mk/install-packages $(BENCH_PACKAGES) >&2
	@$(PYTHON) -m bench --build $(BUILD) --rounds $(ROUNDS) $(if $(MARMOUSI),--marmousi "$(MARMOUSI)") $(SECTIONS)
