/* Cursors over big-endian packets. An overrun sticks, so one check before acting covers all. */
#pragma once

#include <string.h>

#include "base/util.h"

struct wire_reader {
    const uint8_t *next;
    size_t left;
    bool overrun;
};

/* The next `size` bytes, or NULL if the packet ends first. */
static inline const uint8_t *wire_read(struct wire_reader *in, size_t size) {
    if (in->overrun || in->left < size) {
        in->overrun = true;
        return NULL;
    }
    in->next += size;
    in->left -= size;
    return in->next - size;
}

static inline uint8_t wire_read_u8(struct wire_reader *in) {
    const uint8_t *b = wire_read(in, 1);
    return b ? b[0] : 0;
}

static inline uint16_t wire_read_u16(struct wire_reader *in) {
    const uint8_t *b = wire_read(in, 2);
    return (uint16_t)(b ? b[0] << 8 | b[1] : 0);
}

static inline uint32_t wire_read_u32(struct wire_reader *in) {
    const uint8_t *b = wire_read(in, 4);
    return b ? (uint32_t)b[0] << 24 | (uint32_t)b[1] << 16 | (uint32_t)b[2] << 8 | b[3] : 0;
}

struct wire_writer {
    uint8_t *start;
    size_t room;
    size_t used;
    bool overrun;
};

static inline void wire_write(struct wire_writer *out, const void *bytes, size_t size) {
    if (out->overrun || out->room - out->used < size) {
        out->overrun = true;
        return;
    }
    memcpy(out->start + out->used, bytes, size);
    out->used += size;
}

static inline void wire_write_u8(struct wire_writer *out, uint8_t value) {
    wire_write(out, &value, 1);
}

static inline void wire_write_u16(struct wire_writer *out, uint16_t value) {
    wire_write(out, (uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2);
}

static inline void wire_write_u32(struct wire_writer *out, uint32_t value) {
    wire_write_u16(out, (uint16_t)(value >> 16));
    wire_write_u16(out, (uint16_t)value);
}
