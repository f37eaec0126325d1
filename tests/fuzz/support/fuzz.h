/* What every fuzz target defines, and what it may call. */
#pragma once

#include "base/buffer.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Each target's first inputs, which it hands to fuzz_seed(). It runs, in place of any fuzzing, when
 * FUZZ_SEEDS names a folder for them. */
void fuzz_make_seeds(void);
void fuzz_seed(const void *bytes, size_t size);

/* A failed check aborts, which makes libFuzzer keep the input. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);

/* With FUZZ_TRACE set, the targets tell what they make of an input. */
extern bool fuzz_tracing;
PRINTF_LIKE(1) void fuzz_print_trace(const char *format, ...);
#define TRACE(...) (fuzz_tracing ? fuzz_print_trace(__VA_ARGS__) : (void)0)

/* Text has no control characters but line ends. JSON is one value, with no key twice. */
void require_text(const char *text);
void require_json(const char *text);
void require_answer(const struct buffer *answer, bool json);

/* A copy with no slack after it, so that ASan sees any read beyond. The caller frees it. */
uint8_t *fuzz_exact_copy(const void *bytes, size_t size);
