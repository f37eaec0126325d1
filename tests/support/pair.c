#include "support/pair.h"

struct pair pair;

void pair_begin(const char *near, const char *far) {
    world_begin(2, 1, false);
    pair.link = network_add_segment(world.network, MILLISECOND);
    pair.near = add_port(0, pair.link, "eth0", "10.1.0.1/24");
    pair.far = add_port(1, pair.link, "eth0", "10.1.0.2/24");
    pair.lan = add_port(1, NULL, "lan", "10.5.0.1/24");
    set_address(pair.near, "fe80::1/64", ADDRESS_READY);
    set_address(pair.far, "fe80::2/64", ADDRESS_READY);
    set_address(pair.lan, "2001:db8:5::1/64", ADDRESS_READY);
    start(0, near);
    start(1, far);
    run_for(SECOND);
}

bool loses_from_near(void *self, const struct port *from, const struct port *to,
                     const struct datagram *datagram) {
    (void)self;
    (void)to;
    (void)datagram;
    return from == pair.near;
}
