/* bare_insert FIRST_ADDRESS LENGTH COUNT GATEWAY IFINDEX: adds COUNT consecutive prefixes to the
 * kernel in batches, does nothing else, and prints the CPU nanoseconds that took. No daemon can
 * learn a table for less. */
#include "tool.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <linux/rtnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <stdio.h>
#include <string.h>

enum { BATCH_ROUTES = 500, MESSAGE_ROOM = 128, PRIORITY = 120, SOCKET_BUFFER_BYTES = 1 << 20 };

struct address {
    int family;
    int size;
    uint8_t bytes[16];
};

static struct address parse_address(const char *text) {
    struct address address = {.family = AF_INET, .size = 4};
    if (strchr(text, ':') != NULL) {
        address = (struct address){.family = AF_INET6, .size = 16};
    }
    if (inet_pton(address.family, text, address.bytes) != 1) {
        errx(2, "not an address: %s", text);
    }
    return address;
}

static struct nl_msg *first_request(const struct address *first, int length,
                                    const struct address *gateway, int ifindex) {
    struct nl_msg *message =
        nlmsg_alloc_simple(RTM_NEWROUTE, NLM_F_REQUEST | NLM_F_CREATE | NLM_F_EXCL);
    if (message == NULL) {
        errx(1, "out of memory");
    }
    struct rtmsg route = {
        .rtm_family = (uint8_t)first->family,
        .rtm_dst_len = (uint8_t)length,
        .rtm_table = RT_TABLE_MAIN,
        .rtm_protocol = RTPROT_RIP,
        .rtm_type = RTN_UNICAST,
    };
    tool_check(nlmsg_append(message, &route, sizeof route, NLMSG_ALIGNTO), "build");
    tool_check(nla_put(message, RTA_DST, first->size, first->bytes), "build");
    tool_check(nla_put(message, RTA_GATEWAY, gateway->size, gateway->bytes), "build");
    tool_check(nla_put_u32(message, RTA_OIF, (uint32_t)ifindex), "build");
    tool_check(nla_put_u32(message, RTA_PRIORITY, PRIORITY), "build");
    return message;
}

static void advance_prefix(struct nlmsghdr *request) {
    const struct rtmsg *route = nlmsg_data(request);
    uint8_t *bytes = nla_data(nlmsg_attrdata(request, sizeof *route));
    int last = route->rtm_dst_len / 8 - 1;
    while (last >= 0 && ++bytes[last] == 0) {
        last--;
    }
}

/* Only the last request asks for an answer; a refusal of any other arrives before it. */
static void insert_batch(struct nl_sock *sock, struct nlmsghdr *request, int count) {
    uint8_t batch[BATCH_ROUTES * MESSAGE_ROOM];
    size_t used = 0;
    for (int i = 0; i < count; i++) {
        request->nlmsg_flags &= (uint16_t)~NLM_F_ACK;
        if (i == count - 1) {
            request->nlmsg_flags |= NLM_F_ACK;
        }
        memcpy(batch + used, request, request->nlmsg_len);
        used += request->nlmsg_len;
        advance_prefix(request);
    }
    tool_check(nl_sendto(sock, batch, used), "send");
    tool_check(nl_wait_for_ack(sock), "add routes");
}

int main(int argc, char **argv) {
    if (argc != 6) {
        errx(2, "usage: bare_insert FIRST_ADDRESS LENGTH COUNT GATEWAY IFINDEX");
    }
    struct address first = parse_address(argv[1]);
    struct address gateway = parse_address(argv[4]);
    int length = tool_number(argv[2]);
    if (length % 8 != 0 || length / 8 > first.size) {
        errx(2, "LENGTH must be a whole number of the address's bytes");
    }
    struct nl_msg *request = first_request(&first, length, &gateway, tool_number(argv[5]));
    struct nl_sock *sock = tool_netlink();
    tool_check(nl_socket_set_buffer_size(sock, SOCKET_BUFFER_BYTES, SOCKET_BUFFER_BYTES), "buffer");

    int64_t start_ns = tool_clock_ns(CLOCK_PROCESS_CPUTIME_ID);
    for (int left = tool_number(argv[3]); left > 0; left -= BATCH_ROUTES) {
        insert_batch(sock, nlmsg_hdr(request), left < BATCH_ROUTES ? left : BATCH_ROUTES);
    }
    printf("%" PRId64 "\n", tool_clock_ns(CLOCK_PROCESS_CPUTIME_ID) - start_ns);

    nlmsg_free(request);
    nl_socket_free(sock);
    return 0;
}
