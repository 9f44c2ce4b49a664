"""What the pins are usually called."""

#: What each pin is usually called, in lower case without punctuation.
USUAL_NAMES = {
    "clk": ("clk", "sclk", "sck", "clock", "srclk"),
    "sdi": ("sdi", "mosi", "sin", "din", "ser", "data"),
    "le": ("le", "lat", "latch", "ledm1", "stb", "rck", "rclk", "load"),
    "oe_n": ("oen", "oe", "noe", "oebar", "oel", "oedm2", "oern", "oer", "blank"),
    "oe_g_n": ("oegn", "oeg"),
    "oe_b_n": ("oebn", "oeb"),
    "dm_n": ("dmn", "dm"),
    "dg_n": ("dgn", "dg"),
    "df0": ("df0",),
    "df1": ("df1",),
    "sdo": ("sdo", "miso", "sout"),
}
#: These count only where no signal has one of the names above.
RARER_NAMES = {
    "clk": ("shcp", "dclk", "shiftclk", "shiftclock", "serclk"),
    "sdi": ("ds", "si", "sdin", "sdata", "serin", "serdata", "dat", "copi"),
    "le": ("stcp", "ld", "strobe", "xlat", "latchen", "latchclk"),
    "oe_n": ("blnk", "blanking", "oeneg", "outputenablen", "outenn"),
}
#: These are just as usual for a controller's own inputs.
ALSO_INPUTS = ("clk", "clock", "data", "din", "load")
#: A prefix that begins so speaks of a display.
DISPLAY_PREFIXES = ("led", "hub", "panel", "mat", "disp", "stp")
#: A name may end in one of these, and is then rarer still.
OUTPUT_ENDINGS = ("o", "out", "pin")

#: A HUB75 panel's six lanes: each entry is the signals that carry them, which are equally wide.
SIX_LANES = (
    ("r1", "g1", "b1", "r2", "g2", "b2"),
    ("r0", "g0", "b0", "r1", "g1", "b1"),
    ("rgb0", "rgb1"),
    ("rgb1", "rgb2"),
    ("rgb",),
)
#: The same, where each signal has one colour of both halves.
SIX_LANES_BY_COLOUR = (("r", "g", "b"), ("red", "green", "blue"))
ONE_LANE = (("r",), ("r1",))
#: A row address as a vector, and as single lines from bit 0.
ADDRESSES = ("row", "rows", "addr", "address", "rowaddr", "rowaddress", "a", "abcd", "abcde")
ADDRESS_LINES = (
    tuple("abcde"),
    *(tuple(stem + line for line in lines) for stem in ("row", "addr") for lines in ("abcde", "01234")),
    tuple(f"a{line}" for line in range(5)),
)


def plain(name: str) -> str:
    """A name in lower case and without punctuation, as `USUAL_NAMES` has them."""
    return "".join(filter(str.isalnum, name.lower()))


def usual_names(pin: str, has_green_enable: bool) -> tuple[str, ...]:
    """`oe_b` is the blue enable where there is a green one too. Elsewhere it stands for "OE bar"."""
    if pin == "oe_b_n" and not has_green_enable:
        return ("oebn",)
    bar = ("oeb",) if pin == "oe_n" and not has_green_enable else ()
    return (*USUAL_NAMES[pin], *bar, *RARER_NAMES.get(pin, ()))
