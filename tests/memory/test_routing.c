/* Whichever allocations fail, every router soon has the table that it would have had anyway. */
#include <stdio.h>

#include "memory/story.h"

static void describe_tables(struct buffer *out) {
    buffer_clear(out);
    INDEX_EACH (struct prefix, prefix, &world.network->destinations) {
        struct label name = prefix_label(prefix);
        for (size_t number = 0; number < world.network->node_count; number++) {
            const char *route = route_at(number, name.text);
            if (strcmp(route, "none") != 0) {
                buffer_printf(out, "node %zu: %s %s\n", number, name.text, route);
            }
        }
    }
    if (node(0)->router) {
        INDEX_EACH (struct liveness_session, session, &node(0)->router->bfd.sessions) {
            buffer_printf(out, "BFD state %d\n", session->ours.state);
        }
    }
}

static void tell_undisturbed(const struct chapter *chapter, struct buffer *tables) {
    story_tell(chapter);
    for (size_t i = 0; i < COUNT(chapter->ends_with) && chapter->ends_with[i].prefix; i++) {
        ck_assert_str_eq(route_at(chapter->ends_with[i].node, chapter->ends_with[i].prefix),
                         chapter->ends_with[i].route);
    }
    describe_tables(tables);
}

static void require_same(const struct buffer *seen, const struct buffer *wanted,
                         const char *after) {
    const char *a = buffer_text(seen);
    const char *b = buffer_text(wanted);
    for (size_t size; size = strcspn(a, "\n") + 1, *a && strncmp(a, b, size) == 0;) {
        a += size;
        b += size;
    }
    REQUIRE(!*a && !*b, "allocations %zu to %zu failed; after %s, '%.*s' stands for '%.*s'",
            shortage.first, shortage.last, after, (int)strcspn(a, "\n"), a, (int)strcspn(b, "\n"),
            b);
}

static void tell_disturbed(const struct buffer *wanted) {
    world_begin(0, 1, true);
    long blocks = shortage.blocks;
    struct buffer tables = {0};
    story_begin();
    for (size_t i = 0; i < story_length; i++) {
        story_tell(&story[i]);
        if (shortage_has_struck()) {
            describe_tables(&tables);
            require_same(&tables, &wanted[i], story[i].name);
        }
    }
    REQUIRE(shortage_has_struck(), "the story never came to allocation %zu", shortage.first);
    buffer_free(&tables);
    world_begin(0, 1, true);
    REQUIRE(shortage.blocks == blocks, "the failure of allocation %zu leaks", shortage.first);
}

static void fail_each_in_turn(size_t length, size_t stride) {
    struct buffer *wanted = calloc(story_length, sizeof *wanted);
    story_begin();
    for (size_t i = 0; i < story_length; i++) {
        tell_undisturbed(&story[i], &wanted[i]);
    }
    size_t allocations = shortage.seen;
    ck_assert_uint_gt(allocations, 100);
    for (size_t first = 1; first <= allocations; first += stride) {
        shortage_plan(first, length);
        tell_disturbed(wanted);
    }
    printf("routing: %zu allocations\n", allocations);
    for (size_t i = 0; i < story_length; i++) {
        buffer_free(&wanted[i]);
    }
    free(wanted);
}

TEST(routing_recovers_from_any_failed_allocation) {
    fail_each_in_turn(1, 1);
}

TEST(routing_recovers_from_twenty_failed_allocations_in_a_row) {
    fail_each_in_turn(20, 5);
}
