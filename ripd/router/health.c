#include "router/health.h"

#include "router/router.h"

/* Most notes describe a healthy router, and would only clutter the log. */
static bool is_worth_logging(const struct finding *finding) {
    return finding->severity != SEVERITY_NOTE || strcmp(finding->code, "off-subnet") == 0 ||
           strcmp(finding->code, "key-expired") == 0;
}

static bool is_logged_among(const struct findings *findings, const struct finding *finding) {
    VEC_EACH (const struct finding, other, &findings->all) {
        if (strcmp(other->code, finding->code) == 0 && is_worth_logging(other) &&
            strcmp(buffer_text(&other->subject), buffer_text(&finding->subject)) == 0) {
            return true;
        }
    }
    return false;
}

static void log_differences(struct core *core, const struct findings *before,
                            const struct findings *now) {
    static const enum log_level levels[] = {LEVEL_ERROR, LEVEL_WARNING, LEVEL_INFO};
    VEC_EACH (const struct finding, finding, &before->all) {
        if (is_worth_logging(finding) && !is_logged_among(now, finding)) {
            core_log(core, LEVEL_INFO, "cleared [%s] %s", finding->code,
                     buffer_text(&finding->subject));
        }
    }
    VEC_EACH (const struct finding, finding, &now->all) {
        if (is_worth_logging(finding) && !is_logged_among(before, finding)) {
            core_log(core, levels[finding->severity], "[%s] %s; fix: %s", finding->code,
                     buffer_text(&finding->message), buffer_text(&finding->fix));
        }
    }
}

static void review(void *self) {
    struct health *health = self;
    struct router *router = health->router;
    if (router->stopping) {
        return;
    }
    if (!survey_step(&health->survey, router)) {
        router->core.budget = 0;
        timer_soon(&health->timer);
        return;
    }
    struct findings now = {0};
    findings_collect(&now, router, &health->survey);
    if (now.failed) { /* a finding that is missing has not cleared */
        findings_free(&now);
    } else {
        log_differences(&router->core, &health->logged, &now);
        findings_free(&health->logged);
        health->logged = now;
    }
    health->survey = (struct survey){0};
    /* Some findings come and go unannounced: a sysctl, a key's lifetime, a sender that gives up. */
    usec interval = LESSER(router->config->rip->timers.update, 30 * SECOND);
    timer_set_in(&health->timer, GREATER(interval, SECOND));
}

void health_init(struct health *health, struct router *router) {
    *health = (struct health){.router = router};
    timer_init(&health->timer, &router->core.timers, review, health);
    router->core.health_timer = router->core.host.log ? &health->timer : NULL;
}

void health_free(struct health *health) {
    findings_free(&health->logged);
}
