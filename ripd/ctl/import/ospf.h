/* Translating `router ospf`. */
#pragma once

#include "ctl/import/place.h"
#include "ctl/import/policy.h"
#include "ospf/lsa.h"
#include "ospf/packet.h"

void import_ospf(struct draft *draft);

/* The block of the one process that is imported, or NULL. */
struct line *import_find_ospf(const struct listing *listing);

/* Takes a router id or an area, in either spelling. */
bool import_take_id(struct words *words, uint32_t *out);

/* What `area A authentication` asks of an area's interfaces. */
enum ospf_mode { MODE_NONE, MODE_PLAIN, MODE_MD5, MODE_UNKNOWN };
enum ospf_mode import_area_mode(const struct line *router, const uint32_t *area); /* NULL: any */

/* ospf_interfaces.c: where it runs, and how. */
void import_ospf_interfaces(struct draft *draft, struct line *router);

/* ospf_sources.c */
void import_ospf_sources(struct draft *draft, struct line *router);
