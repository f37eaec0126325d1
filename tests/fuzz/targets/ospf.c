/* OSPF packets to a border router that has an adjacency in each of its areas. The readers of their
 * bodies are part of the engine, so nothing less will do.
 *
 * Each packet follows three bytes: its type and sender, the pause after it, and its size. Headers
 * and checksums are supplied, except for the type WHOLE. */
#include "fuzz/support/ospf_stranger.h"

enum { WHOLE = 0, TYPES = OSPF_ACK + 1, SENDERS = 4, LENGTH_AT = 18 };

/* One on each link, and a latecomer who is in the middle of its exchange. */
static struct ospf_stranger sender(struct box *box, size_t number) {
    return number < SENDERS - 1 ? (struct ospf_stranger){box, ETH0 + (int)number, STRANGER}
                                : (struct ospf_stranger){box, ETH0, 11};
}

static void set_up(struct stand *stand) {
    stand_open(stand);
    box_add_statements(stand->boxes, "key md5 id 1 algorithm md5 secret sesame\n"
                                     "ospf interface eth0 area 0\n"
                                     "ospf interface eth1 area 2 key md5 type point-to-point\n"
                                     "ospf interface tun0 area 1\n"
                                     "ospf area 2 stub\n"
                                     "ospf announce 192.168.1.0/24\n"
                                     "ospf virtual-link 203.0.113.10 area 1\n");
    box_start(stand->boxes);
    stand_run(stand, 0);
    for (int ifindex = ETH0; ifindex <= TUN0; ifindex++) {
        ospf_stranger_befriend((struct ospf_stranger){stand->boxes, ifindex, STRANGER});
        REQUIRE(ospf_count_neighbors(ospf_find_interface(&stand->boxes->router->ospf, ifindex),
                                     OSPF_FULL) == 1);
    }
    struct ospf_stranger latecomer = sender(stand->boxes, SENDERS - 1);
    uint8_t no_claims[] = {1, 1};
    ospf_stranger_speak(latecomer, OSPF_HELLO, &(struct wire_reader){no_claims, 2, false});
    stand_run(stand, 0);
    ospf_stranger_speak(latecomer, OSPF_DESCRIPTION, &(struct wire_reader){0});
    REQUIRE(stand->boxes->router->ospf.exchanges == 1);
    stand_run(stand, 1100 * MILLISECOND); /* until a newer LSA may arrive */
}

static void seal_lsas(uint8_t *body, size_t size) {
    for (size_t at = 4, length; at + OSPF_LSA_HEADER_SIZE <= size; at += length) {
        length = (size_t)(body[at + LENGTH_AT] << 8 | body[at + LENGTH_AT + 1]);
        if (length < OSPF_LSA_HEADER_SIZE || length > size - at) {
            return;
        }
        ospf_seal_lsa(body + at, length);
    }
}

static void send_packet(struct box *box, size_t kind, const uint8_t *bytes, size_t size) {
    struct ospf_stranger from = sender(box, kind / TYPES % SENDERS);
    enum ospf_packet_type type = (enum ospf_packet_type)(kind % TYPES);
    uint8_t body[UINT8_MAX];
    memcpy(body, bytes, size);
    if (type == OSPF_UPDATE && kind < 240) {
        seal_lsas(body, size);
    }
    if (kind % TYPES != WHOLE) {
        ospf_stranger_send(from, type, body, size);
        return;
    }
    box_receive(box, (struct datagram){.service = SERVICE_OSPF,
                                       .ifindex = from.ifindex,
                                       .source = stand_address(IPV4, from.ifindex, from.host),
                                       .destination = stand_address(IPV4, from.ifindex, 1),
                                       .bytes = body,
                                       .size = size});
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    struct stand stand;
    struct box *box = stand.boxes;
    set_up(&stand);
    for (struct wire_reader in = {bytes, size, false}; in.left > 3 && stand.fuel > 0;) {
        size_t kind = wire_read_u8(&in);
        usec pause = wire_read_u8(&in);
        size_t length = wire_read_u8(&in);
        length = LESSER(length, in.left);
        send_packet(box, kind, wire_read(&in, length), length);
        stand_run(&stand, pause * pause * MILLISECOND / 8);
    }
    box_request(box, size % 2 ? "json show ospf database" : "text why 10.8.1.0/24");
    stand_close(&stand);
    return 0;
}

static void add_packet(struct box *box, size_t number, struct buffer *seed) {
    static const enum ospf_packet_type types[] = {OSPF_UPDATE,     OSPF_HELLO,  OSPF_UPDATE,
                                                  OSPF_REQUEST,    OSPF_UPDATE, OSPF_ACK,
                                                  OSPF_DESCRIPTION};
    uint8_t choices[16];
    uint8_t packet[1500];
    menu_fill(choices, sizeof choices, number);
    enum ospf_packet_type type = types[number % COUNT(types)];
    size_t who = number / 3 % SENDERS;
    const struct ospf_interface *interface =
        ospf_find_interface(&box->router->ospf, sender(box, who).ifindex);
    struct wire_writer out = {packet, sizeof packet, OSPF_HEADER_SIZE, false};
    ospf_stranger_compose(sender(box, who), type,
                          &(struct wire_reader){choices, sizeof choices, false}, &out);
    size_t size = LESSER(out.used, OSPF_HEADER_SIZE + 120);
    bool whole = number % 10 == 0;
    size_t start = whole ? 0 : OSPF_HEADER_SIZE;
    size = ospf_seal_packet(
        packet,
        &(struct ospf_packet){
            .type = type, .router = 0xcb00710a, .area = interface->area->id, .size = size},
        whole ? stranger_key(box, &(struct wire_reader){0}, interface->options.key) : NULL);
    buffer_add(seed,
               (uint8_t[]){(uint8_t)(who * TYPES + (whole ? WHOLE : type)), choices[15],
                           (uint8_t)(size - start)},
               3);
    buffer_add(seed, packet + start, size - start);
}

void fuzz_make_seeds(void) {
    struct stand stand;
    set_up(&stand);
    for (size_t number = 0; number < 420;) {
        struct buffer seed = {0};
        for (int i = 0; i < 3; i++) {
            add_packet(stand.boxes, number++, &seed);
        }
        fuzz_seed(seed.data, seed.size);
        buffer_free(&seed);
    }
}
