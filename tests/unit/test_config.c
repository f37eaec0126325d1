#include "router/config.h"
#include "support/test.h"

static struct buffer result;

/* The errors, or else the configuration as `show config` gives it. */
static const char *read_bytes(const char *bytes, size_t size) {
    struct config *config = config_new();
    struct complaints complaints = {0};
    config_read(config, "f", 0, bytes, size, &complaints);
    buffer_clear(&result);
    buffer_puts(&result,
                buffer_text(config_finish(config, &complaints) ? &config->text : &complaints.text));
    buffer_free(&complaints.text);
    config_free(config);
    return buffer_text(&result);
}

static const char *read_text(const char *text) {
    return read_bytes(text, strlen(text));
}

static const char every_statement[] =
    "rip interface eth* cost 2 version 2 send compatible receive both split-horizon simple\n"
    "rip interface 10.0.0.0/8 passive active off unnumbered timers 1 6 4 key k bfd demand\n"
    "rip timers 0.5 3s 2m\nrip convergence classic\nrip hold 10ms\nrip infinity 64\nrip ecmp 2\n"
    "rip pace 100\nrip neighbor 10.0.0.2 interface eth0\nrip announce default metric 2 tag 3 "
    "conditional\n"
    "rip redistribute static metric 2 tag 3\nrip summary 10.8.0.0/22 interface eth1\n"
    "rip filter in interface eth0 from 10.0.0.2 prefix 10.0.0.0/8 ge 16 le 24 tag 1 continue add "
    "1\n"
    "rip filter redistribute source bgp permit metric 3 set-tag 4\n"
    "rip distance 90\nrip max-routes 10 per-neighbor 5\nrip query-from 192.0.2.0/24\n"
    "ripng interface \"#odd\"\nripng announce 2001:db8::/32\n"
    "key k id 1 algorithm md5 secret (hidden) send 2027-01-01 always accept always "
    "2028-01-01T12:00Z\n"
    "kernel table 100\nrestart-grace 10\nbfd timers 50ms 4\n";

TEST(every_statement_reads_back_as_it_was_written) {
    ck_assert_str_eq(read_text(every_statement), every_statement);
}

TEST(the_way_a_file_was_saved_makes_no_difference) {
    static const char *const variants[] = {
        "rip interface eth0 cost 2\nrip neighbor 10.0.0.2",
        "\xef\xbb\xbfrip interface eth0 cost 2\r\nrip neighbor 10.0.0.2\r\n",
        "rip interface eth0 cost 2\rrip neighbor 10.0.0.2\r",
        "\n\t RIP\tInterface 'eth0'  COST 2 # caf\xe9\n! \"\n\nrip neighbour 10.0.0.2 !\n",
        "rip\u00a0interface \u201ceth0\u201d cost\240\t2\nrip neighbor 10.0.0.2\n",
    };
    const char *clean = "rip interface eth0 cost 2\nrip neighbor 10.0.0.2\n";
    for (size_t i = 0; i < COUNT(variants); i++) {
        ck_assert_str_eq(read_text(variants[i]), clean);
    }
    for (size_t high = 0; high < 2; high++) {
        char wide[128] = {high ? '\xff' : '\xfe', high ? '\xfe' : '\xff'};
        for (size_t i = 0; clean[i]; i++) {
            wide[2 + 2 * i + 1 - high] = clean[i];
        }
        ck_assert_str_eq(read_bytes(wide, 2 + 2 * strlen(clean)), clean);
    }
}

static const char *const mistakes[][2] = {
    {"rip intrface eth0", "f:1:5: 'intrface' is not a RIP statement; did you mean 'interface'?"},
    {"\n\nrip interface eth0 pasive",
     "f:3:20: 'pasive' is not an interface option; did you mean 'passive'?"},
    {"rip convergence", "f:1:16: a kind of convergence is missing; add fast, classic or periodic"},
    {"rip timers 30 180",
     "f:1:18: the garbage time is missing; write timers UPDATE INVALID GARBAGE"},
    {"rip timers 30 30 120", "f:1:15: routes would expire between updates;"},
    {"rip timers 0,5 3 2", "f:1:12: the update interval cannot be '0,5'; write a time"},
    {"rip ecmp 4 4", "f:1:12: '4' is one word too many; write ecmp N"},
    {"rip ecmp 4294967297",
     "f:1:10: the number of next hops cannot be '4294967297'; use a whole number from 1 to 64"},
    {"rip announce 10.0.0.1/24",
     "f:1:14: '10.0.0.1/24' has bits set beyond its length; did you mean 10.0.0.0/24?"},
    {"rip announce 224.0.0.0/4", "f:1:14: no router would accept"},
    {"ripng announce 10.0.0.0/8", "f:1:16: '10.0.0.0/8' is not an IPv6 prefix"},
    {"ripng interface eth0 version 2", "f:1:22: 'version' is not an interface option"},
    {"rip interface eth0 cost 9\nrip infinity 8",
     "f:1:25: a cost of 9 means unreachable; use 1 to 7"},
    {"rip interface 10.0.0.1",
     "f:1:15: '10.0.0.1' is an address; give a prefix such as 10.0.0.1/32"},
    {"rip interface \"eth0", "f:1:15: this quote is never closed"},
    {"rip interface eth0 key k", "f:1:24: no key has this name"},
    {"rip filter in prefix 10.0.0.0/8", "f:1:32: a match or an action is missing"},
    {"rip filter in prefix 10.0.0.0/16 le 8 deny",
     "f:1:37: le cannot be '8'; use a whole number from 16 to 32"},
    {"rip \x1b[2J", "f:1:5: '\\x1b[2J' is not"},
    {"kernel table 255", "f:1:14: table 255 holds"},
};

TEST_EACH(a_mistake_is_located_and_explained, COUNT(mistakes)) {
    assert_contains(read_text(mistakes[round][0]), mistakes[round][1]);
}

TEST(a_file_that_is_not_text_or_is_too_large_is_refused_as_such) {
    assert_contains(read_bytes("\x7f"
                               "ELF\2\1\1\0\0",
                               9),
                    "not a text file");
    char *huge = memset(malloc(LEXER_MAX_FILE + 1), 'x', LEXER_MAX_FILE + 1);
    assert_contains(read_bytes(huge, LEXER_MAX_LINE + 1), "limit of 64 KiB");
    assert_contains(read_bytes(huge, LEXER_MAX_FILE + 1), "limit of 16 MiB");
    free(huge);
}

TEST(dates_are_iso_8601_in_utc_unless_they_name_a_zone) {
    static const char *const same[] = {"2027-01-31T12:00:00Z", "2027-01-31T12:00",
                                       "2027-01-31T13:30:00+01:30", "2027-01-31t12:00:00.000z"};
    usec moment;
    for (size_t i = 0; i < COUNT(same); i++) {
        ck_assert(usec_parse_date(same[i], &moment));
        ck_assert_int_eq(moment, 1801396800 * SECOND);
    }
    ck_assert(!usec_parse_date("2027-02-30", &moment));
    ck_assert(!usec_parse_date("01/02/2027", &moment));
}
