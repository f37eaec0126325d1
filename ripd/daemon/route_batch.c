#include "daemon/route_batch.h"

#include <errno.h>

#include "base/text.h"
#include "daemon/netlink.h"
#include "daemon/os.h"

/* Few enough that the socket could hold a refusal of each. */
enum { BYTES_PER_CALL = 16 << 10 };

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

void route_batch_add(struct route_batch *batch, struct nl_msg *scratch, enum route_change change,
                     const struct kernel_route *route) {
    encode(scratch, (uint32_t)batch->attempts.count, change, route);
    const struct nlmsghdr *message = nlmsg_hdr(scratch);
    if (VEC_PUSH(&batch->attempts, (struct route_attempt){change, route->prefix})) {
        buffer_add(&batch->messages, message, message->nlmsg_len);
    } else {
        batch->in_doubt = true;
    }
}

static void note_failure(struct route_batch *batch, size_t i, int error, const char *words) {
    struct route_attempt attempt = batch->attempts.at[i];
    if (attempt.change == ROUTE_DELETE && (error == ESRCH || error == ENOENT)) {
        return; /* it is gone, which is what we wanted */
    }
    struct route_failure failure = {attempt, label_printf("%s", words ? words : strerror(error))};
    batch->in_doubt |=
        !VEC_PUSH(&batch->failures, failure) || error == EEXIST || attempt.change == ROUTE_DELETE;
}

static bool take_refusal(void *context, struct nlmsghdr *message) {
    struct route_batch *batch = context;
    const struct nlmsgerr *refusal = nlmsg_data(message);
    if (message->nlmsg_type == NLMSG_ERROR && refusal->error &&
        message->nlmsg_seq < batch->attempts.count) {
        struct nlattr *words = message->nlmsg_flags & NLM_F_ACK_TLVS
                                   ? nlmsg_find_attr(message, sizeof *refusal, NLMSGERR_ATTR_MSG)
                                   : NULL;
        note_failure(batch, message->nlmsg_seq, -refusal->error,
                     words ? nla_get_string(words) : NULL);
    }
    return true;
}

static void read_refusals(struct route_batch *batch, struct nl_sock *socket) {
    enum netlink_result result;
    do {
        result = netlink_read(socket, take_refusal, batch);
    } while (result == NETLINK_MORE);
    if (result == NETLINK_SPOILT) {
        netlink_drain(socket);
        batch->in_doubt = true;
    }
}

/* The kernel works through the messages inside the call, and answers only those that it refuses. */
void route_batch_send(struct route_batch *batch, struct nl_sock *socket) {
    struct buffer *messages = &batch->messages;
    size_t sent = 0;
    int error = ENOMEM;
    for (size_t start = 0, end = 0, count = 0; start < messages->size; start = end, sent = count) {
        for (; end < messages->size && end - start < BYTES_PER_CALL; count++) {
            end += ((const struct nlmsghdr *)(messages->data + end))->nlmsg_len;
        }
        if (nl_sendto(socket, messages->data + start, end - start) < 0) {
            error = errno;
            break;
        }
        read_refusals(batch, socket);
    }
    for (; sent < batch->attempts.count; sent++) {
        note_failure(batch, sent, error, NULL);
    }
    batch->attempts.count = 0;
    messages->failed = false;
    buffer_clear(messages);
}

void route_batch_free(struct route_batch *batch) {
    buffer_free(&batch->messages);
    VEC_FREE(&batch->attempts);
    VEC_FREE(&batch->failures);
}
