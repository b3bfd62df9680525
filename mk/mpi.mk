# The optional command for several machines. No other target needs PETSc or MPI, but for lint.

.PHONY: mpi test-mpi

MPI_PACKAGES := libpetsc-complex-dev
deps: BUILD_PACKAGES += $(if $(filter mpi test-mpi lint,$(MAKECMDGOALS)),$(MPI_PACKAGES))

# Any PETSc with complex scalars in double precision will do, with the MPI that it was built on.
PETSC_DIR ?= /usr/lib/petscdir/petsc-complex
MPI_PKG ?= mpi-c
PETSC_CONFIG = PKG_CONFIG_PATH=$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$$PKG_CONFIG_PATH \
	pkg-config PETSc $(MPI_PKG)
PETSC_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell $(PETSC_CONFIG) --cflags-only-I 2>/dev/null))
PETSC_LIBS ?= $(shell $(PETSC_CONFIG) --libs)
NO_PETSC := found no complex PETSc; run `make deps mpi`, or set PETSC_DIR

MPI_OBJECTS := $(call objects_of,$(call sources_in,mpi))
PARTITION_OBJECTS := $(call objects_of,mpi/partition.c mpi/share.c)

$(filter-out $(PARTITION_OBJECTS),$(MPI_OBJECTS)): LANGUAGE += $(or $(PETSC_CFLAGS),$(error $(NO_PETSC)))
tidy/mpi/%: TIDY_FLAGS = $(PETSC_CFLAGS)

$(BUILD)/kronwave-mpi: $(MPI_OBJECTS) $(filter-out %/cli/main.o,$(COMMAND_OBJECTS)) $(INTERNAL_LIBRARY)
	@echo "  LINK $@"
	@$(LINK) $^ $(COMMAND_LIBS) $(LIBRARY_LIBS) $(PETSC_LIBS) -o $@

mpi: $(BUILD)/kronwave-mpi ## build kronwave-mpi, on PETSc and MPI

# These two files use neither library, so `make test` tests them too.
$(BUILD)/tests/mpi/test_partition: $(PARTITION_OBJECTS)

test-mpi: mpi $(BUILD)/kronwave $(VENV)/installed ## test kronwave-mpi on 1, 2 and 3 ranks
	KRONWAVE_MPI=1 KRONWAVE_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest tests/mpi $(PYTEST_ARGS)
