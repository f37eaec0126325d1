#include "lab/virtual.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/os.h"
#include "lab/capture.h"
#include "lab/dot.h"
#include "lab/outcome.h"
#include "lab/recording.h"
#include "lab/settings.h"
#include "router/view.h"

struct run {
    struct trial trial;
    struct recording *recording; /* these two may be NULL */
    struct capture *capture;
};

static void on_sent(void *self, const struct port *from, const struct datagram *datagram) {
    struct run *run = self;
    if (run->capture) {
        capture_add(run->capture, from, datagram);
    }
    if (run->recording) {
        recording_add_message(run->recording, from, datagram);
    }
}

/* The network asks this only of copies that it has not lost itself. */
static bool on_delivery(void *self, const struct port *from, const struct port *to,
                        const struct datagram *datagram) {
    (void)from;
    (void)datagram;
    struct run *run = self;
    if (run->recording) {
        recording_add_receiver(run->recording, to->node->number);
    }
    return false;
}

static void on_event(void *self, const struct node *node, const struct event *event) {
    struct run *run = self;
    if (!event_is_about_route(event)) {
        return;
    }
    uint32_t metric = event->kind == EVENT_ROUTE_LOST ? 0 : event->metric;
    size_t destination = trial_note_metric(&run->trial, node->number, &event->prefix, metric);
    if (run->recording && destination != NO_ROUTER) {
        recording_add_change(run->recording, node->number, destination, event->cause);
    }
}

static void on_forwarding(void *self, const struct node *node, const struct prefix *prefix) {
    struct run *run = self;
    size_t destination = trial_note_forwarding(&run->trial, prefix);
    if (run->recording && destination != NO_ROUTER) {
        recording_add_change(run->recording, node->number, destination, NULL);
    }
}

static void act(void *self, enum action action, size_t subject) {
    struct run *run = self;
    const struct trial *trial = &run->trial;
    struct node *nodes = trial->network->nodes;
    if (action == ACTION_STOP) {
        network_stop(&nodes[subject]);
    } else if (action == ACTION_KILL) {
        network_kill(&nodes[subject]);
    } else if (action == ACTION_START) {
        network_start(&nodes[subject], settings_config(trial->lab, subject, trial->done));
    } else if (action == ACTION_CONFIGURE && trial->running[subject]) {
        network_reload(&nodes[subject], settings_config(trial->lab, subject, trial->done));
    }
    if (run->recording && action >= ACTION_STOP && action <= ACTION_START) {
        recording_add_table(run->recording, subject);
    }
}

static void begin(void *self) {
    struct run *run = self;
    const struct lab *lab = run->trial.lab;
    for (size_t router = 0; router < lab->routers.count; router++) {
        network_start(&run->trial.network->nodes[router], settings_config(lab, router, 0));
    }
}

static void run_until(void *self, usec time) {
    struct run *run = self;
    struct network *network = run->trial.network;
    do {
        network_run_until(network, LESSER(time, timers_deadline(&network->timers)));
        trial_show_progress(&run->trial);
        if (run->recording) {
            recording_add_trees(run->recording);
        }
    } while (network_now(network) < time);
}

static void ask(void *self, size_t router, const struct command *command, struct buffer *out) {
    struct run *run = self;
    struct view view;
    view_open(&view, network_router(&run->trial.network->nodes[router]), command);
    while (!view_step(&view)) {
    }
    buffer_puts(out, buffer_text(&view.out));
    view_close(&view);
}

static usec ends_at(void *self, usec still_since) {
    struct run *run = self;
    return still_since + run->trial.lab->patience.settle;
}

static bool is_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return a && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* Before the run, which may be long, and before any file is emptied. */
static bool can_write(const struct lab *lab, const char *const *paths, size_t output) {
    const char *path = paths[output];
    bool taken = is_same_file(lab->file, path);
    for (size_t earlier = 0; earlier < output; earlier++) {
        taken |= is_same_file(paths[earlier], path);
    }
    if (taken) {
        os_complain("%s is the lab file or another output; choose a different name", path);
        return false;
    }
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (fd < 0) {
        os_complain("cannot write %s: %s", path, strerror(errno));
        return false;
    }
    close(fd);
    return true;
}

/* Frees the text. */
static bool write_file(const char *path, struct buffer *text) {
    network_require(!text->failed);
    FILE *file = fopen(path, "we");
    bool written = file && fputs(buffer_text(text), file) >= 0;
    written = file && fclose(file) == 0 && written;
    if (!written) {
        os_complain("cannot write %s: %s", path, strerror(errno));
    }
    buffer_free(text);
    return written;
}

static bool finish_outputs(struct run *run, const char *const *paths) {
    bool written = !run->capture || capture_close(run->capture);
    struct buffer text = {0};
    if (run->recording) {
        recording_finish(run->recording, &text);
        written &= write_file(paths[OUTPUT_HTML], &text);
    }
    if (paths[OUTPUT_DOT]) {
        dot_draw(run->trial.lab, &text);
        written &= write_file(paths[OUTPUT_DOT], &text);
    }
    return written;
}

int virtual_run(const struct lab *lab, const struct run_options *options) {
    const char *const *paths = options->paths;
    for (size_t output = 0; output < OUTPUT_COUNT; output++) {
        if (paths[output] && !can_write(lab, paths, output)) {
            return EXIT_FAILURE;
        }
    }
    struct run run = {0};
    if (paths[OUTPUT_PCAP] && !(run.capture = capture_open(lab, paths[OUTPUT_PCAP]))) {
        return EXIT_FAILURE;
    }
    trial_open(&run.trial, lab, options->seed, options->json);
    run.recording = paths[OUTPUT_HTML] ? recording_new(&run.trial) : NULL;
    run.trial.network->observer = (struct observer){.self = &run,
                                                    .sent = on_sent,
                                                    .event = on_event,
                                                    .forwarding_changed = on_forwarding,
                                                    .loses = on_delivery};
    trial_play(&run.trial, &(struct stage){&run, begin, run_until, act, ask, ends_at});
    run.trial.network->observer = (struct observer){0};
    bool written = finish_outputs(&run, paths);
    int status = outcome_print(&run.trial);
    trial_close(&run.trial);
    return written ? status : EXIT_FAILURE;
}
