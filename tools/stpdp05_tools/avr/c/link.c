// The two pipes to Python.
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "bridge.h"

static FILE *records;

void link_open(void) {
  // simavr prints on the standard output, which must go to the log instead.
  records = fdopen(dup(STDOUT_FILENO), "wb");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  setvbuf(records, NULL, _IOFBF, 1 << 16);
}

int64_t picoseconds(Cycle cycle) { return (unsigned __int128)cycle * 1000000000000u / avr->frequency; }

void tell(int64_t time, enum Kind kind, uint8_t value) {
  fwrite(&time, sizeof time, 1, records);
  fputc(kind, records);
  fputc(value, records);
  fwrite(symbols, 1, wire_count, records);
}

int64_t await_number(void) {
  int64_t number;
  fflush(records);
  if (fread(&number, sizeof number, 1, stdin) != 1) exit(0);
  return number;
}

void remark(enum Remark which) {
  static unsigned made;
  if (!(made >> which & 1)) tell(0, REMARK, which);
  made |= 1u << which;
}
