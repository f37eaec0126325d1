#include "ctl/import/draft.h"

#include "base/text.h"

/* The words of a complaint, without its place and its line end. */
static void warn_of_refusal(struct line *origin, struct complaints *complaints) {
    char *message = complaints->text.size > 0 ? strchr(complaints->text.data, ' ') : NULL;
    line_warn(origin, "not imported");
    if (message) {
        message[strcspn(message, "\n")] = '\0';
        line_warn(origin, message + 1);
    }
}

bool draft_add(struct draft *draft, struct line *origin, const char *format, ...) {
    struct buffer statement = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&statement, format, arguments);
    va_end(arguments);

    struct complaints complaints = {0};
    config_read(draft->trial, "", 0, buffer_text(&statement), statement.size, &complaints);
    bool good = complaints.errors == 0;
    if (good) {
        buffer_printf(&draft->text, "%s\n", buffer_text(&statement));
    } else if (origin) {
        warn_of_refusal(origin, &complaints);
    }
    if (origin) {
        origin->understood = true;
    }
    draft->incomplete |= statement.failed || (!good && !origin);
    buffer_free(&complaints.text);
    buffer_wipe(&statement);
    return good;
}

void draft_remark(struct draft *draft, const char *text) {
    if (draft->text.size > 0) {
        draft->text.size--;
        buffer_puts(&draft->text, "  # ");
        text_add_printable(&draft->text, text);
        buffer_puts(&draft->text, "\n");
    }
}

void draft_break(struct draft *draft) {
    const struct buffer *text = &draft->text;
    if (text->size > 1 && text->data[text->size - 2] != '\n') {
        buffer_puts(&draft->text, "\n");
    }
}
