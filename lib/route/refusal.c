#include "route/refusal.h"

#include <stdarg.h>
#include <stdio.h>

#include "route/core.h"

static const struct refusal_kind kinds[REFUSAL_COUNT] = {
    [ACCEPTED] = {.name = "accepted", .words = "accepted"},
    [REFUSED_LENGTH] = {.name = "bad_length", .words = "its length is wrong"},
    [REFUSED_COMMAND] = {.name = "bad_command", .words = "its command is unknown"},
    [REFUSED_VERSION] = {.name = "bad_version", .words = "its version is unknown"},
    [REFUSED_NONZERO] = {.name = "nonzero_header",
                         .words = "a header field that must be zero is not"},
    [REFUSED_PORT] = {.name = "bad_source_port", .words = "its source port is not the router port"},
    [REFUSED_HOP_LIMIT] = {.name = "bad_hop_limit", .words = "its hop limit is not 255"},
    [REFUSED_OWN_ADDRESS] = {.name = "own_address",
                             .words = "its source is this router's own address",
                             .routine = true},
    [REFUSED_OFF_SUBNET] = {.name = "off_subnet",
                            .words = "the sender is not on a subnet of the link",
                            .finding = "off-subnet"},
    [REFUSED_OFF_LINK_REQUEST] = {.name = "off_link_request",
                                  .words = "it is a request from outside the link's subnets, which "
                                           "no query-from statement allows"},
    [REFUSED_VERSION_OFF] = {.name = "version_mismatch",
                             .words = "its version is not accepted here",
                             .finding = "version-mismatch"},
    [REFUSED_V1_REQUEST] = {.name = "version_1_request",
                            .words = "it asks for version 1, which is not sent here",
                            .routine = true},
    [REFUSED_NOT_RECEIVING] = {.name = "not_receiving",
                               .words = "receiving is switched off",
                               .routine = true},
    [REFUSED_TOO_MANY_REQUESTS] = {.name = "request_rate_limit",
                                   .words = "requests come faster than the limit on answers"},
    [REFUSED_TOO_MANY_NEIGHBORS] = {.name = "neighbor_limit",
                                    .words = "the link has reached its limit of neighbours"},
    [REFUSED_AUTH_MISSING] = {.name = "auth_missing",
                              .words = "it is not authenticated",
                              .finding = "auth-missing"},
    [REFUSED_AUTH_UNEXPECTED] = {.name = "auth_unexpected",
                                 .words = "it is authenticated, and the interface has no key",
                                 .finding = "auth-unexpected"},
    [REFUSED_AUTH_MALFORMED] = {.name = "auth_malformed",
                                .words = "its authentication is malformed"},
    [REFUSED_AUTH_UNKNOWN_KEY] = {.name = "auth_unknown_key",
                                  .words = "its authentication key is not valid here",
                                  .finding = "auth-unknown-key"},
    [REFUSED_AUTH_WRONG_SECRET] = {.name = "auth_wrong_secret",
                                   .words = "it is authenticated with a different secret",
                                   .finding = "auth-wrong-secret"},
    [REFUSED_AUTH_REPLAY] = {.name = "auth_replay",
                             .words = "its sequence number went backwards",
                             .finding = "auth-replay"},
    /* FRR never signs its requests. */
    [REFUSED_UNSIGNED_REQUEST] = {.name = "auth_unsigned_request",
                                  .words = "it is an unsigned request",
                                  .routine = true},
    [REFUSED_DEMAND_MALFORMED] = {.name = "demand_malformed",
                                  .words = "its demand circuit header is malformed"},
    [REFUSED_DEMAND_MISMATCH] = {.name = "demand_mismatch",
                                 .words = "only one side of the link is a demand circuit",
                                 .finding = "demand-mismatch"},
    [REFUSED_BFD_MALFORMED] = {.name = "bfd_malformed", .words = "it is not a valid BFD packet"},
    [REFUSED_BFD_NO_SESSION] = {.name = "bfd_no_session",
                                .words = "it belongs to no BFD session",
                                .routine = true},
    [REFUSED_BFD_DOWN] = {.name = "bfd_down",
                          .words = "the BFD session with its sender has failed"},
    [REFUSED_CHECKSUM] = {.name = "bad_checksum", .words = "its checksum is wrong"},
    [REFUSED_NOT_FOR_US] = {.name = "not_for_us",
                            .words = "it is meant for other routers",
                            .routine = true},
    [REFUSED_NOT_ADJACENT] = {.name = "not_adjacent",
                              .words = "its sender is not adjacent to this router",
                              .routine = true},
    [REFUSED_ROUTER_ID] = {.name = "duplicate_router_id",
                           .words = "its sender has this router's id",
                           .finding = "duplicate-router-id"},
    [REFUSED_AREA] = {.name = "area_mismatch",
                      .words = "it is from another area",
                      .finding = "area-mismatch"},
    [REFUSED_TIMERS] = {.name = "timer_mismatch",
                        .words = "its timers differ from ours",
                        .finding = "timer-mismatch"},
    [REFUSED_HELLO_MASK] = {.name = "mask_mismatch",
                            .words = "its subnet mask differs from ours",
                            .finding = "mask-mismatch"},
    [REFUSED_OPTIONS] = {.name = "options_mismatch",
                         .words = "its options differ from ours",
                         .finding = "options-mismatch"},
    [REFUSED_MTU] = {.name = "mtu_mismatch",
                     .words = "its sender's MTU exceeds ours",
                     .routine = true}, /* `doctor` reads it from the neighbour, at both ends */
    [REFUSED_LSA_CHECKSUM] = {.name = "bad_lsa_checksum", .words = "the LSA's checksum is wrong"},
    [REFUSED_LSA_MALFORMED] = {.name = "bad_lsa", .words = "the LSA is malformed"},
    [REFUSED_LSA_TYPE] = {.name = "bad_lsa_type",
                          .words = "the LSA's type is unknown, or barred from the area",
                          .routine = true},
    [REFUSED_DATABASE_LIMIT] = {.name = "database_limit",
                                .words = "the max-lsas limit is reached",
                                .finding = "route-limit"},
    [REFUSED_FAMILY] = {.name = "bad_family", .words = "its address family is not IP"},
    [REFUSED_METRIC] = {.name = "bad_metric", .words = "its metric is out of range"},
    [REFUSED_ADDRESS] = {.name = "bad_address", .words = "its address cannot be a destination"},
    [REFUSED_MASK] = {.name = "bad_mask", .words = "its mask does not fit its address"},
    [REFUSED_ENTRY_NONZERO] = {.name = "nonzero_entry",
                               .words = "a field that must be zero is not"},
    [REFUSED_ROUTE_LIMIT] = {.name = "route_limit",
                             .words = "the max-routes limit is reached",
                             .finding = "route-limit"},
    [REFUSED_NO_MEMORY] = {.name = "no_memory", .words = "memory ran out"},
    [REFUSED_FILTERED] = {.name = "filtered", .words = "a filter denies it", .routine = true},
    [REFUSED_UNREACHABLE] = {.name = "unreachable",
                             .words = "the neighbour calls it unreachable",
                             .routine = true},
};

