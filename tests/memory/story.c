#include "memory/story.h"

#define COMMON                                                                                     \
    "rip timers 10 30 10\nripng timers 10 30 10\nbfd timers 5 3\nrestart-grace 10\n"               \
    "rip interface lan passive\nripng interface lan passive\n"                                     \
    "key k id 1 algorithm hmac-sha256 secret sesame\n"
#define VICTIM                                                                                     \
    COMMON "rip interface eth0 key k bfd\nrip interface eth1 demand\nripng interface eth*\n"       \
           "rip redistribute static metric 2 tag 7\nrip redistribute connected\n"                  \
           "rip neighbor 10.1.0.2\nrip query-from 192.0.2.0/24\n"                                  \
           "rip filter in prefix 172.20.0.0/16 deny\n"

const char story_config[] =
    VICTIM "rip announce default\nrip summary 172.16.0.0/16 interface eth1\n"
           "rip filter out interface eth0 tag 7 permit add 1\n";

static const char later_config[] =
    VICTIM "rip interface eth0 cost 3\nrip distance 90\nrip announce 192.0.2.0/24\n"
           "rip filter out prefix 10.20.0.0/24 deny\nrip summary 10.8.0.0/14\n";

static struct port *eth0, *lan;

static struct port *plug(size_t number, struct segment *segment, const char *name,
                         const char *address) {
    struct port *port = add_port(number, segment, name, address);
    set_address(port,
                label_printf(segment ? "fe80::%zu/64" : "2001:db8:%zu::1/64", number + 1).text,
                ADDRESS_READY);
    return port;
}

void story_begin(void) {
    world_begin(3, 1, true);
    struct segment *left = network_add_segment(world.network, MILLISECOND);
    struct segment *right = network_add_segment(world.network, MILLISECOND);
    struct segment *base = network_add_segment(world.network, MILLISECOND);
    eth0 = plug(0, left, "eth0", "10.1.0.1/24");
    plug(0, right, "eth1", "10.2.0.1/24");
    lan = plug(0, NULL, "lan", "10.10.0.1/24");
    plug(1, left, "eth0", "10.1.0.2/24");
    plug(1, base, "eth1", "10.3.0.1/24");
    plug(1, NULL, "lan", "10.11.0.1/24");
    plug(2, right, "eth0", "10.2.0.2/24");
    plug(2, base, "eth1", "10.3.0.2/24");
    plug(2, NULL, "lan", "10.12.0.1/24");
    start(1, COMMON "rip interface eth*\nrip interface eth0 key k bfd\nripng interface eth*\n"
                    "rip announce 172.16.1.0/24\nrip announce 172.20.0.0/16\n");
    start(2, COMMON "rip interface eth*\nrip interface eth0 demand\nripng interface eth*\n");
}

static void begin(void) {
    victim_start(story_config);
}

static void add_networks(void) {
    edit_static(lan, ROUTE_ADD, "198.51.100.0/24", "10.10.0.9", 0);
    set_address(lan, "10.20.0.1/24", ADDRESS_READY);
}

static void cut(void) {
    network_set_carrier(eth0->segment, false);
}

static void mend(void) {
    network_set_carrier(eth0->segment, true);
}

static void change_policy(void) {
    reload(0, later_config);
}

static void restart(void) {
    victim_start(later_config);
}

static void stop(void) {
    network_stop(node(0));
}

const struct chapter story[] = {
    {"starting",
     begin,
     {{0, "10.3.0.0/24", "2 via 10.1.0.2 10.2.0.2"},
      {0, "2001:db8:3::/64", "2 via fe80::3"},
      {0, "172.20.0.0/16", "none"},
      {2, "172.16.0.0/16", "3 via 10.2.0.1"}}},
    {"new networks",
     add_networks,
     {{2, "198.51.100.0/24", "3 via 10.2.0.1"}, {1, "10.20.0.0/24", "2 via 10.1.0.1"}}},
    {"a cut", cut, {{0, "10.11.0.0/24", "3 via 10.2.0.2"}}},
    {"its mending", mend, {{0, "10.11.0.0/24", "2 via 10.1.0.2"}}},
    {"a reload",
     change_policy,
     {{0, "10.11.0.0/24", "3 via 10.2.0.2"},
      {2, "0.0.0.0/0", "none"},
      {2, "10.20.0.0/24", "none"}}},
    {"a crash and restart", restart, {{2, "192.0.2.0/24", "2 via 10.2.0.1"}}},
    {"stopping", stop, {{0, "10.11.0.0/24", "none"}, {2, "10.10.0.0/24", "none"}}},
};
const size_t story_length = COUNT(story);

void story_tell(const struct chapter *chapter) {
    victim_at_risk = true;
    chapter->happen();
    run_for(5 * SECOND);
    victim_at_risk = false;
    run_for(35 * SECOND);
}
