#include "lab/dialect.h"

#include <netinet/in.h>

#include "lab/plan.h"

#define FEW_SECONDS (3 * SECOND)
#define LONGEST_TRIGGER_DELAY (5 * SECOND) /* RFC 2453 3.10.1 */
enum { CHANCES_TO_SETTLE = 20 };

static struct patience patience_for(const struct rip_config *config) {
    usec update = config->timers.update;
    usec timeout = config->timers.invalid;
    VEC_EACH (const struct rip_interface_rule, rule, &config->interfaces) {
        update = GREATER(update, rule->options.timers.update);
        timeout = GREATER(timeout, rule->options.timers.invalid);
    }
    /* Textbook RIP learns of another way only from the next periodic update. */
    usec lull = config->convergence == RIP_FAST ? FEW_SECONDS + config->hold
                                                : update + LONGEST_TRIGGER_DELAY;
    usec settle = GREATER(timeout + update, 2 * config->hold);
    return (struct patience){update, timeout, settle, lull,
                             CHANCES_TO_SETTLE * settle + config->infinity * update};
}

static struct patience rip_patience(const struct config *config) {
    return patience_for(config->rip);
}

static struct patience ripng_patience(const struct config *config) {
    return patience_for(config->ripng);
}

static bool read_rip_gist(const struct config *sender, const struct datagram *datagram,
                          struct gist *out) {
    enum family family = datagram->source.family;
    uint32_t infinity = (family == IPV4 ? sender->rip : sender->ripng)->infinity;
    struct rip_reader reader;
    struct rip_entry entry;
    if (datagram->source_port != rip_port(family) ||
        rip_read(&reader, family, datagram->bytes, datagram->size) != ACCEPTED) {
        return false;
    }
    bool tells = reader.command == RIP_RESPONSE;
    out->count = 0;
    while (tells && out->count < GIST_MAX_ENTRIES && rip_read_entry(&reader, &entry)) {
        out->entries[out->count++] =
            (struct gist_entry){entry.prefix.addr, entry.metric < infinity ? entry.metric : 0};
    }
    return true;
}

static usec rip_forgets_at(struct router *router, const struct prefix *prefix) {
    struct table *table = &router_engine(router, prefix->addr.family)->table;
    const struct rip_route *route = rip_route_of(table_find(table, prefix));
    return route ? route->garbage_ends : NEVER;
}

/* The links' own subnets are kept out of the updates, so that tables hold only routers. */
static const struct dialect dialects[] = {
    {.name = "rip",
     .family = IPV4,
     .ip_protocol = IPPROTO_UDP,
     .kernel_protocol = KERNEL_RIP,
     .own_metric = 1,
     .opening = "rip interface *\n"
                "rip filter out prefix " PLAN_LINKS " le 32 deny",
     .closing = "rip interface " PLAN_HOME " passive cost 1",
     .before_cost = "cost",
     .patience = rip_patience,
     .read_gist = read_rip_gist,
     .forgets_at = rip_forgets_at},
    {.name = "ripng",
     .family = IPV6,
     .ip_protocol = IPPROTO_UDP,
     .kernel_protocol = KERNEL_RIP,
     .own_metric = 1,
     .opening = "ripng interface *",
     .closing = "ripng interface " PLAN_HOME " passive cost 1",
     .before_cost = "cost",
     .patience = ripng_patience,
     .read_gist = read_rip_gist,
     .forgets_at = rip_forgets_at},
};

const struct dialect *dialect_default(void) {
    return &dialects[0];
}

const struct dialect *dialect_parse(struct parser *parser) {
    return &dialects[PARSER_CHOOSE(parser, "a protocol", dialects)];
}
