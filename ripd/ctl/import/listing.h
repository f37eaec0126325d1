/* A foreign configuration as a tree: a line that opens a block holds the lines inside it. */
#pragma once

#include "base/buffer.h"
#include "base/vec.h"
#include "ctl/import/words.h"

enum block {
    NO_BLOCK,
    BLOCK_INTERFACE,
    BLOCK_RIP,
    BLOCK_RIPNG,
    BLOCK_OSPF,
    BLOCK_OTHER_ROUTING, /* a protocol or a VRF that is not imported */
    BLOCK_KEY_CHAIN,
    BLOCK_KEY,
    BLOCK_ROUTE_MAP,
    BLOCK_ACCESS_LIST,
};

struct line {
    unsigned number, indent;
    bool negated;       /* it begins with `no`, which `words` leaves out */
    struct words words; /* as the lexer cut them */
    const char *secret; /* all that follows a word such as `key-string`, untouched by the lexer */
    bool undid;         /* it is negated, and took an earlier line out of the tree */

    enum block opens;
    struct line *first, *last; /* inside it */
    struct line *next;         /* in the same block */

    bool understood;
    struct buffer warning;

    struct buffer text; /* what `words` and `secret` point into */
    VEC(const char *) spellings;
};

struct listing {
    VEC(struct line) lines;
    struct line top; /* holds the lines that are in no block */
    bool ios;        /* or else FRR or Quagga */
};

/* Returns NULL, or why the bytes cannot be read. Free the listing either way. */
const char *listing_read(struct listing *listing, const char *bytes, size_t size);
void listing_free(struct listing *listing);

/* Builds the tree from `lines`. */
void listing_arrange(struct listing *listing);

/* The block of the interface with this name, or NULL. */
struct line *listing_interface(const struct listing *listing, const char *name);
bool listing_same_interface(const struct listing *listing, const char *a, const char *b);

/* The name in an `interface` line. */
struct label line_interface(const struct line *line);

/* Whether the line begins with the phrase, and not with `no`. `rest` gets the remaining words. */
bool line_is(const struct line *line, const char *phrase, struct words *rest);

/* The last such line in a block, since a later setting replaces an earlier one; or NULL. */
struct line *line_find(const struct line *block, const char *phrase, struct words *rest);

/* Has the line reported, for this reason. */
void line_warn(struct line *line, const char *reason);
