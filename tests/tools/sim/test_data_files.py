"""`stpdp05 run` finds the files that a design reads, and fails if it cannot."""

import pytest

from support import stpdp05

DESIGN = """module rom #(parameter FILE = "absent.hex") (output wire [63:0] words);
  `include "names.vh"
  reg [15:0] a[0:0], b[0:0], c[0:0], d[0:0];
  initial begin
    $readmemh("here.hex", a);
    $readmemh(`BESIDE, b);
    $readmemh("../data/above.hex", c);
    $readmemh(FILE, d);
    $writememh("here.hex", b);
  end
  assign words = {a[0], b[0], c[0], d[0]};
endmodule
"""
TEST = """import cocotb.triggers
@cocotb.test()
async def reads(dut):
    await cocotb.triggers.Timer(1, "ns")
    assert str(dut.words.value)[:48] == f"{0x111122223333:048b}"
"""


@pytest.mark.parametrize("options", [["-P", "FILE=given.hex"], []], ids=["found", "missing"])
def test_data_files(sim, tmp_path, options):
    for name, text in {
        "work/rtl/rom.v": DESIGN,
        "work/rtl/names.vh": '`define BESIDE "beside.hex"\n',
        "work/test_rom.py": TEST,
        "work/here.hex": "1111\n",
        "work/rtl/here.hex": "9999\n",
        "work/rtl/beside.hex": "2222\n",
        "data/above.hex": "3333\n",
        "work/given.hex": "4444\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    done = stpdp05("run", "rtl/rom.v", "test_rom.py", "--sim", sim.name, *options, cwd=tmp_path / "work")
    assert "1 passed" in done.stdout, done.stdout + done.stderr
    assert (done.returncode, "could not read absent.hex" in done.stdout) == (
        (0, False) if options else (1, True)
    )
    assert (tmp_path / "work/here.hex").read_text() == "1111\n"
