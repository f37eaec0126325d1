#include <getopt.h>
#include <stdio.h>

#include "ctl/remote.h"
#include "daemon/os.h"

static const char help[] =
    "Usage: ripctl [-s SOCKET] [--json] COMMAND\n"
    "Asks the ripd of this network namespace. Words may be shortened: ripctl sh ro\n"
    "\n"
    "  show routes [PREFIX|ADDRESS] [all]   the routes; with 'all', also the paths not chosen\n"
    "  show neighbors|interfaces|counters|status|config\n"
    "  why PREFIX|ADDRESS                   why this route is chosen, or why there is none\n"
    "  doctor                               what is wrong, and how to mend it\n"
    "  monitor                              events as they happen\n"
    "  metrics                              figures for Prometheus\n"
    "  reload                               read the configuration again\n"
    "\n"
    "  -s SOCKET   the daemon's control socket; RIPD_SOCKET does the same\n"
    "  --json      answer in JSON\n"
    "  --help, --version\n";

static int run(const char *socket, bool json, char **words, size_t count) {
    struct command command;
    struct buffer error = {0};
    int status;
    if (command_parse((const char *const *)words, count, &command, &error)) {
        command.json = json;
        status = remote_run(socket, &command);
    } else {
        status = os_misuse("%s", buffer_text(&error));
    }
    buffer_free(&error);
    return status;
}

int main(int argc, char **argv) {
    enum { JSON = 256, VERSION };
    static const struct option options[] = {
        {"json", no_argument, NULL, JSON},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, VERSION},
        {0},
    };
    const char *socket = NULL;
    bool json = false;
    for (int option; (option = getopt_long(argc, argv, ":s:h", options, NULL)) != -1;) {
        if (option == 's') {
            socket = optarg;
        } else if (option == JSON) {
            json = true;
        } else if (option == 'h' || option == VERSION) {
            fputs(option == 'h' ? help : "ripctl " RIPD_VERSION "\n", stdout);
            return EXIT_SUCCESS;
        } else {
            return os_bad_option(option, argv);
        }
    }
    return run(socket, json, argv + optind, (size_t)(argc - optind));
}
