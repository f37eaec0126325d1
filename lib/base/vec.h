/* A growable array of any type. All zeros is an empty one. */
#pragma once

#include <stdlib.h>

#include "base/util.h"

// NOLINTBEGIN(bugprone-macro-parentheses): `type` and `item` form declarations
#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, room;                                                                        \
    }

#define VEC_EACH(type, item, vec)                                                                  \
    for (type *item = (vec)->at; item && item < (vec)->at + (vec)->count; item++)
// NOLINTEND(bugprone-macro-parentheses)

/* Appends a copy of the value. Returns false, and changes nothing, if memory runs out. */
#define VEC_PUSH(vec, ...)                                                                         \
    (vec_reserve(&(vec)->at, &(vec)->room, (vec)->count + 1, sizeof(__typeof__(*(vec)->at))) &&    \
     ((vec)->at[(vec)->count++] = (__VA_ARGS__), true))

/* Removes an item by moving the last one into its place. */
#define VEC_DROP(vec, i) ((vec)->at[i] = (vec)->at[(vec)->count - 1], (vec)->count--)

#define VEC_FREE(vec) (free((vec)->at), (vec)->at = NULL, (vec)->count = (vec)->room = 0)

/* Grows the array that `items` points to until it has room for `wanted` items. */
bool vec_reserve(void *items, size_t *room, size_t wanted, size_t item_size);
