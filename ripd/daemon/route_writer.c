/* The router's route changes, to the kernel in batches. */
#include <errno.h>

#include "base/text.h"
#include "daemon/daemon.h"
#include "daemon/netlink.h"

enum { BATCH_BYTES = 32 << 10 };

bool route_writer_open(struct daemon *daemon) {
    struct route_writer *writer = &daemon->writer;
    writer->socket = netlink_open((const int[]){0});
    if (!writer->socket) {
        return false;
    }
    /* A refusal then carries the kernel's words, and not a copy of the request. */
    os_set_option(nl_socket_get_fd(writer->socket), SOL_NETLINK, NETLINK_EXT_ACK, 1);
    os_set_option(nl_socket_get_fd(writer->socket), SOL_NETLINK, NETLINK_CAP_ACK, 1);
    writer->scratch = nlmsg_alloc_size(4096); /* enough for MAX_NEXT_HOPS */
    if (!writer->scratch) {
        os_complain("out of memory");
    }
    return writer->scratch != NULL;
}

static void put_gateway(struct nl_msg *message, const struct next_hop *hop) {
    if (hop->gateway.family != NO_FAMILY) {
        nla_put(message, RTA_GATEWAY, (int)family_bytes(hop->gateway.family), hop->gateway.bytes);
    }
}

static void put_hops(struct nl_msg *message, const struct kernel_route *route) {
    struct nlattr *all = nla_nest_start(message, RTA_MULTIPATH);
    for (size_t i = 0; i < route->hop_count; i++) {
        const struct next_hop *hop = &route->hops[i];
        struct rtnexthop *header = nlmsg_reserve(message, sizeof *header, NLMSG_ALIGNTO);
        put_gateway(message, hop);
        *header = (struct rtnexthop){
            .rtnh_len = (unsigned short)((char *)nlmsg_tail(nlmsg_hdr(message)) - (char *)header),
            .rtnh_flags = hop->onlink ? RTNH_F_ONLINK : 0,
            .rtnh_ifindex = hop->ifindex};
    }
    nla_nest_end(message, all);
}

static struct rtmsg header_for(enum route_change change, const struct kernel_route *route) {
    struct rtmsg header = {.rtm_family = (unsigned char)os_family(route->prefix.addr.family),
                           .rtm_dst_len = route->prefix.length,
                           .rtm_protocol = route->place.protocol,
                           .rtm_scope = RT_SCOPE_NOWHERE};
    if (change != ROUTE_DELETE) {
        header.rtm_scope = RT_SCOPE_UNIVERSE;
        header.rtm_type = route->hop_count > 0 ? RTN_UNICAST : RTN_BLACKHOLE;
        header.rtm_flags = route->hop_count == 1 && route->hops[0].onlink ? RTNH_F_ONLINK : 0;
    }
    return header;
}

static void encode(struct nl_msg *message, uint32_t sequence, enum route_change change,
                   const struct kernel_route *route) {
    static const uint16_t flags[] = {[ROUTE_ADD] = NLM_F_CREATE | NLM_F_EXCL,
                                     [ROUTE_REPLACE] = NLM_F_CREATE | NLM_F_REPLACE,
                                     [ROUTE_DELETE] = 0};
    *nlmsg_hdr(message) =
        (struct nlmsghdr){.nlmsg_len = sizeof(struct nlmsghdr),
                          .nlmsg_type = change == ROUTE_DELETE ? RTM_DELROUTE : RTM_NEWROUTE,
                          .nlmsg_flags = NLM_F_REQUEST | flags[change],
                          .nlmsg_seq = sequence};
    struct rtmsg header = header_for(change, route);
    const struct addr *destination = &route->prefix.addr;
    nlmsg_append(message, &header, sizeof header, NLMSG_ALIGNTO);
    nla_put(message, RTA_DST, (int)family_bytes(destination->family), destination->bytes);
    nla_put_u32(message, RTA_TABLE, route->place.table);
    nla_put_u32(message, RTA_PRIORITY, route->place.priority);
    if (route->hop_count == 1) {
        put_gateway(message, &route->hops[0]);
        nla_put_u32(message, RTA_OIF, (uint32_t)route->hops[0].ifindex);
    } else if (route->hop_count > 1) {
        put_hops(message, route);
    }
}

