# cocotb's own flow. Run `make`, or `make PLANTED_BUG=1`.
SIM ?= icarus
PLANTED_BUG ?= 0

TOPLEVEL_LANG = verilog
VERILOG_SOURCES = controller.v
COCOTB_TOPLEVEL = controller
COCOTB_TEST_MODULES = test_controller

# cocotb does not compile again when a parameter changes, so each value gets a folder of its own.
SIM_BUILD = sim_build/$(SIM)-$(PLANTED_BUG)
ifeq ($(SIM),verilator)
COMPILE_ARGS += -GPLANTED_BUG=$(PLANTED_BUG)
else
COMPILE_ARGS += -Pcontroller.PLANTED_BUG=$(PLANTED_BUG)
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
