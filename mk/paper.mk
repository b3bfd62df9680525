# The experiments of Pulch and Sète's paper.

.PHONY: paper

paper: all $(VENV)/installed ## redo the paper's figures and check its numbers; takes EXPERIMENTS
	@KRONWAVE_BUILD=$(abspath $(BUILD)) PYTHONPATH=python $(PYTHON) -m bench.paper --out $(BUILD)/paper $(EXPERIMENTS)
