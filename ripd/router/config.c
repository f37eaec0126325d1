#include "router/config.h"

#include "route/fib.h"

enum { MOST_STATEMENTS = 100000 };

struct config *config_new(void) {
    struct config *config = malloc(sizeof *config);
    if (!config) {
        return NULL;
    }
    *config = (struct config){.rip = rip_config_new(IPV4),
                              .ripng = rip_config_new(IPV6),
                              .bfd = BFD_DEFAULTS,
                              .kernel_table = MAIN_TABLE,
                              .restart_grace = NEVER};
    ospf_config_init(&config->ospf);
    if (!config->rip || !config->ripng) {
        config_free(config);
        return NULL;
    }
    return config;
}

void config_free(struct config *config) {
    if (config) {
        rip_config_release(config->rip);
        rip_config_release(config->ripng);
        ospf_config_free(&config->ospf);
        keys_free(&config->keys);
        buffer_free(&config->text);
        free(config);
    }
}

static void parse_rip(void *target, struct parser *parser) {
    struct config *config = target;
    rip_config_parse(config->rip, parser);
}

static void parse_ripng(void *target, struct parser *parser) {
    struct config *config = target;
    rip_config_parse(config->ripng, parser);
}

static void parse_ospf(void *target, struct parser *parser) {
    struct config *config = target;
    ospf_config_parse(&config->ospf, parser);
}

static void parse_bfd(void *target, struct parser *parser) {
    struct config *config = target;
    bfd_config_parse(&config->bfd, parser);
}

static void parse_kernel(void *target, struct parser *parser) {
    enum { LOCAL_TABLE = 255 };
    struct config *config = target;
    parser_expect(parser, "table");
    config->kernel_table = parser_number(parser, "the table", 1, UINT32_MAX);
    if (config->kernel_table == LOCAL_TABLE) {
        parser_fail(parser, "table 255 holds the host's own addresses; use another, such as 254");
    }
}

static void parse_restart_grace(void *target, struct parser *parser) {
    struct config *config = target;
    config->restart_grace = parser_time(parser, "the grace", 0, DAY);
}

static const struct statement statements[] = {
    {"rip", NULL, parse_rip},
    {"ripng", NULL, parse_ripng},
    {"ospf", NULL, parse_ospf},
    {"key",
     "key NAME id N algorithm A secret TEXT|secret-file PATH [send FROM TO] [accept FROM TO]",
     config_parse_key},
    {"bfd", "bfd timers INTERVAL MULTIPLIER", parse_bfd},
    {"kernel", "kernel table N", parse_kernel},
    {"restart-grace", "restart-grace TIME", parse_restart_grace},
};

void config_parse_statement(struct config *config, struct parser *parser) {
    buffer_clear(&parser->echo);
    parser_limit(parser, "statements", config->statements++, MOST_STATEMENTS);
    PARSER_DISPATCH(parser, "a statement", statements, config);
    if (parser_finish(parser)) {
        buffer_printf(&config->text, "%s\n", buffer_text(&parser->echo));
    }
}

void config_read(struct config *config, const char *file, unsigned lines_before, const char *bytes,
                 size_t size, struct complaints *complaints) {
    struct parser parser;
    parser_open(&parser, file, bytes, size, complaints);
    parser.lines_before = lines_before;
    while (parser_next_line(&parser)) {
        config_parse_statement(config, &parser);
    }
    parser_free(&parser);
}

bool config_finish(struct config *config, struct complaints *complaints) {
    /* After an error, what is missing may only be the statement that had it. */
    if (complaints->errors == 0) {
        rip_config_check(config->rip, &config->keys, complaints);
        rip_config_check(config->ripng, &config->keys, complaints);
        ospf_config_finish(&config->ospf, &config->keys, complaints);
    }
    if (config->text.failed) {
        complain(complaints, &(struct location){.file = "configuration"}, "out of memory");
    }
    return complaints->errors == 0;
}

bool config_routes_anything(const struct config *config) {
    return config->rip->interfaces.count + config->ripng->interfaces.count > 0 ||
           ospf_config_runs(&config->ospf);
}
