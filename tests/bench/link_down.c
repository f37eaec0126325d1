/* link_down IFINDEX: sets a link down and prints the monotonic time, in nanoseconds, at which it
 * asked. It rests before and after, so that neither its start nor its exit competes with the
 * daemons that are being timed. */
#include "tool.h"

#include <inttypes.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdio.h>
#include <unistd.h>

enum { REST_BEFORE_US = 20000, REST_AFTER_US = 100000 };

int main(int argc, char **argv) {
    if (argc != 2) {
        errx(2, "usage: link_down IFINDEX");
    }
    struct ifinfomsg link = {.ifi_index = tool_number(argv[1]), .ifi_change = IFF_UP};
    struct nl_sock *sock = tool_netlink();

    usleep(REST_BEFORE_US);
    int64_t asked_ns = tool_clock_ns(CLOCK_MONOTONIC);
    tool_check(nl_send_simple(sock, RTM_SETLINK, 0, &link, sizeof link), "send");
    tool_check(nl_wait_for_ack(sock), "set the link down");
    usleep(REST_AFTER_US);

    printf("%" PRId64 "\n", asked_ns);
    nl_socket_free(sock);
    return 0;
}
