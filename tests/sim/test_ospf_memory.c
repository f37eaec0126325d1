/* OSPF when memory runs short. The linker sends this program's allocations through here. */
#include "support/atlas.h"

static struct {
    bool on;
    struct random dice;
    size_t failures;
    void (*change_route)(void *self, enum route_change change, const struct kernel_route *route);
} famine;

static bool strikes(void) {
    bool fails = famine.on && random_between(&famine.dice, 0, 11) == 0;
    famine.failures += fails;
    return fails;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
void *__real_malloc(size_t size);
void *__real_realloc(void *old, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_realloc(void *old, size_t size);

void *__wrap_malloc(size_t size) {
    return strikes() ? NULL : __real_malloc(size);
}

void *__wrap_realloc(void *old, size_t size) {
    return strikes() ? NULL : __real_realloc(old, size);
}
// NOLINTEND(bugprone-reserved-identifier)

/* The virtual kernel is no part of the router. */
static void change_route_unharmed(void *self, enum route_change change,
                                  const struct kernel_route *route) {
    bool was_on = famine.on;
    famine.on = false;
    famine.change_route(self, change, route);
    famine.on = was_on;
}

static void start_hungry(size_t number) {
    atlas_start(number);
    struct host *host = &node(number)->router->core.host;
    famine.change_route = host->change_route;
    host->change_route = change_route_unharmed;
}

TEST_EACH(ospf_comes_right_once_memory_is_back, 20) {
    enum { ROUTERS = 6 };
    atlas_begin(ROUTERS, (uint64_t)round);
    atlas_lan(0, 2);
    atlas_link(2, 3, 1, 1);
    atlas_link(2, 3, 1, 1);
    atlas_link(3, 4, 1, 2);
    struct segment *last = atlas_link(4, 5, 1, 2);
    atlas.nodes[3].lan_area = atlas.nodes[4].lan_area = atlas.nodes[5].lan_area = 2;
    atlas_say(2, "ospf virtual-link 4 area 1");
    atlas_say(3, "ospf virtual-link 3 area 1\nospf area 2 range 172.16.4.0/23");
    atlas_say(5, "ospf announce 198.18.0.0/24\nospf announce 198.18.0.0/16");
    for (size_t i = 0; i < ROUTERS; i++) {
        start_hungry(i);
    }
    famine.dice.state = (uint64_t)round;
    for (int spell = 0; spell < 4; spell++) {
        network_set_carrier(last, spell != 2);
        famine.on = true;
        run_for(random_between(&famine.dice, 1, 60) * SECOND);
        famine.on = false;
    }
    run_for(2 * MINUTE);
    ck_assert_uint_gt(famine.failures, 20);
    atlas_assert(atlas_databases_agree);
    atlas_assert(atlas_packets_arrive);
    assert_ospf_route(0, "198.18.0.0/24", "20 via 10.0.0.3");
    assert_ospf_route(0, "198.18.0.0/16", "20 via 10.0.0.3");
}
