/* What the benchmark's instruments share. Any failure ends the program with a message. */
#ifndef BENCH_TOOL_H
#define BENCH_TOOL_H

#include <err.h>
#include <limits.h>
#include <netlink/netlink.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

static inline int64_t tool_clock_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline int tool_number(const char *text) {
    char *end = NULL;
    long value = strtol(text, &end, 10);
    if (end == text || *end != '\0' || value < 0 || value > INT_MAX) {
        errx(2, "not a number: %s", text);
    }
    return (int)value;
}

/* Takes the result of a libnl call. */
static inline void tool_check(int result, const char *what) {
    if (result < 0) {
        errx(1, "%s: %s", what, nl_geterror(result));
    }
}

/* Connects in the current network namespace; the caller frees the socket. */
static inline struct nl_sock *tool_netlink(void) {
    struct nl_sock *sock = nl_socket_alloc();
    if (sock == NULL) {
        errx(1, "out of memory");
    }
    nl_socket_disable_seq_check(sock);
    tool_check(nl_connect(sock, NETLINK_ROUTE), "netlink");
    return sock;
}

#endif
