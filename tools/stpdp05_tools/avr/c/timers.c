// The timers, with their compare outputs and their interrupts. simavr only says where their registers are.
#include <string.h>

#include "avr_timer.h"
#include "bridge.h"

enum Slope { NORMAL, CLEAR_ON_MATCH, FAST_PWM, PHASE_CORRECT, PHASE_AND_FREQUENCY_CORRECT };
enum { TOP_IS_OCRA = -1, TOP_IS_ICR = -2 };
enum Output { DISCONNECTED, TOGGLE, CLEAR, SET };

typedef struct {
  enum Slope slope;
  int top;
} Mode;

// By the WGM bits, as in the datasheet's two tables. The reserved modes count as normal.
static const Mode modes_of_8_bits[8] = {
    {NORMAL, 0xFF}, {PHASE_CORRECT, 0xFF},        {CLEAR_ON_MATCH, TOP_IS_OCRA}, {FAST_PWM, 0xFF},
    {NORMAL, 0xFF}, {PHASE_CORRECT, TOP_IS_OCRA}, {NORMAL, 0xFF},                {FAST_PWM, TOP_IS_OCRA},
};
static const Mode modes_of_16_bits[16] = {
    {NORMAL, 0xFFFF},
    {PHASE_CORRECT, 0xFF},
    {PHASE_CORRECT, 0x1FF},
    {PHASE_CORRECT, 0x3FF},
    {CLEAR_ON_MATCH, TOP_IS_OCRA},
    {FAST_PWM, 0xFF},
    {FAST_PWM, 0x1FF},
    {FAST_PWM, 0x3FF},
    {PHASE_AND_FREQUENCY_CORRECT, TOP_IS_ICR},
    {PHASE_AND_FREQUENCY_CORRECT, TOP_IS_OCRA},
    {PHASE_CORRECT, TOP_IS_ICR},
    {PHASE_CORRECT, TOP_IS_OCRA},
    {CLEAR_ON_MATCH, TOP_IS_ICR},
    {NORMAL, 0xFFFF},
    {FAST_PWM, TOP_IS_ICR},
    {FAST_PWM, TOP_IS_OCRA},
};
// By the CS bits. 0 stands for no clock, or for one from a pin.
static const int dividers[8] = {0, 1, 8, 64, 256, 1024, 0, 0};
static const int dividers_of_timer_2[8] = {0, 1, 8, 32, 64, 128, 256, 1024};
// By timer: the bit of PRR1 and PRR0 that stops it.
static const int power_bits[] = {5, 3, 6, 11, 12, 13};

#define TIMERS 6
#define CHANNELS 3

typedef struct {
  avr_timer_t *layout;
  // TCCRxA and TCCRxB, which lie side by side.
  uint16_t control;
  int channels, max, divider;
  Mode mode;
  int count;
  bool counts_down;
  Cycle next_tick;
  // In PWM, a new OCR waits for the end of the period.
  int compare[CHANNELS];
  bool level[CHANNELS];
} Timer;

static Timer timers[TIMERS];
#define EACH_RUNNING(timer) \
  for (Timer *timer = timers; timer < timers + TIMERS; timer++) \
    if (timer->divider)

static int register_at(uint16_t low, uint16_t high) { return in_force[low] | (high ? in_force[high] << 8 : 0); }

static void load_compares(Timer *timer) {
  for (int at = 0; at < timer->channels; at++)
    timer->compare[at] = register_at(timer->layout->comp[at].r_ocr, timer->layout->comp[at].r_ocrh);
}

static int top_of(const Timer *timer) {
  if (timer->mode.top == TOP_IS_ICR) return register_at(timer->layout->r_icr, timer->layout->r_icrh);
  return timer->mode.top == TOP_IS_OCRA ? timer->compare[0] : timer->mode.top;
}

static enum Output output_of(const Timer *timer, int channel) {
  enum Output output = in_force[timer->control] >> (6 - 2 * channel) & 3;
  bool may_toggle = timer->mode.slope < FAST_PWM || (channel == 0 && timer->mode.top < 0);
  return output == TOGGLE && !may_toggle ? DISCONNECTED : output;
}

// A match acts as the COM bits say on the way up. On the way down, and at BOTTOM, it is the other way round.
static void act(Timer *timer, int channel, bool is_reversed) {
  enum Output output = output_of(timer, channel);
  if (output == TOGGLE) timer->level[channel] ^= !is_reversed || timer->mode.slope != FAST_PWM;
  if (output >= CLEAR) timer->level[channel] = (output == SET) != is_reversed;
}

static void match(Timer *timer, bool is_reversed) {
  for (int at = 0; at < timer->channels; at++) {
    if (timer->count != timer->compare[at]) continue;
    avr_raise_interrupt(avr, &timer->layout->comp[at].interrupt);
    act(timer, at, is_reversed);
  }
}

static void tick_upwards(Timer *timer) {
  bool is_at_top = timer->count == top_of(timer), is_pwm = timer->mode.slope == FAST_PWM;
  match(timer, false);
  if (is_at_top && timer->mode.top == TOP_IS_ICR) avr_raise_interrupt(avr, &timer->layout->icr);
  if (is_pwm ? is_at_top : timer->count == timer->max) avr_raise_interrupt(avr, &timer->layout->overflow);
  timer->count = is_at_top ? 0 : (timer->count + 1) & timer->max;
  if (!is_pwm || timer->count) return;
  load_compares(timer);
  for (int at = 0; at < timer->channels; at++) act(timer, at, true);
}

