/* The log on standard error. A reader that stops reading costs lines, never routing. */
#pragma once

#include "route/host.h"

struct log {
    bool to_journal;
    unsigned lost;
};

void log_init(struct log *log);
void log_write(struct log *log, enum log_level level, const char *line);
