"""A controller that plays its style on a row of `Chip`s, and notes what it meant them to do."""

from typing import NamedTuple

from stpdp05 import pins
from stpdp05.parts import layout

from .style import NS, US
from plain.history import ENTER, RESUME, Cascade, levels_of


class Intent(NamedTuple):
    """At `time`, the controller takes `word` for its latched "picture", or for the "faults" that it read."""

    time: int
    kind: str
    word: int


class Controller:
    """`mistake` names one of MISTAKES, or is None. It strikes in one frame, or in all from that one on."""

    def __init__(self, style, mistake, draw):
        self._style, self._chain, self._mistake, self._draw = style, style.chain, mistake, draw
        self._first_wrong_frame = draw.randrange(style.frames - 3)
        if mistake == "short OE over a clock":
            self._first_wrong_frame += 1  # Nothing is dimmed before the first frame.
        self._strikes_once = draw.random() < 0.3
        self._shortfall = draw.choice([1, NS, 4 * NS])
        self._frame = -1
        self.faulty = draw.getrandbits(self._chain.bits) & draw.getrandbits(self._chain.bits) | 2
        self._chips = Cascade(self._chain)
        self._chips.surround(self.faulty)
        self.time, self._level, self._unknown, self._rows = 0, pins.IDLE, 0, {}
        self._last_rise = -US
        self.intents = []
        #: From when to when a detection takes over the LEDs.
        self.detections = []
        self._run()

    @property
    def rows(self):
        return [(time, level, unknown) for time, (level, unknown) in sorted(self._rows.items())]

    def _always(self, mistake):
        return self._mistake == mistake

    def _from_now_on(self, mistake):
        return self._mistake == mistake and self._frame >= self._first_wrong_frame

    def _now(self, mistake):
        return self._from_now_on(mistake) and not (
            self._strikes_once and self._frame > self._first_wrong_frame
        )

    def _run(self):
        style = self._style
        self._set(pins.CLK, style.clock_idles_high)
        self._set(pins.LE, self._always("LE idles high"))
        self._enable(self._always("OE low at boot"), wait=US)
        detect_after = self._draw.randrange(style.frames - 2)
        for self._frame in range(style.frames):
            # Every colour has a one, so that no frame is dark by design.
            picture = self._draw.getrandbits(self._chain.bits) | 0x010101 & self._chain.all_channels
            self._show(picture)
            if style.detection and self._frame == detect_after:
                self._detect(picture)
        self._set(0, 0)

    # The pins

    def _set(self, mask, high, wait=0):
        self._level = self._level | mask if high else self._level & ~mask
        self._rows[self.time] = (self._level & ~self._unknown, self._unknown)
        if wait:
            self._chips.apply(levels_of(self._level))
            self._chips.wait(wait)
            self.time += wait

    def _pause(self, ps):
        self._set(0, 0, ps)

    def _enable(self, on, wait=0):
        if self._always("no OE") or self._from_now_on("OE stops"):
            on = False
        self._set(sum(self._chain.profile.enables), not on, wait)

    def _phases(self):
        style, least = self._style, self._chain.profile.minimums
        if self._now("fast clock"):
            period = self._chain.shortest_period.ps - self._shortfall
            return period - period // 2, period // 2
        if self._now("short clock pulse"):
            return style.low + style.high, least.t_wclk - self._shortfall
        if style.sender == "bit-bang":
            interrupt = 20 * US if self._draw.random() < 0.02 else 0
            return style.low + self._draw.randrange(100 * NS) + interrupt, style.high + self._draw.randrange(
                100 * NS
            )
        return style.low, style.high

    def _clock(self, bit, le=False):
        """SDI, and LE if it is wanted, move as CLK falls."""
        low, high = self._phases()
        self._set(pins.CLK, False)
        if le:
            self._latch_level(True)
        if self._now("late data"):
            setup = self._chain.profile.minimums.t_setup_d - self._shortfall
            self._pause(low - setup)
            self._set(pins.SDI, bit, setup)
        elif self._now("data moves with the clock") or self._now("data a clock late"):
            self._pause(low)
        else:
            self._set(pins.SDI, bit, low)
        self._last_rise = self.time
        self._set(pins.CLK, True)
        if self._now("data a clock late"):
            self._pause(high)
            self._set(pins.SDI, bit, NS)
            return
        self._set(pins.SDI, bit)
        if le and self._now("LE falls with the clock"):
            self._pause(self._shortfall)
            self._latch_level(False)
        self._pause(high)

    def _idle_clock(self):
        self._set(pins.CLK, self._style.clock_idles_high)

    def _latch_level(self, high):
        is_lost = self._always("no LE") or self._from_now_on("LE stops")
        is_lost |= self._always("an LE is lost") and self._frame == self._first_wrong_frame
        self._set(pins.LE, self._always("LE idles high") or (high and not is_lost))

    def _latch(self):
        style, least = self._style, self._chain.profile.minimums
        if self._now("early LE"):
            # The last clock is still high, so LE goes back into the trace.
            self._rows[self._last_rise + least.t_setup_l - self._shortfall] = (self._level | pins.LE, 0)
        else:
            self._idle_clock()
            self._pause(max(self._last_rise + style.latch_setup - self.time, 0))
        self._latch_level(True)
        self._pause(least.t_wlat - self._shortfall if self._now("short LE") else style.latch_width)
        if self._now("a clock inside LE"):
            self._clock(0)
        self._latch_level(False)
        self._idle_clock()

    # Frames

    def _bits_of(self, picture):
        chain = self._chain
        words = layout.split(
            chain, layout.to_wire(chain, "BGR" if chain.profile.colour_orders else "", picture)
        )
        words = words if self._now("reversed chips") else words[::-1]
        texts = [f"{word:0{chain.profile.channels}b}" for word in words]
        bits = [int(bit) for text in texts for bit in (text[::-1] if self._now("reversed bits") else text)]
        if self._now("inverted data"):
            return [1 - bit for bit in bits]
        if self._now("a clock too few"):
            return bits[:-1]
        return [*bits, 0] if self._now("a clock too many") else bits

    def _send(self, picture, dimming=False):
        style, bits = self._style, self._bits_of(picture)
        pulse_at = self._draw.randrange(1, 8) if dimming else None
        for index, bit in enumerate(bits):
            left = len(bits) - index
            if index and index % 8 == 0:
                if self._now("LE after each byte") or (self._always("LE a byte early") and left == 8):
                    self._latch()
                if style.sender == "spi":
                    self._idle_clock()
                    self._pause(3 * style.low)
            self._unknown = pins.SDI if self._now("undriven SDI") and index == 3 else 0
            if index == pulse_at:
                self._dim_over(bit)
            else:
                self._clock(bit, le=style.latch == "during" and left == 1)
        if style.latch == "during":
            self._pause(style.latch_width)
            self._latch_level(False)
            self._idle_clock()
        elif self._always("LE a byte early"):
            self._idle_clock()
        else:
            self._latch()
        self._pause(self._chain.switching["t_phl1"].max + self._chain.switching["t_phl2"].max)

    def _dim_over(self, bit):
        """An OE pulse around one clock. With the clocks about it, it spells a resume key."""
        style, t_wen = self._style, self._chain.profile.minimums.t_wen
        width = t_wen - self._shortfall if self._now("short OE over a clock") else style.oe_width
        self._set(pins.CLK, False)
        self._set(pins.SDI, bit, style.low)
        self._enable(True, width // 2)
        self._set(pins.CLK, True, width - width // 2)
        self._enable(False, style.high)

    def _show(self, picture):
        style = self._style
        self._send(picture, dimming=style.lighting == "dimmed" and self._frame > 0)
        self.intents.append(Intent(self.time, "picture", picture))
        self._light()

    def _light(self):
        style, t_wen = self._style, self._chain.profile.minimums.t_wen
        self._enable(True, t_wen - self._shortfall if self._now("short OE") else style.oe_width)
        self._enable(style.lighting == "steady", style.rest)

    # Detection

    def _key(self, samples):
        half = max(self._style.low, self._style.high, self._chain.profile.minimums.t_wen // 2)
        for oe, le in samples:
            self._set(pins.CLK, False)
            self._set(pins.OE_N, oe)
            self._latch_level(le)
            self._pause(half)
            self._set(pins.CLK, True, half)
        self._idle_clock()

    def _change_mode(self, enter):
        if self._always("no enter" if enter else "no resume"):
            return
        if self._style.detection == "key":
            self._key(ENTER if enter else RESUME)
        else:
            self._set(pins.DM_N, not enter, 100 * NS)

    def _window(self):
        began, clocks = (
            self.time,
            {"window without clocks": 0, "window with one clock": 1}.get(self._mistake, 3),
        )
        self._enable(not self._always("no window"))
        for number in range(1, clocks + 1):
            if number == 3 and not self._always("short window"):
                self._pause(max(began + US - self._style.low - self.time, 0))
            self._clock(1)
        self._pause(self._draw.choice([200 * NS, 2 * US]))
        self._enable(False, 100 * NS)

    def _read_out(self):
        chain, status = self._chain, 0
        for _ in range(chain.bits):
            self._set(pins.CLK, False, NS)
            before_the_edge = self._chips.sdo
            self._clock(0)
            self._set(pins.CLK, False, 60 * NS)
            status = status << 1 | (
                before_the_edge if self._always("read-out of a TI part") else self._chips.sdo
            )
        healthy = layout.to_channels(chain, "BGR" if chain.profile.colour_orders else "", status)
        return healthy if self._always("inverted status") else healthy ^ chain.all_channels

    def _detect(self, picture):
        began = self.time
        self._enable(False, 100 * NS)
        self._change_mode(enter=True)
        self._send(picture if self._always("dark window") else self._chain.all_channels)
        self._window()
        if self._always("second window"):
            self._read_out()
            self._window()
        faults = self._read_out()
        self.intents.append(Intent(self.time, "faults", faults))
        self._change_mode(enter=False)
        if not self._always("picture not restored"):
            self._send(picture)
        self.detections.append((began, self.time))
        self.intents.append(Intent(self.time, "picture", picture))
        self._light()
