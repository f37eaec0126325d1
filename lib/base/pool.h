/* Records of one size, cut from slabs: no header each, as malloc() would add. */
#pragma once

#include "base/util.h"

/* Start with only `record_size` set, a multiple of the size of a pointer. */
struct pool {
    size_t record_size;
    size_t in_use;
    struct pool_link *slabs, *spare;
};

/* A zeroed record, or NULL if memory runs out. */
void *pool_take(struct pool *pool);
void pool_give_back(struct pool *pool, void *record);

/* Frees every record at once. */
void pool_free(struct pool *pool);
