#include "base/report.h"
#include "support/test.h"

static void write_table(struct buffer *out, bool json) {
    static const char *const names[] = {"\xe6\x9d\xb1\xe4\xba\xac", "a\"<\x1b\xff"};
    struct report report;
    report_begin(&report, out, json);
    report_table(&report, "rows");
    for (size_t i = 0; i < COUNT(names); i++) {
        report_row(&report);
        report_text(&report, "name", "Name", names[i]);
        report_bool(&report, "hidden", NULL, i);
        report_seconds(&report, "age_s", "Age", i ? NEVER : 1500 * MILLISECOND);
        report_close(&report);
    }
    report_end(&report);
}

TEST(one_description_gives_an_aligned_table_and_json_and_text_stays_text) {
    struct buffer out = {0};
    write_table(&out, false);
    ck_assert_str_eq(out.data, "Name         Age\n"
                               "\xe6\x9d\xb1\xe4\xba\xac         1.5 s\n"
                               "a\"<\\x1b\\xff  -\n");
    buffer_clear(&out);
    write_table(&out, true);
    ck_assert_str_eq(
        out.data,
        "{\"rows\": [{\"name\": \"\xe6\x9d\xb1\xe4\xba\xac\", \"hidden\": false, \"age_s\": 1.5}, "
        "{\"name\": \"a\\\"\\u003c\\u001b\\ufffd\", \"hidden\": true, \"age_s\": null}]}\n");
    buffer_free(&out);
}
