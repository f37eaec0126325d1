/* A rate limit with a burst (a token bucket), kept as a single moment. */
#pragma once

#include "base/usec.h"

struct rate {
    usec interval; /* between events, in the long run */
    int burst;     /* events that may come at once after a rest */
};

/* All zeros is rested. */
struct throttle {
    usec rested_at;
};

/* When `events` events in a row will next be allowed. */
static inline usec throttle_opens(const struct throttle *throttle, struct rate rate, int events) {
    return throttle->rested_at - (rate.burst - events) * rate.interval;
}

static inline void throttle_spend(struct throttle *throttle, struct rate rate, usec now) {
    throttle->rested_at = GREATER(throttle->rested_at, now) + rate.interval;
}

/* Counts an event, if one is allowed now. */
static inline bool throttle_allow(struct throttle *throttle, struct rate rate, usec now) {
    if (now < throttle_opens(throttle, rate, 1)) {
        return false;
    }
    throttle_spend(throttle, rate, now);
    return true;
}
