/* A circular list whose links live inside its items, so that joining it cannot fail. */
#pragma once

#include "base/util.h"

/* Both a list's head, after list_init(), and an item's link, which is zero while unlisted. */
struct list {
    struct list *prev, *next;
};

static inline void list_init(struct list *head) {
    head->prev = head->next = head;
}

static inline bool list_is_empty(const struct list *head) {
    return head->next == head;
}

static inline bool list_is_linked(const struct list *link) {
    return link->next != NULL;
}

static inline void list_remove(struct list *link) {
    if (list_is_linked(link)) {
        link->prev->next = link->next;
        link->next->prev = link->prev;
        link->prev = link->next = NULL;
    }
}

/* Moves `link` to just before `place`. Before the head is the end of the list. */
static inline void list_move_before(struct list *place, struct list *link) {
    list_remove(link);
    *link = (struct list){place->prev, place};
    place->prev->next = link;
    place->prev = link;
}

static inline void *list_item(const struct list *head, struct list *link, size_t offset) {
    return link == head ? NULL : (char *)link - offset;
}

/* Visits each item, linked by its `member`. The body may remove the item that it is given. */
// NOLINTBEGIN(bugprone-macro-parentheses): `type` and `item` form a declaration
#define LIST_EACH(type, item, head, member)                                                        \
    for (type *item = list_item(head, (head)->next, offsetof(type, member)), *item##_next;         \
         item && (item##_next = list_item(head, item->member.next, offsetof(type, member)), true); \
         item = item##_next)
// NOLINTEND(bugprone-macro-parentheses)
