/* Findings about the routers next door: refused, silent, slow, or deaf to us. */
#include <stdio.h>

#include "base/text.h"
#include "router/router.h"

enum { SILENCES_OF_ONE_WAY = 3, LONG_GAPS_OF_MISMATCH = 2 };

struct subject {
    char text[96];
};

static struct subject subject_of(const struct rip_interface *interface,
                                 const struct addr *address) {
    struct subject subject;
    snprintf(subject.text, sizeof subject.text, "%s on %s", addr_label(address).text,
             interface->link->info.name);
    return subject;
}

static bool hears_updates(struct rip_interface *interface) {
    INDEX_EACH (struct rip_neighbor, neighbor, &interface->neighbors) {
        if (neighbor->alive && neighbor->speaks) {
            return true;
        }
    }
    return false;
}

static void fix_authentication(struct findings *findings, const struct rip_interface *interface,
                               enum refusal reason) {
    struct label link = finding_word(interface->link->info.name);
    struct label chain = finding_word(interface->options.key);
    if (reason == REFUSED_AUTH_MISSING) {
        finding_fix(findings,
                    "give the neighbour the same key, or remove 'key %s' from: rip interface %s",
                    interface->options.key, link.text);
    } else if (reason == REFUSED_AUTH_UNEXPECTED) {
        finding_fix(findings,
                    "add the neighbour's key: 'key NAME id N algorithm A secret SECRET' "
                    "and 'rip interface %s key NAME'",
                    link.text);
    } else if (reason == REFUSED_AUTH_REPLAY) {
        finding_fix(findings,
                    "if the neighbour restarted, it is accepted again within %s; otherwise "
                    "look for the sender: tcpdump -eni %s udp port 520",
                    usec_label(interface->options.timers.invalid).text, link.text);
    } else {
        finding_fix(findings,
                    "make id, algorithm and secret the same on both routers: key %s id N "
                    "algorithm A secret SECRET",
                    chain.text);
    }
}

static void fix_refusal(struct findings *findings, const struct rip_interface *interface,
                        enum refusal reason) {
    struct label link = finding_word(interface->link->info.name);
    const struct rip_config *config = interface->rip->config;
    if (reason == REFUSED_OFF_SUBNET) {
        finding_fix(findings,
                    "put both routers on one subnet (ip address add ADDRESS/LENGTH dev %s), "
                    "or write: %s interface %s unnumbered",
                    link.text, protocol_name(interface->rip->protocol), link.text);
    } else if (reason == REFUSED_VERSION_OFF) {
        finding_fix(findings,
                    "change the neighbour's version, or write: rip interface %s version %d",
                    link.text, interface->options.receive == RIP_RECEIVE_1 ? 2 : 1);
    } else if (reason == REFUSED_DEMAND_MISMATCH) {
        finding_fix(findings, "use it on both routers or on neither; here: %s interface %s%s",
                    protocol_name(interface->rip->protocol), link.text,
                    interface->options.demand ? " (without 'demand')" : " demand");
    } else if (reason == REFUSED_ROUTE_LIMIT) {
        finding_fix(findings,
                    "filter what it sends, or raise the limits of %u and %u: %s max-routes "
                    "%u per-neighbor %u",
                    config->max_routes, config->max_routes_per_neighbor,
                    protocol_name(interface->rip->protocol), 2 * config->max_routes,
                    2 * config->max_routes_per_neighbor);
    } else {
        fix_authentication(findings, interface, reason);
    }
}

static bool is_at_limit(struct rip_interface *interface, const struct addr *address) {
    const struct rip *rip = interface->rip;
    const struct rip_neighbor *neighbor = index_find(&interface->neighbors, address);
    return rip->learned >= rip->config->max_routes ||
           (neighbor && neighbor->routes >= rip->config->max_routes_per_neighbor);
}

static bool is_superseded(const struct refusals *refusals, const struct refused_sender *sender) {
    VEC_EACH (const struct refused_sender, other, &refusals->senders) {
        if (other->ifindex == sender->ifindex && addr_equal(&other->address, &sender->address) &&
            refusal_kind(other->reason)->finding && other->last_at > sender->last_at + SECOND) {
            return true;
        }
    }
    return false;
}

/* Returns whether any sender's packets are refused here. */
static bool check_refusals(struct findings *findings, struct rip_interface *interface) {
    struct core *core = interface->rip->core;
    bool any = false;
    VEC_EACH (const struct refused_sender, sender, &core->refusals.senders) {
        const struct refusal_kind *kind = refusal_kind(sender->reason);
        if (sender->ifindex != interface->ifindex || !kind->finding ||
            !rip_still_refuses(interface->rip, sender) || is_superseded(&core->refusals, sender) ||
            (sender->reason == REFUSED_ROUTE_LIMIT && !is_at_limit(interface, &sender->address))) {
            continue;
        }
        bool whole = refusal_drops_packet(sender->reason);
        enum severity severity =
            whole && sender->reason != REFUSED_AUTH_REPLAY ? SEVERITY_ERROR : SEVERITY_WARNING;
        /* A router with two subnets on the link speaks on each, and we need share only one. */
        if (sender->reason == REFUSED_OFF_SUBNET && hears_updates(interface)) {
            severity = SEVERITY_NOTE;
        }
        finding_add(findings, severity, kind->finding, subject_of(interface, &sender->address).text,
                    "%s is refused because %s (%s)", whole ? "each packet" : "an entry",
                    kind->words, sender->detail);
        fix_refusal(findings, interface, sender->reason);
        any |= whole;
    }
    return any;
}

