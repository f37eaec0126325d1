/* Growable text. A failed allocation sticks, so one check at the end covers every append. */
#pragma once

#include <stdarg.h>

#include "base/util.h"

struct buffer {
    char *data; /* terminated once anything is added */
    size_t size, room;
    bool failed;
};

void buffer_add(struct buffer *buffer, const void *bytes, size_t size);
void buffer_puts(struct buffer *buffer, const char *text);
PRINTF_LIKE(2) void buffer_printf(struct buffer *buffer, const char *format, ...);
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments);

/* The contents; never NULL. */
const char *buffer_text(const struct buffer *buffer);

/* Empties it and keeps the memory. */
void buffer_clear(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

/* Frees a buffer whose text has gone into `whole`, which inherits its failure. */
void buffer_free_part(struct buffer *part, struct buffer *whole);

/* Frees a buffer that may have held a secret. */
void buffer_wipe(struct buffer *buffer);