void route_writer_change(void *self, enum route_change change, const struct kernel_route *route) {
    struct route_writer *writer = &((struct daemon *)self)->writer;
    encode(writer->scratch, (uint32_t)writer->count, change, route);
    const struct nlmsghdr *message = nlmsg_hdr(writer->scratch);
    buffer_add(&writer->batch, message, message->nlmsg_len);
    writer->attempts[writer->count++] = (struct route_attempt){change, route->prefix};
    if (writer->count == BATCH_ROUTES || writer->batch.size >= BATCH_BYTES) {
        route_writer_flush(writer);
    }
}

static void note_failure(struct route_writer *writer, size_t i, int error, const char *words) {
    struct route_attempt attempt = writer->attempts[i];
    if (attempt.change == ROUTE_DELETE && (error == ESRCH || error == ENOENT)) {
        return; /* it is gone, which is what we wanted */
    }
    struct route_failure failure = {attempt, label_printf("%s", words ? words : strerror(error))};
    writer->in_doubt |=
        !VEC_PUSH(&writer->failures, failure) || error == EEXIST || attempt.change == ROUTE_DELETE;
}

static bool take_refusal(void *context, struct nlmsghdr *message) {
    struct route_writer *writer = context;
    const struct nlmsgerr *refusal = nlmsg_data(message);
    if (message->nlmsg_type == NLMSG_ERROR && refusal->error &&
        message->nlmsg_seq < writer->count) {
        struct nlattr *words = message->nlmsg_flags & NLM_F_ACK_TLVS
                                   ? nlmsg_find_attr(message, sizeof *refusal, NLMSGERR_ATTR_MSG)
                                   : NULL;
        note_failure(writer, message->nlmsg_seq, -refusal->error,
                     words ? nla_get_string(words) : NULL);
    }
    return true;
}

/* The kernel works through the batch inside the call, and answers only what it refuses. */
void route_writer_flush(struct route_writer *writer) {
    if (writer->count == 0) {
        return;
    }
    if (writer->batch.failed ||
        nl_sendto(writer->socket, writer->batch.data, writer->batch.size) < 0) {
        int error = writer->batch.failed ? ENOMEM : errno;
        for (size_t i = 0; i < writer->count; i++) {
            note_failure(writer, i, error, NULL);
        }
    }
    enum netlink_result result;
    do {
        result = netlink_read(writer->socket, take_refusal, writer);
    } while (result == NETLINK_MORE);
    if (result == NETLINK_SPOILT) {
        netlink_drain(writer->socket);
        writer->in_doubt = true;
    }
    writer->count = 0;
    writer->batch.failed = false;
    buffer_clear(&writer->batch);
}

void route_writer_finish_step(struct daemon *daemon) {
    struct route_writer *writer = &daemon->writer;
    route_writer_flush(writer);
    VEC_EACH (const struct route_failure, failure, &writer->failures) {
        router_route_refused(daemon->router, failure->attempt.change, &failure->attempt.prefix,
                             failure->why.text);
    }
    VEC_FREE(&writer->failures);
    if (writer->in_doubt) {
        writer->in_doubt = false;
        route_watch_list_soon(daemon);
    }
}

void kernel_close(struct daemon *daemon) {
    struct nl_sock *sockets[] = {daemon->links.events, daemon->links.queries, daemon->routes.events,
                                 daemon->routes.queries, daemon->writer.socket};
    for (size_t i = 0; i < COUNT(sockets); i++) {
        nl_socket_free(sockets[i]);
    }
    nlmsg_free(daemon->writer.scratch);
    buffer_free(&daemon->writer.batch);
    VEC_FREE(&daemon->writer.failures);
}
