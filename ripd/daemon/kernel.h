/* The daemon's three conversations with the kernel: it watches links, watches routes, and writes
 * routes. Each open function says what is wrong before it returns false. */
#pragma once

#include <uv.h>

#include "base/buffer.h"
#include "base/vec.h"
#include "route/host.h"

struct daemon;

/* link_watch.c */
struct link_watch {
    struct nl_sock *events, *queries;
    uv_poll_t readable;
    uv_timer_t retry;
};

bool link_watch_open(struct daemon *daemon);
struct link_settings link_settings_read(void *daemon, const char *name, enum family family);

/* route_watch.c */
struct route_watch {
    struct nl_sock *events, *queries;
    uv_poll_t readable;
    uv_timer_t lister;
    bool listing, wanted;
    usec began_at, rested_at;
};

/* Lists the routes once before it returns, so that what an earlier run left is known. */
bool route_watch_open(struct daemon *daemon);

/* For when the kernel may have changed routes without saying so. */
void route_watch_list_soon(struct daemon *daemon);

/* route_writer.c */
enum { BATCH_ROUTES = 256 };

struct route_attempt {
    enum route_change change;
    struct prefix prefix;
};

struct route_failure {
    struct route_attempt attempt;
    struct label why;
};

struct route_writer {
    struct nl_sock *socket;
    struct nl_msg *scratch;
    struct buffer batch;
    size_t count;
    struct route_attempt attempts[BATCH_ROUTES]; /* by sequence number */
    VEC(struct route_failure) failures;
    bool in_doubt; /* of what the kernel now has */
};

bool route_writer_open(struct daemon *daemon);
void route_writer_change(void *daemon, enum route_change change, const struct kernel_route *route);

/* The changes have taken effect, or failed, when this returns. */
void route_writer_flush(struct route_writer *writer);

/* Flushes, and tells the router of failures, which cannot be done while it runs. */
void route_writer_finish_step(struct daemon *daemon);

/* Frees all three, once the loop has closed their handles. */
void kernel_close(struct daemon *daemon);