static bool check_period(struct findings *findings, const struct rip_neighbor *neighbor) {
    const struct rip_interface *interface = neighbor->interface;
    const struct rip_timers *timers = &interface->options.timers;
    usec now = core_now(neighbor->rip->core);
    if (neighbor->long_gaps < LONG_GAPS_OF_MISMATCH || neighbor->long_gap <= timers->invalid ||
        now - neighbor->heard_at > 2 * neighbor->long_gap) {
        return false;
    }
    long long period = (neighbor->long_gap + SECOND - 1) / SECOND;
    finding_add(findings, SEVERITY_WARNING, "timer-mismatch",
                subject_of(interface, &neighbor->address).text,
                "it sends an update about every %s, but routes time out here after %s",
                usec_label(neighbor->long_gap).text, usec_label(timers->invalid).text);
    finding_fix(findings,
                "give both routers the same timers: %s interface %s timers %lld %lld %lld",
                protocol_name(neighbor->rip->protocol),
                finding_word(interface->link->info.name).text, period, 6 * period, 4 * period);
    return true;
}

static void check_answers(struct findings *findings, const struct rip_neighbor *neighbor) {
    struct rip_interface *interface = neighbor->interface;
    struct subject subject = subject_of(interface, &neighbor->address);
    struct label link = finding_word(interface->link->info.name);
    if (!neighbor->alive || neighbor->answered || !rip_may_address(interface, &neighbor->address)) {
        return;
    }
    bool waited = neighbor->unanswered > 0 ||
                  core_now(neighbor->rip->core) - neighbor->asked_at >= SECOND / 2;
    if (neighbor->other_version && waited) {
        finding_add(
            findings, SEVERITY_WARNING, "version-mismatch", subject.text,
            "it speaks version %u and does not answer our version %u, so it probably learns "
            "nothing from us",
            neighbor->version, rip_send_version(interface));
        finding_fix(findings,
                    "change the neighbour's version, or write: rip interface %s version %u",
                    link.text, neighbor->version);
    } else if (neighbor->unanswered >= SILENCES_OF_ONE_WAY && !interface->options.key[0]) {
        finding_add(findings, SEVERITY_WARNING, "one-way", subject.text,
                    "we hear it, but it has answered none of %u requests; the link may be one-way, "
                    "or it may just not answer",
                    neighbor->unanswered);
        finding_fix(findings,
                    "check both firewalls, and on the neighbour: tcpdump -ni any udp port %u",
                    rip_port(neighbor->rip->family));
    }
}

static void report_silence(struct findings *findings, struct rip_interface *interface) {
    struct rip *rip = interface->rip;
    const struct rip_neighbor *last = NULL;
    INDEX_EACH (struct rip_neighbor, neighbor, &interface->neighbors) {
        last = neighbor->speaks && (!last || neighbor->heard_at > last->heard_at) ? neighbor : last;
    }
    struct label subject =
        label_printf(rip->family == IPV4 ? "%s" : "%s (RIPng)", interface->link->info.name);
    struct label link = finding_word(interface->link->info.name);
    if (last) {
        finding_add(
            findings, SEVERITY_WARNING, "no-neighbors", subject.text,
            "nothing has been heard for %s; %s may be stopped, passive or behind a firewall",
            usec_label(core_now(rip->core) - last->heard_at).text, addr_label(&last->address).text);
    } else {
        finding_add(findings, SEVERITY_NOTE, "no-neighbors", subject.text,
                    "no router has been heard; if there is one, it is passive or a firewall drops "
                    "UDP port %u",
                    rip_port(rip->family));
    }
    finding_fix(findings,
                "look with 'tcpdump -ni %s udp port %u'; for a link without routers, write: "
                "%s interface %s passive",
                link.text, rip_port(rip->family), protocol_name(rip->protocol), link.text);
}

static void check_interface(struct findings *findings, struct rip_interface *interface) {
    bool explained = check_refusals(findings, interface);
    INDEX_EACH (struct rip_neighbor, neighbor, &interface->neighbors) {
        explained |= check_period(findings, neighbor);
        check_answers(findings, neighbor);
    }
    if (!explained && rip_interface_is_active(interface) && !hears_updates(interface) &&
        interface->options.receive != RIP_RECEIVE_NONE) {
        report_silence(findings, interface);
    }
}

void check_neighbors(struct findings *findings, struct router *router) {
    EACH_ENGINE (rip, router) {
        INDEX_EACH (struct rip_interface, interface, &rip->interfaces) {
            if (!interface->idle) {
                check_interface(findings, interface);
            }
        }
    }
}
