# Thin entry points. Each target sets up .venv first.
PYTHON ?= python3
VENV   := .venv/bin/python
SETUP  := @$(PYTHON) tools/bootstrap.py
TASK   := @$(VENV) -m flows

# Options reach the tools through the environment, so neither make nor the shell expands their text.
OPTIONS := SIM PART VDD CORNER CHIPS TEST SEED WAVES MODE TIMEOUT SHARD MUTANTS SEEDS ECP5 ONLY
$(foreach name,$(OPTIONS),$(eval override export $(name) := $$(value $(name))))
flag = $(if $($(1)),"--$(2)=$$$(1)")

.PHONY: help sim matrix test quick lint formal mutate controllers soak signoff fpga bench generate clean

help: ## this list
	@sed -n 's/^\([a-z]*\):.*## \(.*\)/make \1\t\2/p' Makefile | expand -t 18

sim: ## the regression [SIM= PART= VDD= CORNER= CHIPS= TEST= SEED= WAVES=1 MODE=frames TIMEOUT=], or MATRIX=1
ifeq ($(MATRIX),1)
	@$(MAKE) --no-print-directory matrix
else
	$(if $(filter-out 0,$(MATRIX)),$(error unknown MATRIX value; valid: 0, 1))
	$(SETUP) simulator
	@exec env STPDP05_MAKE=1 $(VENV) -m stpdp05_tools sim $(call flag,SIM,sim) $(call flag,PART,part) \
		$(call flag,VDD,vdd) $(call flag,CORNER,corner) $(call flag,CHIPS,chips) $(call flag,TEST,test) \
		$(call flag,SEED,seed) $(call flag,WAVES,waves) $(call flag,MODE,mode) $(call flag,TIMEOUT,timeout)
endif

matrix: ## every profile, supply, corner and simulator [SHARD=2/4]
	$(SETUP) dev icarus verilator
	$(TASK).pytests tests/matrix

test: ## all tests, the matrix among them [SHARD=2/4]
	$(SETUP) dev icarus verilator
	$(TASK).pytests tests

quick: lint ## the lint, and the tests that take seconds
	@$(VENV) -m pytest -q -n auto --dist worksteal -p flows.progress_line -m "not slow"

lint: ## ruff, mypy and Verilator's lint
	$(SETUP) dev verilator
	@$(VENV) -m ruff check . && $(VENV) -m ruff format --check . && $(VENV) -m mypy
	@$(VENV) -m mypy benchmarks/*.py examples/controller/run_with_cocotb.py
	$(TASK).lint

formal: ## unbounded proofs of the chips and the controller
	$(SETUP) formal
	$(TASK).formal

mutate: ## mutation score [MUTANTS=540]
	$(SETUP) dev formal icarus verilator
	$(TASK).mutate $(call flag,MUTANTS,mutants)

controllers: ## verdicts on generated controllers, correct and broken
	$(SETUP) dev simulator
	@STPDP05_PAIRS=30 $(VENV) -m pytest -q -n auto tests/controllers

soak: ## the random tests under fresh seeds [SEEDS=200, from SEED=]
	$(SETUP) dev icarus verilator
	$(TASK).soak $(call flag,SEEDS,seeds) $(call flag,SEED,seed)

signoff: ## coverage and the test plan, after make test and make formal
	$(SETUP)
	$(TASK).signoff

fpga: ## bitstreams for the iCEBreaker and the ULX3S, and the suites on the netlists [ECP5=25 ONLY=hub75_top]
	$(SETUP) fpga $(if $(ONLY),,icarus verilator)
	$(TASK).fpga

bench: ## speed and memory, as ratios [ONLY=alone, panel, files, firmware or bench; CAPTURE=file.sr]
	$(SETUP) icarus verilator
	@$(VENV) -m benchmarks.run

generate: ## the Verilog's constants, the FuseSoC core and the manual's tables, from the Python
	$(SETUP)
	$(TASK).generate

clean: ## remove sim_build
	rm -rf sim_build
