/* Check, with tests that register themselves. A program runs all of them, or those named. */
#pragma once

#include <check.h>

#include "base/addr.h"
#include "base/buffer.h"
#include "base/text.h"

void test_register(const TTest *test, int rounds);

/* The body runs `rounds` times, with `round` counting from 0. */
#define TEST_EACH(name, rounds)                                                                    \
    static void name(int round);                                                                   \
    __attribute__((constructor)) static void register_##name(void) {                               \
        static const TTest test = {#name, name, __FILE__, __LINE__};                               \
        test_register(&test, (int)(rounds));                                                       \
    }                                                                                              \
    static void name(__attribute__((unused)) int round)

#define TEST(name) TEST_EACH(name, 1)

/* For inner loops: ck_assert() writes to a file each time it passes. */
#define REQUIRE(condition, ...) ((condition) ? (void)0 : ck_abort_msg(__VA_ARGS__))

void assert_contains(const char *text, const char *part);
void assert_lacks(const char *text, const char *part);

struct addr ip(const char *text);
struct prefix net(const char *text);

/* Decodes hexadecimal digits, skipping spaces, and returns how many bytes. */
size_t unhex(const char *text, uint8_t *out);

/* Reads a file of other people's data. If it is absent, reports a skip and returns false. */
bool read_shared_data(const char *name, struct buffer *out);
