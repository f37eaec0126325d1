#include "fuzz/support/fuzz.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

bool fuzz_tracing;

int LLVMFuzzerInitialize(const int *argc, char ***argv);

int LLVMFuzzerInitialize(const int *argc, char ***argv) {
    (void)argc;
    (void)argv;
    fuzz_tracing = getenv("FUZZ_TRACE") != NULL;
    const char *folder = getenv("FUZZ_SEEDS");
    if (folder) {
        REQUIRE(chdir(folder) == 0);
        fuzz_make_seeds();
        _exit(EXIT_SUCCESS);
    }
    return 0;
}

void fuzz_seed(const void *bytes, size_t size) {
    static unsigned count;
    FILE *file = fopen(label_printf("seed-%u", count++).text, "wbe");
    REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void fuzz_fail(const char *file, int line, const char *condition) {
    dprintf(STDERR_FILENO, "%s:%d: failed: %s\n", file, line, condition);
    abort();
}

void fuzz_print_trace(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vdprintf(STDERR_FILENO, format, arguments);
    va_end(arguments);
    dprintf(STDERR_FILENO, "\n");
}

void require_text(const char *text) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        REQUIRE((*c >= ' ' && *c != 0x7f) || *c == '\n');
    }
}

void require_json(const char *text) {
    json_error_t error;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!value) {
        fuzz_fail(text, error.position, error.text);
    }
    json_decref(value);
}

void require_answer(const struct buffer *answer, bool json) {
    TRACE("%s", buffer_text(answer));
    REQUIRE(!answer->failed);
    if (json) {
        require_json(buffer_text(answer));
    } else {
        require_text(buffer_text(answer));
    }
}

uint8_t *fuzz_exact_copy(const void *bytes, size_t size) {
    uint8_t *copy = malloc(size); // NOLINT(clang-analyzer-optin.portability.UnixAPI): 0 is meant
    REQUIRE(copy);
    return memcpy(copy, bytes, size);
}

/* The linker puts this in place of memcmp(). libFuzzer records every call of the real one in search
 * of magic strings, which for the keys of an index is useless, and takes a third of the time. */
int fuzz_compare(const uint8_t *a, const uint8_t *b, size_t size) __asm__("__wrap_memcmp");

int fuzz_compare(const uint8_t *a, const uint8_t *b, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (a[i] != b[i]) {
            return a[i] - b[i];
        }
    }
    return 0;
}
