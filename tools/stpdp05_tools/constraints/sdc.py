"""The constraints as SDC or XDC text.

The LED clock comes out of a flip-flop, so it is a generated clock, and the other pins are timed against it.
A timing tool takes the nearest edges of two clocks, and the multicycle paths tell it the true ones.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from stpdp05 import Chain
from stpdp05.units import PS_PER_SECOND, show_rate

from .schedule import CycleCounts

#: The system clock, and the chip's pins.
PORTS = {
    "sys": "clk",
    "clk": "led_clk",
    "sdi": "led_sdi",
    "le": "led_le",
    "oe_n": "led_oe_n",
    "sdo": "led_sdo",
}
FORMATS = ("sdc", "xdc")


class BoardDelay(NamedTuple):
    """Of one trace between the FPGA and the chips, in ps."""

    least: int = 0
    most: int = 0


@dataclass(frozen=True)
class Constraints:
    chain: Chain
    clk_hz: int
    led_clk_hz: int | None
    schedule: CycleCounts
    ports: Mapping[str, str]
    delays: Mapping[str, BoardDelay]

    def text(self, file_format: str) -> str:
        least, schedule = self.chain.profile.minimums, self.schedule
        turn_off = self.chain.switching["t_phl2"].max
        sections = [
            self._heading(),
            self._clocks(file_format),
            [
                "# SDI: t_SETUP(D) and t_HOLD(D).",
                *self._output("sdi", least.t_setup_d, least.t_hold_d, schedule.low, schedule.high),
            ],
            [
                "# LE: t_SETUP(L) counts from the clock to LE, so it is a hold time here.",
                "# Inferred: LE must come in time for a key's clock, and for the outputs to turn off.",
                *self._output(
                    "le",
                    max(least.t_setup_d, turn_off),
                    least.t_setup_l,
                    schedule.half_tick,
                    schedule.half_tick,
                ),
            ],
            [
                "# OE is sampled for the keys. ST gives no limits for that, so SDI's are assumed.",
                *self._output("oe_n", least.t_setup_d, least.t_hold_d, schedule.low, schedule.high),
            ],
            self._serial_out(),
        ]
        if file_format == "xdc":
            outputs = " ".join(self.ports[pin] for pin in ("clk", "sdi", "le", "oe_n"))
            remark = "# Flip-flops in the I/O blocks keep the skew between these pins small."
            sections.append([remark, f"set_property IOB TRUE [get_ports {{{outputs}}}]"])
        return "\n\n".join("\n".join(lines) for lines in sections)

    def _heading(self) -> Iterator[str]:
        chain, sources = self.chain, self.chain.profile.sources
        parameters = {
            "PART": f'"{chain.profile.name}"',
            "CHIPS": chain.chips,
            "CLK_HZ": self.clk_hz,
            "VDD_MV": round(1000 * chain.vdd),
            "LED_CLK_HZ": self.led_clk_hz or 0,
            "SKEW_PS": chain.skew_ps,
        }
        yield "# From `stpdp05 constraints`, in ns. They hold only for this controller:"
        yield f"#   stpdp05_host #({', '.join(f'.{name}({value})' for name, value in parameters.items())})"
        yield f"# Limits: {sources['timing']}. Delays: {sources['switching']}."
        yield "# If a pin fails them, lower LED_CLK_HZ, and make them again with --led-clock."

    def _clocks(self, file_format: str) -> Iterator[str]:
        low, high, _half_tick = self.schedule
        system = self.ports["sys"]
        if "/" in system or "|" in system:
            # Without this option, a wildcard in Quartus stops at each level of the hierarchy.
            source = f"[get_pins {'-compatibility_mode ' * ('*' in system)}{{{system}}}]"
            yield "# The system clock comes from inside the FPGA, and must be defined before this file."
        else:
            source = self._port("sys")
            yield "# The system clock. Remove this line if another file defines it."
            yield f"create_clock -name stpdp05_sys -period {_ns(PS_PER_SECOND // self.clk_hz)} {source}"
        rate = show_rate(self.clk_hz / (low + high))
        yield f"# The LED clock, {rate}. In system cycles it is {high} high and {low} low."
        edges = f"{{1 {1 + 2 * high} {1 + 2 * (high + low)}}}"
        divided, port = f"-source {source} -edges {edges}", self._port("clk")
        on_the_port = f"create_generated_clock -name stpdp05_led {divided} {port}"
        if file_format == "xdc":
            yield on_the_port
            return
        yield "if {[llength [info commands get_fanins]]} {"
        yield "    # Quartus traces no clock through a flip-flop, so that gets a generated clock of its own."
        yield f"    set stpdp05_register [get_fanins {port}]"
        yield "    if {[get_collection_size $stpdp05_register] != 1} {"
        yield '        error "stpdp05: one flip-flop, and nothing else, must drive the port of the LED clock"'
        yield "    }"
        yield f"    create_generated_clock -name stpdp05_divided {divided} $stpdp05_register"
        yield f"    create_generated_clock -name stpdp05_led -source $stpdp05_register -divide_by 1 {port}"
        yield "} else {"
        yield f"    {on_the_port}"
        yield "}"
        yield "# FPGA tools count the delays of a clock by themselves, and may lack this command."
        yield "if {[llength [info commands set_propagated_clock]]} { set_propagated_clock [all_clocks] }"

    def _output(self, pin: str, setup_ps: int, hold_ps: int, before: int, after: int) -> Iterator[str]:
        """The pin moves so many system cycles `before` a rising LED clock, and so many `after` one."""
        own, clock, port = self.delays[pin], self.delays["clk"], self._port(pin)
        latest = setup_ps + own.most - clock.least
        earliest = -hold_ps + own.least - clock.most - self.chain.skew_ps
        yield f"# In system cycles it moves at least {before} before a rising edge, and {after} after one."
        yield f"set_output_delay -clock stpdp05_led -max {_ns(latest)} {port}"
        yield f"set_output_delay -clock stpdp05_led -min {_ns(earliest)} {port}"
        yield f"set_multicycle_path {before} -setup -start -to {port}"
        yield f"set_multicycle_path {before + after - 1} -hold -start -to {port}"

    def _serial_out(self) -> Iterator[str]:
        chain, own, clock, port = self.chain, self.delays["sdo"], self.delays["clk"], self._port("sdo")
        tick, on_falling_edge = 2 * self.schedule.half_tick, chain.profile.sdo_on_falling_edge
        read_after = (self.schedule.half_tick if on_falling_edge else tick) - 1
        latest = clock.most + chain.skew_ps + chain.sdo_latest_ps + own.most
        earliest = clock.least + min(chain.switching[arc].at("min") for arc in ("t_plh", "t_phl")) + own.least
        edge, option = ("falling", " -clock_fall") if on_falling_edge else ("rising", "")
        yield "# SDO: t_PLH and t_PHL. Where ST gives no minimum, the typical delay is taken for it."
        yield f"# It is read only in a detection, {read_after} system cycles after a {edge} edge."
        yield f"set_input_delay -clock stpdp05_led{option} -max {_ns(latest)} {port}"
        yield f"set_input_delay -clock stpdp05_led{option} -min {_ns(earliest)} {port}"
        yield f"set_multicycle_path {read_after} -setup -end -from {port}"
        yield f"set_multicycle_path {tick - 1} -hold -end -from {port}"

    def _port(self, name: str) -> str:
        return f"[get_ports {{{self.ports[name]}}}]"


def _ns(ps: int) -> str:
    return f"{ps / 1000:.3f}"
