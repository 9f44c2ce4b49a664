"""Every rule's severity, source and likely cure."""

from typing import NamedTuple

ERROR, WARNING, INCONCLUSIVE = "error", "warning", "inconclusive"


class Rule(NamedTuple):
    severity: str
    #: The key into `Profile.sources`; empty where no table states the rule.
    topic: str
    cure: str


_SPI = "Move SDI on the falling CLK edge: SPI mode 0 or 3, never SPI mode 1 or 2."

RULES = {
    "f_clk": Rule(ERROR, "timing", "Slow the clock, or find the glitch on CLK."),
    "t_wclk": Rule(ERROR, "timing", "Slow the clock or even out its duty cycle."),
    "t_wlat": Rule(ERROR, "timing", "Hold LE high for longer."),
    "t_wen": Rule(ERROR, "timing", "Lengthen the shortest OE pulse, or round the lowest brightness to zero."),
    "t_setup_d": Rule(ERROR, "timing", _SPI),
    "t_hold_d": Rule(ERROR, "timing", _SPI),
    "t_setup_l": Rule(ERROR, "timing", "Wait longer between the last rising CLK edge and LE."),
    "t_rise_fall": Rule(ERROR, "switching", "Drive CLK from a push-pull output, or add a Schmitt buffer."),
    "unknown_level": Rule(ERROR, "", "Reset the register that drives the pin, and keep driving it."),
    "detect_window": Rule(
        ERROR, "detection", "Give the last OE-low clock at least 1 us after the outputs come on."
    ),
    "detect_repeat": Rule(ERROR, "keys", "Send the resume key, then the enter key, before each detection."),
    "no_activity": Rule(ERROR, "", "Check which signal is bound to CLK, and that the run is long enough."),
    "no_frame": Rule(ERROR, "truth", "Pulse LE after each word, and check which signal is bound to LE."),
    "sdo_mismatch": Rule(
        ERROR, "truth", "Check the part, the chain length and the wiring between the chips."
    ),
    "output_mismatch": Rule(ERROR, "truth", "The chip under test differs from the reference."),
    "propagation": Rule(ERROR, "switching", "The chip under test differs from the switching table."),
    "rating": Rule(ERROR, "ratings", "Keep the board within the ratings."),
    "logic_level": Rule(ERROR, "timing", "Add a level shifter, or run the chip from the host's supply."),
    "frame_length": Rule(WARNING, "truth", "Pulse LE once, after the whole chain's bits."),
    "clock_while_latch_open": Rule(
        WARNING,
        "truth",
        "LE is a level, not an edge as on a 74HC595: idle it low and pulse it while CLK rests.",
    ),
    "enable_before_first_latch": Rule(WARNING, "", "Keep OE high from reset until a frame is latched."),
    "ghosting": Rule(WARNING, "switching", "Wait for the latch's turn-off delay before OE falls."),
    "row_while_lit": Rule(
        WARNING, "switching", "Raise OE, wait for the outputs to turn off, and only then change the row."
    ),
    "key_pulse": Rule(WARNING, "timing", "Slow the clock during keys: ST exempts no pulse from t_wEN."),
    "key_cut_off": Rule(WARNING, "timing", "Let the trace cover the whole detection, or lengthen the pulse."),
    "never_lit": Rule(WARNING, "truth", "Lower OE to show a frame. It is active low: check its polarity."),
    "latch_inside_burst": Rule(
        WARNING, "truth", "Wait until the last byte has left the SPI peripheral before you pulse LE."
    ),
    "glitch": Rule(
        WARNING, "", "A board may have a runt pulse there. Drive the pin from a flip-flop, not from gates."
    ),
    "ringing": Rule(WARNING, "", "Damp the line with a resistor in series at the host, or shorten it."),
    "cascade_hold": Rule(WARNING, "switching", "The conflict is the datasheet's; no clock rate cures it."),
    "detect_not_all_on": Rule(
        WARNING, "detection", "Latch all ones and lower every OE: a dark channel reads faulty."
    ),
    "detect_clocks": Rule(
        WARNING, "detection", "Give two clocks after OE falls, and a third 1 us after it fell."
    ),
    "detect_no_status": Rule(
        WARNING, "detection", "In detection mode, hold OE low for two clocks, and for a third after 1 us."
    ),
    "detect_not_resumed": Rule(
        WARNING,
        "keys",
        "Send the resume key. If the enter key was an accident, keep CLK still while LE is high.",
    ),
    "led_supply": Rule(
        WARNING, "detection", "Change the LED supply, or drop the excess in a series resistor."
    ),
    "junction_temperature": Rule(WARNING, "thermal", "Lower the LED supply, the current or the duty cycle."),
}
