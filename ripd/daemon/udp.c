#include "daemon/udp.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <netinet/ip.h>
#include <unistd.h>

#include "daemon/os.h"

static enum family family_of(enum service service) {
    return service == SERVICE_RIP ? IPV4 : IPV6;
}

uint16_t udp_port(enum service service) {
    return rip_port(family_of(service));
}

static bool prepare_ipv4(int fd, int ifindex) {
    struct ip_mreqn group = {.imr_ifindex = ifindex};
    struct addr address = rip_group(IPV4);
    memcpy(&group.imr_multiaddr, address.bytes, sizeof group.imr_multiaddr);
    return os_set_option(fd, SOL_SOCKET, SO_BROADCAST, 1) &&
           os_set_option(fd, IPPROTO_IP, IP_PKTINFO, 1) &&
           os_set_option(fd, IPPROTO_IP, IP_RECVTTL, 1) &&
           os_set_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) &&
           os_set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6) &&
           setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group, sizeof group) == 0;
}

static bool prepare_ipv6(int fd, int ifindex) {
    struct ipv6_mreq group = {.ipv6mr_interface = (unsigned)ifindex};
    struct addr address = rip_group(IPV6);
    memcpy(&group.ipv6mr_multiaddr, address.bytes, sizeof group.ipv6mr_multiaddr);
    return os_set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1) &&
           os_set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
           os_set_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
           os_set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
           os_set_option(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6) &&
           setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &group, sizeof group) == 0;
}

int udp_open(enum service service, int ifindex) {
    enum family family = family_of(service);
    int fd = socket(os_family(family), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -errno;
    }
    /* Without SO_REUSEADDR, a second daemon on the link shows as EADDRINUSE. */
    struct sockaddr_storage any;
    socklen_t size =
        os_socket_address(&any, &(struct addr){.family = (uint8_t)family}, udp_port(service), 0);
    if (!os_set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, ifindex) ||
        !(family == IPV4 ? prepare_ipv4 : prepare_ipv6)(fd, ifindex) ||
        bind(fd, (struct sockaddr *)&any, size) != 0) {
        int error = errno;
        close(fd);
        return -error;
    }
    return fd;
}

size_t udp_read(int fd, struct inbox *inbox) {
    for (size_t i = 0; i < INBOX_PACKETS; i++) {
        inbox->vectors[i] = (struct iovec){inbox->packets[i], INBOX_PACKET_SIZE};
        inbox->messages[i].msg_hdr = (struct msghdr){.msg_name = &inbox->senders[i],
                                                     .msg_namelen = sizeof inbox->senders[i],
                                                     .msg_iov = &inbox->vectors[i],
                                                     .msg_iovlen = 1,
                                                     .msg_control = inbox->controls[i],
                                                     .msg_controllen = sizeof inbox->controls[i]};
    }
    int count = recvmmsg(fd, inbox->messages, INBOX_PACKETS, 0, NULL);
    return count > 0 ? (size_t)count : 0;
}

static void read_control(const struct cmsghdr *control, struct datagram *datagram) {
    const unsigned char *data = CMSG_DATA(control);
    bool ipv4 = control->cmsg_level == IPPROTO_IP;
    if (ipv4 && control->cmsg_type == IP_PKTINFO) {
        datagram->destination = addr_from_bytes(IPV4, data + offsetof(struct in_pktinfo, ipi_addr));
    } else if (!ipv4 && control->cmsg_type == IPV6_PKTINFO) {
        datagram->destination =
            addr_from_bytes(IPV6, data + offsetof(struct in6_pktinfo, ipi6_addr));
    } else if (control->cmsg_type == (ipv4 ? IP_TTL : IPV6_HOPLIMIT)) {
        int hops;
        memcpy(&hops, data, sizeof hops);
        datagram->hop_limit = (uint8_t)hops;
    }
}

struct datagram udp_datagram(struct inbox *inbox, size_t i, enum service service, int ifindex) {
    struct msghdr *message = &inbox->messages[i].msg_hdr;
    /* No message is as long as the buffer, so one that was cut off is refused for its length. */
    struct datagram datagram = {.service = service,
                                .ifindex = ifindex,
                                .destination_port = udp_port(service),
                                .bytes = inbox->packets[i],
                                .size = inbox->messages[i].msg_len};
    datagram.source = os_address_of(&inbox->senders[i], &datagram.source_port);
    for (struct cmsghdr *control = CMSG_FIRSTHDR(message); control;
         control = CMSG_NXTHDR(message, control)) {
        read_control(control, &datagram);
    }
    return datagram;
}

static void add_control(struct msghdr *message, int level, int type, const void *data,
                        size_t size) {
    struct cmsghdr *control =
        (struct cmsghdr *)((char *)message->msg_control + message->msg_controllen);
    *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    memcpy(CMSG_DATA(control), data, size);
    message->msg_controllen += CMSG_SPACE(size);
}

enum send_result udp_send(int fd, const struct datagram *datagram) {
    struct sockaddr_storage to;
    _Alignas(struct cmsghdr) char controls[96] = {0};
    struct iovec vector = {(void *)datagram->bytes, datagram->size};
    struct msghdr message = {.msg_name = &to,
                             .msg_namelen =
                                 os_socket_address(&to, &datagram->destination,
                                                   datagram->destination_port, datagram->ifindex),
                             .msg_iov = &vector,
                             .msg_iovlen = 1,
                             .msg_control = controls};
    int hops = datagram->hop_limit;
    if (datagram->destination.family == IPV4) {
        struct in_pktinfo from = {.ipi_ifindex = datagram->ifindex};
        memcpy(&from.ipi_spec_dst, datagram->source.bytes, sizeof from.ipi_spec_dst);
        add_control(&message, IPPROTO_IP, IP_PKTINFO, &from, sizeof from);
        add_control(&message, IPPROTO_IP, IP_TTL, &hops, sizeof hops);
    } else {
        struct in6_pktinfo from = {.ipi6_ifindex = (unsigned)datagram->ifindex};
        memcpy(&from.ipi6_addr, datagram->source.bytes, sizeof from.ipi6_addr);
        add_control(&message, IPPROTO_IPV6, IPV6_PKTINFO, &from, sizeof from);
        add_control(&message, IPPROTO_IPV6, IPV6_HOPLIMIT, &hops, sizeof hops);
    }
    if (sendmsg(fd, &message, 0) >= 0) {
        return SEND_DONE;
    }
    return errno == EAGAIN || errno == ENOBUFS || errno == EINTR ? SEND_BUSY : SEND_FAILED;
}

uint32_t udp_drops(int fd) {
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    getsockopt(fd, SOL_SOCKET, SO_MEMINFO, memory, &size);
    return memory[SK_MEMINFO_DROPS];
}
