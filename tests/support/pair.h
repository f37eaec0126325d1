/* Two real routers on one link. Node 1 has the networks FAR and FAR6. */
#pragma once

#include "support/site.h"

#define FAR "10.5.0.0/24"
#define FAR6 "2001:db8:5::/64"

struct pair {
    struct segment *link;
    struct port *near, *far, *lan;
};

extern struct pair pair;

/* Starts both with these statements, and runs for a second. */
void pair_begin(const char *near, const char *far);

/* For observer.loses: whatever node 0 sends is lost. */
bool loses_from_near(void *self, const struct port *from, const struct port *to,
                     const struct datagram *datagram);