const struct refusal_kind *refusal_kind(enum refusal reason) {
    return &kinds[reason];
}

void refusal_describe(enum refusal reason, const char *detail, struct buffer *out) {
    buffer_printf(out, *detail ? "%s (%s)" : "%s", kinds[reason].words, detail);
}

static bool is_sender(const struct refused_sender *sender, const struct datagram *from) {
    return sender->service == from->service && sender->ifindex == from->ifindex &&
           addr_equal(&sender->address, &from->source);
}

/* When the memory is full, a flood on one link pushes out that link's own records first. */
static struct refused_sender *least_needed(struct refusals *refusals, int ifindex) {
    struct refused_sender *oldest = NULL;
    struct refused_sender *oldest_here = NULL;
    size_t here = 0;
    VEC_EACH (struct refused_sender, sender, &refusals->senders) {
        if (!oldest || sender->last_at < oldest->last_at) {
            oldest = sender;
        }
        if (sender->ifindex == ifindex && (here++ == 0 || sender->last_at < oldest_here->last_at)) {
            oldest_here = sender;
        }
    }
    return here > MAX_REFUSED_SENDERS / 8 ? oldest_here : oldest;
}

static struct refused_sender *remember(struct refusals *refusals, const struct datagram *from,
                                       enum refusal reason) {
    bool query = from->source_port != from->destination_port && reason != REFUSED_PORT;
    VEC_EACH (struct refused_sender, sender, &refusals->senders) {
        if (sender->reason == reason && sender->query == query && is_sender(sender, from)) {
            return sender;
        }
    }
    struct refused_sender fresh = {.service = from->service,
                                   .ifindex = from->ifindex,
                                   .address = from->source,
                                   .reason = reason,
                                   .query = query,
                                   .last_at = LONG_AGO,
                                   .logged_at = LONG_AGO,
                                   .accepted_at = LONG_AGO};
    if (refusals->senders.count < MAX_REFUSED_SENDERS && VEC_PUSH(&refusals->senders, fresh)) {
        return &refusals->senders.at[refusals->senders.count - 1];
    }
    struct refused_sender *reused = least_needed(refusals, from->ifindex);
    if (reused) {
        *reused = fresh;
    }
    return reused;
}

