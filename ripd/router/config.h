/* A whole configuration: reading it, and what it holds. */
#pragma once

#include "bfd/bfd.h"
#include "ospf/config.h"
#include "rip/config.h"

struct config {
    struct rip_config *rip, *ripng;
    struct ospf_config ospf;
    struct bfd_config bfd;
    struct keys keys;
    uint32_t kernel_table;
    usec restart_grace; /* NEVER leaves it to the update interval */

    struct buffer text; /* its statements in their standard spelling, with secrets hidden */
    size_t statements;

    /* Set by the host, if it has files. It appends a secret file's bytes, and returns NULL, or why
     * it cannot. `exposed` tells that other users can read the file. */
    const char *(*read_secret)(const char *path, const char *named_in, struct buffer *out,
                               bool *exposed);
    bool file_is_exposed; /* the same, of the file about to be read */
};

/* All defaults; NULL if memory runs out. */
struct config *config_new(void);
void config_free(struct config *config);

/* Adds the statements of a file. */
void config_read(struct config *config, const char *file, unsigned lines_before, const char *bytes,
                 size_t size, struct complaints *complaints);

/* Adds the rest of the parser's line as one statement. */
void config_parse_statement(struct config *config, struct parser *parser);

/* Checks what depends on several statements. Returns whether the whole is free of errors. */
bool config_finish(struct config *config, struct complaints *complaints);

bool config_routes_anything(const struct config *config);

/* Shared with config_key.c. */
void config_parse_key(void *config, struct parser *parser);
