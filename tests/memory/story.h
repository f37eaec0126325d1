/* A router's life with every feature in use, in chapters. The victim, node 0, is in a triangle:
 *
 *     node 1 ---- eth0, signed, BFD ---- victim ---- eth1, demand circuit ---- node 2
 *        `--------------------------------------------------------------------'
 */
#pragma once

#include "memory/shortage.h"

extern const char story_config[];

struct chapter {
    const char *name;
    void (*happen)(void);
    struct {
        size_t node;
        const char *prefix, *route;
    } ends_with[4]; /* some of what must hold afterwards, as route_at() words it */
};

extern const struct chapter story[];
extern const size_t story_length;

/* Makes the network, and starts all but the victim. */
void story_begin(void);

/* The victim is at risk for the chapter's first seconds, and then has time to recover. */
void story_tell(const struct chapter *chapter);