static void tick_up_and_down(Timer *timer) {
  timer->count = (timer->count + (timer->counts_down ? -1 : 1)) & timer->max;
  if (timer->count == 0) {
    timer->counts_down = false;
    if (timer->mode.slope == PHASE_AND_FREQUENCY_CORRECT) load_compares(timer);
    avr_raise_interrupt(avr, &timer->layout->overflow);
  } else if (timer->count == top_of(timer)) {
    timer->counts_down = true;
    if (timer->mode.top == TOP_IS_ICR) avr_raise_interrupt(avr, &timer->layout->icr);
    if (timer->mode.slope == PHASE_CORRECT) load_compares(timer);
    // The period is symmetric about BOTTOM, so an output begins it as if it had matched on the way up.
    for (int at = 0; at < timer->channels; at++)
      if (output_of(timer, at) >= CLEAR) act(timer, at, timer->compare[at] >= timer->count);
  }
  match(timer, timer->counts_down);
}

// The next ticks that only count, since neither their old nor their new count means anything.
static int quiet_ticks(const Timer *timer) {
  int marks[3 + CHANNELS] = {0, timer->max, top_of(timer)}, nearest = timer->max;
  memcpy(marks + 3, timer->compare, sizeof timer->compare);
  for (int at = 0; at < 3 + timer->channels; at++) {
    int distance = timer->counts_down ? timer->count - marks[at] : marks[at] - timer->count;
    if (distance >= 0 && distance < nearest) nearest = distance;
  }
  return nearest ? nearest - 1 : 0;
}

Cycle timers_next_event(void) {
  Cycle next = NEVER;
  EACH_RUNNING(timer) {
    Cycle due = timer->next_tick + (Cycle)quiet_ticks(timer) * timer->divider;
    if (due < next) next = due;
  }
  return next;
}

static bool has_an_output(const Timer *timer) {
  for (int at = 0; at < timer->channels; at++)
    if (output_of(timer, at) != DISCONNECTED) return true;
  return false;
}

void timers_run_to(Cycle now) {
  // Only in the lightest sleep does their clock go on.
  bool has_clock = avr->state == cpu_Running || !(avr->data[SMCR] & 0x0E);
  EACH_RUNNING(timer) while (timer->next_tick <= now) {
    Cycle ticks = (now - timer->next_tick) / timer->divider + 1, quiet = quiet_ticks(timer);
    if (!has_clock && has_an_output(timer)) remark(PWM_IN_SLEEP);
    if (has_clock && quiet) {
      ticks = quiet < ticks ? quiet : ticks;
      timer->count += timer->counts_down ? -(int)ticks : (int)ticks;
    } else if (has_clock) {
      ticks = 1;
      (timer->mode.slope >= PHASE_CORRECT ? tick_up_and_down : tick_upwards)(timer);
    }
    timer->next_tick += ticks * timer->divider;
  }
}

bool timer_drives(int number, int channel, bool *level) {
  if (output_of(&timers[number], channel) == DISCONNECTED) return false;
  *level = timers[number].level[channel];
  return true;
}

static bool is_off(const Timer *timer) { return register_at(PRR0, PRR1) >> power_bits[timer - timers] & 1; }

static void configure(Timer *timer, Cycle now) {
  int select = in_force[timer->control + 1] & 7;
  int wgm = (in_force[timer->control] & 3) | (in_force[timer->control + 1] >> 1 & 12);
  timer->mode = timer->max == 0xFF ? modes_of_8_bits[wgm & 7] : modes_of_16_bits[wgm];
  timer->divider = (timer == &timers[2] ? dividers_of_timer_2 : dividers)[select];
  if (avr_regbit_get(avr, timer->layout->as2)) timer->divider = 0;
  if (select && !timer->divider) remark(OUTSIDE_CLOCK);
  if (is_off(timer)) timer->divider = 0;
  // The prescaler runs free.
  if (timer->divider) timer->next_tick = now - now % timer->divider + timer->divider;
  if (timer->mode.slope < PHASE_CORRECT) timer->counts_down = false;
  if (timer->mode.slope < FAST_PWM) load_compares(timer);
}

static void on_write(uint16_t address, Cycle now) {
  for (Timer *timer = timers; timer < timers + TIMERS; timer++) {
    if (!timer->layout) continue;
    if (address == timer->layout->r_tcnt) timer->count = register_at(address, timer->layout->r_tcnth);
    if ((address == timer->control || address == timer->control + 1) && is_off(timer)) remark(TIMER_IS_OFF);
    configure(timer, now);
  }
}

static uint8_t on_read(avr_t *avr, avr_io_addr_t address, void *layout) {
  Timer *timer = &timers[((avr_timer_t *)layout)->name - '0'];
  timers_run_to(avr->cycle);
  if (timer->layout->r_tcnth) avr->data[timer->layout->r_tcnth] = timer->count >> 8;
  return timer->count;
}

static void take_over(uint16_t address) {
  if (!address) return;
  avr->io[AVR_DATA_TO_IO(address)].w.c = NULL;
  watch_writes(address, on_write);
}

void timers_open(void) {
  watch_writes(PRR0, on_write);
  watch_writes(PRR1, on_write);
  for (avr_io_t *module = NULL; (module = next_module(module, "timer"));) {
    avr_timer_t *layout = (avr_timer_t *)module;
    Timer *timer = &timers[layout->name - '0'];
    *timer = (Timer){.layout = layout, .control = layout->wgm[0].reg, .max = layout->r_tcnth ? 0xFFFF : 0xFF};
    while (timer->channels < CHANNELS && layout->comp[timer->channels].r_ocr)
      take_over(layout->comp[timer->channels++].r_ocr);
    layout->mode.top = avr_timer_wgm_reg_icr;  // Or simavr would capture its own count, which stands still.
    take_over(timer->control);
    take_over(timer->control + 1);
    take_over(layout->r_tcnt);
    take_over(layout->r_icr);
    avr->io[AVR_DATA_TO_IO(layout->r_tcnt)].r.c = on_read;
  }
}
