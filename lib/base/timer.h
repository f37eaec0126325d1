/* Timers on a clock that the owner advances. The heap's links live inside the timers, so setting
 * one cannot fail. Timers due at the same moment fire in the order in which they were set. */
#pragma once

#include "base/usec.h"

struct timers {
    usec now;
    struct timer *earliest;
    uint64_t settings;
};

struct timer {
    usec at; /* NEVER while it is not set */
    uint64_t order;
    struct timer *child, *sibling, **referrer;
    struct timers *timers;
    void (*fire)(void *owner);
    void *owner;
};

void timer_init(struct timer *timer, struct timers *timers, void (*fire)(void *), void *owner);

/* Sets it for `at`, replacing any earlier setting. NEVER stops it. */
void timer_set(struct timer *timer, usec at);
void timer_set_in(struct timer *timer, usec delay);
void timer_stop(struct timer *timer);

/* Makes it fire at `at`, unless it is already set to fire sooner. */
static inline void timer_hasten(struct timer *timer, usec at) {
    if (at < timer->at) {
        timer_set(timer, at);
    }
}

/* Makes it fire as soon as the present step is over. */
static inline void timer_soon(struct timer *timer) {
    timer_hasten(timer, timer->timers->now);
}

static inline bool timer_is_set(const struct timer *timer) {
    return timer->at != NEVER;
}

static inline usec timers_deadline(const struct timers *timers) {
    return timers->earliest ? timers->earliest->at : NEVER;
}

/* Does the timer's work out of turn, whether or not it is set. */
void timer_fire_now(struct timer *timer);

/* Fires the earliest timer if it is due, and returns whether it was. */
bool timers_fire_one(struct timers *timers);
