#include "base/buffer.h"

#include <stdio.h>
#include <string.h>

#include "base/vec.h"

static bool make_room(struct buffer *buffer, size_t more) {
    size_t wanted = GREATER(buffer->size + more + 1, 128);
    buffer->failed = buffer->failed || !vec_reserve(&buffer->data, &buffer->room, wanted, 1);
    return !buffer->failed;
}

void buffer_add(struct buffer *buffer, const void *bytes, size_t size) {
    if (size > 0 && make_room(buffer, size)) {
        memcpy(buffer->data + buffer->size, bytes, size);
        buffer->size += size;
        buffer->data[buffer->size] = '\0';
    }
}

void buffer_puts(struct buffer *buffer, const char *text) {
    buffer_add(buffer, text, strlen(text));
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(NULL, 0, format, arguments);
    if (size > 0 && make_room(buffer, (size_t)size)) {
        vsnprintf(buffer->data + buffer->size, (size_t)size + 1, format, again);
        buffer->size += (size_t)size;
    }
    va_end(again);
}

void buffer_printf(struct buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

const char *buffer_text(const struct buffer *buffer) {
    return buffer->size > 0 ? buffer->data : "";
}

void buffer_clear(struct buffer *buffer) {
    buffer->size = 0;
}

void buffer_free(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){0};
}

void buffer_free_part(struct buffer *part, struct buffer *whole) {
    whole->failed |= part->failed;
    buffer_free(part);
}

void buffer_wipe(struct buffer *buffer) {
    if (buffer->data) {
        explicit_bzero(buffer->data, buffer->room);
    }
    buffer_free(buffer);
}
