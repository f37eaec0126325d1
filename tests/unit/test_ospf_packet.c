#include <pcap/pcap.h>
#include <stdio.h>

#include "ospf/lsa.h"
#include "ospf/packet.h"
#include "support/test.h"

/* The expected bytes of both were worked out from the RFCs, not by this code. */
static const char router_lsa[] =
    "00010201 c0000201 c0000201 80000001 4b180024 00000001 c6336400 ffffff00 0300000a";
static const char hello[] = "0201002c c0000201 00000000 3a9d0000 00000000 00000000 "
                            "ffffff00 000a0201 00000028 00000000 00000000";

TEST(an_lsa_checksum_covers_all_but_the_age) {
    uint8_t lsa[64];
    size_t size = unhex(router_lsa, lsa);
    ck_assert_uint_eq(ospf_seal_lsa(lsa, size), 0x4b18);
    for (size_t i = 0; i < size; i++) {
        lsa[i] ^= 4;
        ck_assert_int_eq(ospf_check_lsa(lsa, size) == ACCEPTED, i < 2);
        lsa[i] ^= 4;
    }
}

static const struct {
    const char *body;
    uint8_t type;
    enum refusal verdict;
} layouts[] = {
    {"00000001 c6336400 ffffff00 0301000a 02000005", OSPF_ROUTER_LSA, ACCEPTED}, /* with a TOS */
    {"00000001 c6336400 ffffff00 0301000a", OSPF_ROUTER_LSA, REFUSED_LSA_MALFORMED},
    {"00000002 c6336400 ffffff00 0300000a", OSPF_ROUTER_LSA, REFUSED_LSA_MALFORMED},
    {"00000000 c6336400 ffffff00 0300000a", OSPF_ROUTER_LSA, REFUSED_LSA_MALFORMED},
    {"", OSPF_ROUTER_LSA, REFUSED_LSA_MALFORMED},
    {"ffffff00 c00002", OSPF_NETWORK_LSA, REFUSED_LSA_MALFORMED},
    {"ffffff00 0000000a 02000005", OSPF_SUMMARY_LSA, ACCEPTED},
    {"ffffff00", OSPF_SUMMARY_LSA, REFUSED_LSA_MALFORMED},
    {"ffffff00 8000000a 00000000 00000000 82000005 00000000 00000000", OSPF_EXTERNAL_LSA, ACCEPTED},
    {"ffffff00 8000000a 00000000", OSPF_EXTERNAL_LSA, REFUSED_LSA_MALFORMED},
    {"00000000", 10, REFUSED_LSA_TYPE},
};

TEST_EACH(an_lsa_must_match_its_length, COUNT(layouts)) {
    uint8_t lsa[128];
    unhex(router_lsa, lsa);
    size_t size = OSPF_LSA_HEADER_SIZE + unhex(layouts[round].body, lsa + OSPF_LSA_HEADER_SIZE);
    lsa[3] = layouts[round].type;
    lsa[19] = (uint8_t)size;
    ospf_seal_lsa(lsa, size);
    ck_assert_int_eq(ospf_check_lsa(lsa, size), layouts[round].verdict);
}

TEST(instances_rank_by_sequence_then_checksum_then_age) {
    const struct ospf_header rising[] = {
        {.sequence = OSPF_FIRST_SEQUENCE, .checksum = 9},
        {.sequence = 1, .checksum = 1},
        {.sequence = 1, .checksum = 0x8000, .age = 901},
        {.sequence = 1, .checksum = 0x8000},
        {.sequence = 1, .checksum = 0x8000, .age = OSPF_MAX_AGE},
        {.sequence = OSPF_LAST_SEQUENCE},
    };
    for (size_t i = 1; i < COUNT(rising); i++) {
        ck_assert_int_gt(ospf_compare(&rising[i], &rising[i - 1]), 0);
        ck_assert_int_lt(ospf_compare(&rising[i - 1], &rising[i]), 0);
    }
    ck_assert_int_eq(ospf_compare(&(struct ospf_header){.age = 900}, &(struct ospf_header){0}), 0);
}

static const struct {
    enum algorithm algorithm;
    const char *fields, *digest;
} signatures[] = {
    {ALGORITHM_PLAIN, "3a9c0001 73656372 65740000", ""},
    {ALGORITHM_MD5, "00000002 00000110 00000001", "53af6aee7e3e5e20de8b83ab8cf5b546"},
    {ALGORITHM_SHA256, "00000002 00000120 00000001",
     "c34ebd313d24285ae7217eb84c2e312f2f267bff4e8990d025de6d73763d0a4c"},
};

TEST_EACH(an_ospf_packet_is_signed_as_the_rfcs_say, COUNT(signatures)) {
    uint8_t bytes[128];
    uint8_t expected[128];
    struct ospf_packet packet;
    size_t size = unhex(hello, bytes);
    ck_assert_int_eq(ospf_open_packet(bytes, size, &packet), ACCEPTED);
    unhex(hello, expected);
    unhex(signatures[round].fields, expected + 12);
    size += unhex(signatures[round].digest, expected + size);
    struct key key = {
        .id = 1, .algorithm = signatures[round].algorithm, .secret = "secret", .secret_size = 6};
    packet.sequence = 1;
    ck_assert_uint_eq(ospf_seal_packet(bytes, &packet, &key), size);
    ck_assert_mem_eq(bytes, expected, size);
    ck_assert_int_ne(ospf_open_packet(bytes, size - 1, &packet), ACCEPTED);
}

static size_t check_lsas(struct wire_reader *in) {
    size_t count = wire_read_u32(in);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bytes = in->next;
        struct ospf_header header = ospf_read_header(in);
        ck_assert(wire_read(in, header.length - (size_t)OSPF_LSA_HEADER_SIZE));
        ck_assert_int_eq(ospf_check_lsa(bytes, header.length), ACCEPTED);
        uint8_t copy[1500];
        ck_assert_uint_eq(ospf_seal_lsa(memcpy(copy, bytes, header.length), header.length),
                          header.checksum);
    }
    ck_assert_uint_eq(in->left, 0);
    return count;
}

static const char *const captures[] = {"captures/OSPF_broadcast_adjacencies.cap",
                                       "captures/OSPFv2_Capture_FINAL.pcapng"};

TEST_EACH(ospf_captures_parse_with_good_checksums, COUNT(captures)) {
    enum { ETHERNET = 14, BEFORE_OSPF = ETHERNET + OSPF_IP_HEADER_SIZE };
    struct buffer file = {0};
    if (!read_shared_data(captures[round], &file)) {
        return;
    }
    char error[PCAP_ERRBUF_SIZE];
    pcap_t *capture = pcap_fopen_offline(fmemopen(file.data, file.size, "r"), error);
    ck_assert_msg(capture, "%s", error);
    unsigned types = 0;
    size_t lsas = 0;
    struct pcap_pkthdr *header;
    for (const uint8_t *frame; pcap_next_ex(capture, &header, &frame) == 1;) {
        struct ospf_packet packet;
        ck_assert_uint_eq(frame[ETHERNET + 9], OSPF_IP_PROTOCOL);
        ck_assert_int_eq(
            ospf_open_packet(frame + BEFORE_OSPF, header->caplen - BEFORE_OSPF, &packet), ACCEPTED);
        types |= 1U << packet.type;
        lsas += packet.type == OSPF_UPDATE ? check_lsas(&packet.body) : 0;
    }
    ck_assert_uint_eq(types, 0x3e);
    ck_assert_uint_gt(lsas, 10);
    pcap_close(capture);
    buffer_free(&file);
}
