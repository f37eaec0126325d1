/* Logs each of doctor's findings once when it starts, and once when it ends. */
#pragma once

#include "base/timer.h"
#include "router/findings.h"

struct health {
    struct router *router;
    struct timer timer;
    struct survey survey;
    struct findings logged;
};

void health_init(struct health *health, struct router *router);
void health_free(struct health *health);
