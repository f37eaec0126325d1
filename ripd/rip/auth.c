#include "rip/auth.h"

#include <stdio.h>

#include "base/text.h"

/* The packet does not name its algorithm, but each has a digest of its own size. */
static const char *apparent_algorithm(const struct rip_auth *auth) {
    for (enum algorithm algorithm = ALGORITHM_MD5; algorithm <= ALGORITHM_SHA512; algorithm++) {
        if (key_digest_size(&(struct key){.algorithm = algorithm}) == auth->proof_size) {
            return algorithm_name(algorithm);
        }
    }
    return "an unknown algorithm";
}

struct label rip_auth_label(const struct rip_auth *auth) {
    if (auth->type == RIP_AUTH_DIGEST) {
        return label_printf("%s with key id %u", apparent_algorithm(auth), auth->key_id);
    }
    return label_printf(auth->type == RIP_AUTH_PLAIN ? "a plain password" : "no authentication");
}

PRINTF_LIKE(3)
static void reject(struct rip_auth_verdict *verdict, enum refusal refusal, const char *format,
                   ...) {
    verdict->refusal = refusal;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict->detail, sizeof verdict->detail, format, arguments);
    va_end(arguments);
}

static void check_password(const struct rip_auth *auth, const struct keys *keys, const char *chain,
                           usec wall_time, struct rip_auth_verdict *verdict) {
    bool any_plain = false;
    for (const struct key *key = NULL; (key = keys_next(keys, chain, key));) {
        if (key->algorithm == ALGORITHM_PLAIN && keys_accept(keys, key, wall_time)) {
            any_plain = true;
            verdict->key = key_is_password(key, auth->proof, auth->proof_size) ? key : verdict->key;
        }
    }
    if (!any_plain) {
        reject(verdict, REFUSED_AUTH_UNKNOWN_KEY, "a plain password received, %s configured",
               algorithm_name(keys_next(keys, chain, NULL)->algorithm));
    } else if (!verdict->key) {
        reject(verdict, REFUSED_AUTH_WRONG_SECRET, "the password differs from that of key %s",
               chain);
    }
}

/* RFC 4822 2.3.2: the id picks the key, the key fixes the algorithm, and no other is tried. */
static void check_digest(const struct rip_reader *packet, const struct keys *keys,
                         const char *chain, usec wall_time, struct rip_auth_verdict *verdict) {
    const struct rip_auth *auth = &packet->auth;
    const struct key *key = keys_find(keys, chain, auth->key_id);
    if (!key) {
        reject(verdict, REFUSED_AUTH_UNKNOWN_KEY, "key id %u received, %s configured", auth->key_id,
               keys_id_label(keys, chain).text);
    } else if (!keys_accept(keys, key, wall_time)) {
        bool early = wall_time < key->accept.from;
        reject(verdict, REFUSED_AUTH_UNKNOWN_KEY, "key id %u received, accepted only %s %s",
               auth->key_id, early ? "from" : "until",
               usec_date_label(early ? key->accept.from : key->accept.to).text);
    } else if (auth->proof_size != key_digest_size(key)) {
        reject(verdict, REFUSED_AUTH_WRONG_SECRET, "%s received, %s configured",
               rip_auth_label(auth).text, algorithm_name(key->algorithm));
    } else if (auth->stated_size != auth->proof_size && auth->stated_size != auth->proof_size + 4) {
        reject(verdict, REFUSED_AUTH_MALFORMED, "a digest of %zu bytes is said to have %u",
               auth->proof_size, auth->stated_size);
    } else if (!key_verify(key, packet->bytes, auth->signed_size, auth->proof)) {
        reject(verdict, REFUSED_AUTH_WRONG_SECRET, "the %s digest does not match key %s id %u",
               algorithm_name(key->algorithm), chain, key->id);
    } else {
        verdict->key = key;
    }
}

void rip_authenticate(const struct rip_reader *packet, const struct keys *keys, const char *chain,
                      usec wall_time, struct rip_auth_verdict *verdict) {
    verdict->refusal = ACCEPTED;
    verdict->key = NULL;
    enum rip_auth_type type = packet->auth.type;
    if (!*chain) {
        if (type != RIP_AUTH_NONE) {
            reject(verdict, REFUSED_AUTH_UNEXPECTED, "%s received, no key configured",
                   rip_auth_label(&packet->auth).text);
        }
    } else if (type == RIP_AUTH_NONE) {
        /* Version 1 is refused too, though RFC 2453 5.2 would let it pass. */
        reject(verdict,
               packet->command == RIP_REQUEST ? REFUSED_UNSIGNED_REQUEST : REFUSED_AUTH_MISSING,
               "no authentication received, key %s configured", chain);
    } else if (type == RIP_AUTH_PLAIN) {
        check_password(&packet->auth, keys, chain, wall_time, verdict);
    } else {
        check_digest(packet, keys, chain, wall_time, verdict);
    }
}
