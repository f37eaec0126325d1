/* Puts each line into its block. Indentation is a habit there, not a rule, so a line's first word
 * decides, and indentation only settles the lines whose first word is unknown. */
#include "ctl/import/listing.h"

#define ROUTER_WORDS                                                                               \
    "network|neighbor|version|timers|passive-interface|redistribute|default-information|"          \
    "default-metric|distance|distribute-list|offset-list|route-map|route|allow-ecmp|bfd|"          \
    "maximum-paths|auto-summary|aggregate-address|validate-update-source|split-horizon|"           \
    "poison-reverse|area|router-id|ospf|bgp"

/* The first words of the lines that each block may hold. */
static const char *const vocabulary[] = {
    [BLOCK_INTERFACE] = "ip|ipv6|shutdown|description|vrf|bfd",
    [BLOCK_RIP] = ROUTER_WORDS,
    [BLOCK_RIPNG] = ROUTER_WORDS,
    [BLOCK_OSPF] = ROUTER_WORDS "|auto-cost|log-adjacency-changes",
    [BLOCK_OTHER_ROUTING] = ROUTER_WORDS,
    [BLOCK_KEY_CHAIN] = "key|description",
    [BLOCK_KEY] = "key-string|accept-lifetime|send-lifetime|cryptographic-algorithm",
    [BLOCK_ROUTE_MAP] = "match|set|call|on-match|continue|description",
    [BLOCK_ACCESS_LIST] = "permit|deny|remark|sequence|seq",
};

/* Where the next line may go. */
struct nesting {
    struct line *block;
    struct line *outer;          /* the key chain of a key, or the router of an address family */
    unsigned indent;             /* of the line that opened `block` */
    const struct line *stranger; /* an unknown line, which may open a block of its own */
};

static enum block block_opened_by(struct words words) {
    const char *name;
    if (take(&words, "router rip")) {
        return at_end(words) ? BLOCK_RIP : BLOCK_OTHER_ROUTING;
    }
    if (take(&words, "router ripng")) {
        return at_end(words) ? BLOCK_RIPNG : BLOCK_OTHER_ROUTING;
    }
    if (take(&words, "ipv6 router rip")) {
        return BLOCK_RIPNG;
    }
    if (take(&words, "router ospf")) {
        return mentions(words, "vrf") ? BLOCK_OTHER_ROUTING : BLOCK_OSPF;
    }
    if (begins(words, "router") || begins(words, "ipv6 router ospf|eigrp")) {
        return BLOCK_OTHER_ROUTING;
    }
    if (take(&words, "route-map")) {
        take_word(&words, &name);
        return begins(words, "in|out") ? NO_BLOCK : BLOCK_ROUTE_MAP;
    }
    if (take(&words, "ip access-list standard|extended") || take(&words, "ipv6 access-list")) {
        return take_word(&words, &name) && at_end(words) ? BLOCK_ACCESS_LIST : NO_BLOCK;
    }
    if (take(&words, "bfd")) {
        return at_end(words) ? BLOCK_OTHER_ROUTING : NO_BLOCK;
    }
    if (take(&words, "key chain")) {
        return BLOCK_KEY_CHAIN;
    }
    return take(&words, "interface") ? BLOCK_INTERFACE : NO_BLOCK;
}

static bool is_global(struct words words) {
    return begins(words, "access-list") || block_opened_by(words) != NO_BLOCK ||
           begins(words, "ip|ipv6 access-list|prefix-list|route|protocol") ||
           begins(words, "ip default-network|default-gateway|community-list|as-path");
}

bool listing_same_interface(const struct listing *listing, const char *a, const char *b) {
    if (!listing->ios) {
        return strcmp(a, b) == 0;
    }
    /* Fa0/0 is FastEthernet0/0. */
    size_t a_kind = strcspn(a, "0123456789");
    size_t b_kind = strcspn(b, "0123456789");
    return strncasecmp(a, b, LESSER(a_kind, b_kind)) == 0 && strcmp(a + a_kind, b + b_kind) == 0;
}

struct label line_interface(const struct line *line) {
    struct words words = {line->words.at + 1};
    struct label name;
    take_interface(&words, &name);
    return name;
}

struct line *listing_interface(const struct listing *listing, const char *name) {
    for (struct line *line = listing->top.first; line; line = line->next) {
        if (line->opens == BLOCK_INTERFACE &&
            listing_same_interface(listing, line_interface(line).text, name)) {
            return line;
        }
    }
    return NULL;
}

static bool starts_with(struct words words, struct words start) {
    if (at_end(words) || !**words.at || !take(&start, *words.at++)) {
        return false;
    }
    while (!at_end(words) && !at_end(start) && strcmp(*words.at, *start.at) == 0) {
        words.at++;
        start.at++;
    }
    return at_end(start);
}

