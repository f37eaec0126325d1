#include "ctl/import/place.h"

#include <ctype.h>
#include <fnmatch.h>

#include "base/text.h"

bool line_address(const struct line *line, enum family family, struct prefix *out) {
    struct words words;
    return line_is(line, family == IPV4 ? "ip address" : "ipv6 address", &words) &&
           take_subnet(&words, family, out) && !addr_is_link_local(&out->addr);
}

static bool find_subnet(const struct line *block, enum family family, struct prefix *out) {
    for (const struct line *line = block ? block->first : NULL; line; line = line->next) {
        if (line_address(line, family, out) && !mentions(line->words, "secondary")) {
            *out = prefix_of(&out->addr, out->length);
            return true;
        }
    }
    return false;
}

/* A name that is neither a glob, an address nor too long. Of a long one the end says most. */
static struct label linux_name(const char *name) {
    size_t size = strlen(name);
    struct label safe = label_printf("%s", size > 0 ? name : "unnamed");
    if (size >= LINK_NAME_SIZE) {
        safe = label_printf("%.2s%s", name, name + GREATER(strcspn(name, "0123456789"), size - 13));
    }
    struct addr addr;
    for (char *c = safe.text; *c; c++) {
        if (!isalnum((uint8_t)*c) && (!strchr("-_.@+", *c) || addr_parse(safe.text, &addr))) {
            *c = '-';
        }
    }
    return safe;
}

struct place place_named(const struct listing *listing, enum family family, const char *name) {
    struct place place = {.block = listing_interface(listing, name)};
    place.name = place.block ? line_interface(place.block) : label_printf("%s", name);
    place.pattern = linux_name(place.name.text);
    bool is_linux = strcmp(place.pattern.text, place.name.text) == 0;
    struct prefix subnet;
    if ((listing->ios || !is_linux) && find_subnet(place.block, family, &subnet)) {
        place.pattern = prefix_label(&subnet);
    } else {
        place.is_stand_in =
            !is_linux || (listing->ios && fnmatch("eth[0-9]*", place.name.text, 0) != 0);
    }
    return place;
}

struct label place_locate(const struct listing *listing, enum family family, const char *name) {
    struct place place = place_named(listing, family, name);
    return place.is_stand_in ? (struct label){""} : place.pattern;
}

void place_warn_if_stand_in(const struct place *place, struct line *line) {
    if (place->is_stand_in) {
        line_warn(line, "no address tells which interface this is");
        line_warn(line, label_printf("replace %s with its Linux name", place->pattern.text).text);
    }
}

bool place_write(const struct place *place, struct draft *draft, struct line *origin,
                 const char *protocol, const char *options) {
    if (origin) {
        place_warn_if_stand_in(place, origin);
    }
    bool written = draft_add(draft, origin, "%s interface %s%s%s", protocol, place->pattern.text,
                             *options ? " " : "", options);
    if (written && strcmp(place->pattern.text, place->name.text) != 0) {
        draft_remark(draft, place->name.text);
    }
    return written;
}
