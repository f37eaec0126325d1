/* A pairing heap: each timer is due no later than any of its children. */
#include "base/timer.h"

static void attach(struct timer **referrer, struct timer *timer) {
    *referrer = timer;
    if (timer) {
        timer->referrer = referrer;
    }
}

/* Joins two heaps, whose roots' siblings are forgotten. */
static struct timer *meld(struct timer *a, struct timer *b) {
    if (!a || !b) {
        return a ? a : b;
    }
    bool a_first = a->at != b->at ? a->at < b->at : a->order < b->order;
    struct timer *root = a_first ? a : b;
    struct timer *child = a_first ? b : a;
    attach(&child->sibling, root->child);
    attach(&root->child, child);
    return root;
}

/* Joins a row of siblings: in pairs first, which keeps the heap shallow. */
static struct timer *meld_siblings(struct timer *first) {
    struct timer *pairs = NULL;
    while (first) {
        struct timer *second = first->sibling;
        struct timer *rest = second ? second->sibling : NULL;
        struct timer *pair = meld(first, second);
        pair->sibling = pairs;
        pairs = pair;
        first = rest;
    }
    struct timer *root = NULL;
    while (pairs) {
        struct timer *rest = pairs->sibling;
        root = meld(root, pairs);
        pairs = rest;
    }
    return root;
}

static void add_to_heap(struct timers *timers, struct timer *heap) {
    attach(&timers->earliest, meld(timers->earliest, heap));
    if (timers->earliest) {
        timers->earliest->sibling = NULL;
    }
}

void timer_init(struct timer *timer, struct timers *timers, void (*fire)(void *), void *owner) {
    *timer = (struct timer){.at = NEVER, .timers = timers, .fire = fire, .owner = owner};
}

void timer_stop(struct timer *timer) {
    if (timer_is_set(timer)) {
        attach(timer->referrer, timer->sibling);
        add_to_heap(timer->timers, meld_siblings(timer->child));
        timer->at = NEVER;
        timer->child = timer->sibling = NULL;
    }
}

void timer_set(struct timer *timer, usec at) {
    timer_stop(timer);
    if (at != NEVER) {
        timer->at = GREATER(at, timer->timers->now);
        timer->order = timer->timers->settings++;
        add_to_heap(timer->timers, timer);
    }
}

void timer_set_in(struct timer *timer, usec delay) {
    timer_set(timer, timer->timers->now + delay);
}

void timer_fire_now(struct timer *timer) {
    timer_stop(timer);
    timer->fire(timer->owner);
}

bool timers_fire_one(struct timers *timers) {
    struct timer *timer = timers->earliest;
    if (!timer || timer->at > timers->now) {
        return false;
    }
    timer_fire_now(timer);
    return true;
}