/* `no X` takes out the earlier lines that begin with X. */
static void undo(struct line *block, struct line *negation) {
    block->last = NULL;
    for (struct line **at = &block->first; *at;) {
        if (starts_with((*at)->words, negation->words)) {
            negation->undid = true;
            *at = (*at)->next;
        } else {
            block->last = *at;
            at = &(*at)->next;
        }
    }
}

static void append(struct line *block, struct line *line) {
    if (line->negated) {
        undo(block, line);
    }
    *(block->last ? &block->last->next : &block->first) = line;
    block->last = line;
}

static struct line *earlier_opening(const struct listing *listing, const struct line *parent,
                                    const struct line *line) {
    if (line->opens == BLOCK_INTERFACE) {
        return listing_interface(listing, line_interface(line).text);
    }
    for (struct line *other = parent->first; other; other = other->next) {
        if (other->opens == line->opens &&
            (line->opens == BLOCK_RIP ||
             (starts_with(other->words, line->words) && starts_with(line->words, other->words)))) {
            return other;
        }
    }
    return NULL;
}

/* A block that is opened again goes on where it ended. */
static struct nesting open_block(struct listing *listing, struct line *parent, struct line *line,
                                 enum block kind) {
    line->opens = kind;
    struct line *block = earlier_opening(listing, parent, line);
    if (!block) {
        append(parent, block = line);
    }
    return (struct nesting){block, parent == &listing->top ? NULL : parent, line->indent, NULL};
}

static bool follows_stranger(const struct nesting *nesting, const struct line *line) {
    return nesting->stranger && line->indent > nesting->stranger->indent;
}

/* These blocks have lines such as `network`, `match` and `key` too. Any other unknown line may be
 * a log message in the middle of a listing, and must not cut a filter short. */
static bool opens_foreign_block(const struct nesting *nesting, const struct line *line) {
    return (!nesting->block || line->indent <= nesting->indent) &&
           !mentions(line->words, "forwarding") &&
           (begins(line->words, "ip|ipv6 dhcp|sla|vrf") ||
            begins(line->words,
                   "class-map|policy-map|pbr-map|crypto|tacacs|radius|mac|arp|line|vrf|flow"));
}

static bool is_in_foreign_block(const struct nesting *nesting, const struct line *line) {
    return follows_stranger(nesting, line) && opens_foreign_block(nesting, nesting->stranger);
}

static bool belongs(const struct nesting *nesting, const struct line *line) {
    if (!nesting->block) {
        return false;
    }
    uint32_t sequence;
    struct words words = line->words;
    return (line->indent > nesting->indent && !follows_stranger(nesting, line)) ||
           begins(words, vocabulary[nesting->block->opens]) ||
           begins(words, "ipv6 distribute-list") ||
           (nesting->block->opens == BLOCK_ACCESS_LIST && take_number(&words, &sequence));
}

/* Keys and address families are blocks within a block. Returns whether the line was one. */
static bool place_inner(struct listing *listing, struct nesting *nesting, struct line *line) {
    struct line *outer = nesting->outer ? nesting->outer : nesting->block;
    if (!outer) {
        return false;
    }
    bool is_key = outer->opens == BLOCK_KEY_CHAIN && begins(line->words, "key");
    if (is_key && line->negated) {
        append(outer, line);
    } else if (is_key) {
        *nesting = open_block(listing, outer, line, BLOCK_KEY);
    } else if (begins(line->words, "address-family") && mentions(line->words, "vrf")) {
        *nesting = open_block(listing, outer, line, BLOCK_OTHER_ROUTING);
    } else {
        return false;
    }
    return true;
}

static void place(struct listing *listing, struct nesting *nesting, struct line *line) {
    enum block opens = line->negated ? NO_BLOCK : block_opened_by(line->words);
    if (opens != NO_BLOCK) {
        *nesting = open_block(listing, &listing->top, line, opens);
    } else if (is_global(line->words)) {
        append(&listing->top, line);
    } else if (begins(line->words, "exit|quit|end|exit-address-family")) {
        /* An outer block stays open, so that a misplaced filter is applied and not lost. */
        if (nesting->outer) {
            *nesting = (struct nesting){nesting->outer, NULL, nesting->outer->indent, NULL};
        }
    } else if (is_in_foreign_block(nesting, line) || place_inner(listing, nesting, line)) {
        return;
    } else if (belongs(nesting, line) && !opens_foreign_block(nesting, line)) {
        append(nesting->block, line);
        nesting->stranger = NULL;
    } else {
        append(&listing->top, line);
        nesting->stranger = follows_stranger(nesting, line) ? nesting->stranger : line;
    }
}

void listing_arrange(struct listing *listing) {
    struct nesting nesting = {0};
    VEC_EACH (struct line, line, &listing->lines) {
        place(listing, &nesting, line);
    }
}
