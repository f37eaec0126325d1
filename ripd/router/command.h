/* The commands that ripctl sends to a daemon. Both ends parse them with this. */
#pragma once

#include "base/addr.h"
#include "base/buffer.h"

enum verb {
    SHOW_ROUTES,
    SHOW_NEIGHBORS,
    SHOW_INTERFACES,
    SHOW_COUNTERS,
    SHOW_STATUS,
    SHOW_CONFIG,
    WHY,
    DOCTOR,
    METRICS,
    MONITOR,
    RELOAD,
};

struct command {
    enum verb verb;
    bool json;
    bool all;
    struct prefix prefix; /* has no family unless one was given */
    bool is_address;      /* given without a length */
};

/* Words may be cut to any unambiguous start. On failure, appends what is wrong to `error`. */
bool command_parse(const char *const *words, size_t count, struct command *out,
                   struct buffer *error);

/* The position of the name that `word` begins, or -1 with `error` appended to. */
int command_match(const char *word, const char *const *names, size_t count, const char *what,
                  struct buffer *error);

/* On the control socket a command is one line. */
void command_write(const struct command *command, struct buffer *line);
bool command_read(char *line, struct command *out, struct buffer *error);