/* Two reasons within a second belong to one update, sent in two versions or under two keys. */
static void supersede(struct core *core, const struct datagram *from) {
    VEC_EACH (struct refused_sender, sender, &core->refusals.senders) {
        if (is_sender(sender, from) && refusal_finding(sender)) {
            sender->superseded = core_now(core) - sender->last_at > SECOND;
        }
    }
}

static void log_refusal(struct core *core, struct refused_sender *sender) {
    if (core_now(core) - sender->logged_at < MINUTE) {
        return;
    }
    sender->logged_at = core_now(core);
    struct buffer reason = {0};
    refusal_describe(sender->reason, sender->detail, &reason);
    const char *what = refusal_drops_packet(sender->reason) ? "a packet" : "an entry";
    core_log(core, LEVEL_WARNING, "%s: dropped %s from %s: %s",
             links_name(&core->links, sender->ifindex).text, what,
             addr_label(&sender->address).text, buffer_text(&reason));
    buffer_free(&reason);
}

void refuse(struct core *core, const struct datagram *from, enum refusal reason, const char *format,
            ...) {
    core->refusals.counts[reason]++;
    struct refused_sender *sender =
        kinds[reason].routine ? NULL : remember(&core->refusals, from, reason);
    if (!sender) {
        return;
    }
    sender->count++;
    sender->last_at = core_now(core);
    if (format) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(sender->detail, sizeof sender->detail, format, arguments);
        va_end(arguments);
    }
    if (refusal_finding(sender)) {
        sender->packet_size = LESSER(from->size, sizeof sender->packet);
        memcpy(sender->packet, from->bytes, sender->packet_size);
        supersede(core, from);
        core_review_health(core); /* which logs it once, for as long as it lasts */
    } else {
        log_refusal(core, sender);
    }
}

void refuse_entry(struct core *core, const struct datagram *from, enum refusal reason,
                  const struct prefix *prefix, uint32_t metric) {
    struct refusals *refusals = &core->refusals;
    struct refused_entry entry = {*prefix, from->source, from->ifindex,
                                  reason,  metric,       core_now(core)};
    if (refusals->entries.count == MAX_REFUSED_ENTRIES) {
        refusals->entries.at[refusals->entries_ever++ % MAX_REFUSED_ENTRIES] = entry;
    } else if (VEC_PUSH(&refusals->entries, entry)) {
        refusals->entries_ever++;
    }
    if (kinds[reason].routine) {
        refusals->counts[reason]++;
    } else {
        refuse(core, from, reason, "%s, metric %u", prefix_label(prefix).text, metric);
    }
}

void refusals_note_accepted(struct core *core, const struct datagram *from) {
    VEC_EACH (struct refused_sender, sender, &core->refusals.senders) {
        if (is_sender(sender, from)) {
            if (sender->accepted_at < sender->last_at) {
                core_review_health(core);
            }
            sender->accepted_at = core_now(core);
        }
    }
}

bool refusal_persists(const struct refused_sender *sender, usec now, usec patience) {
    /* A router that sends each update in two versions, or under two keys, gets one copy through
     * just before or after the other is refused. Nothing is wrong there. */
    usec twin_gap = 50 * MILLISECOND;
    bool gets_through = sender->accepted_at >= sender->last_at - twin_gap;
    return now - sender->last_at < patience && !sender->superseded &&
           !(gets_through && refusal_drops_packet(sender->reason));
}
