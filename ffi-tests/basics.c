/* Versions, statuses and names. */
#include "support/check.h"

static void library_and_header_agree_on_the_version(void) {
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", KEYRR_VERSION_MAJOR, KEYRR_VERSION_MINOR,
             KEYRR_VERSION_PATCH);
    CHECK(strcmp(version, KEYRR_VERSION) == 0 && strcmp(version, keyrr_version()) == 0);
}

static void every_status_has_a_name(void) {
    CHECK(strcmp(keyrr_status_name(KEYRR_OK), "KEYRR_OK") == 0);
    CHECK(strcmp(keyrr_status_name(KEYRR_ERR_LIMIT), "KEYRR_ERR_LIMIT") == 0);
    CHECK(strcmp(keyrr_status_name(-1), "unknown status") == 0);
}

static void names_convert_both_ways(void) {
    blob name = blob_from_name("a\\032b.Example");
    CHECK(blob_equals(name, "\3a b\7Example", 13));
    char text[KEYRR_NAME_TEXT_SIZE];
    size_t len;
    CHECK_STATUS(keyrr_name_to_text(ARG(name), NULL, 0, &len), KEYRR_ERR_SPACE);
    CHECK(len == 16);
    CHECK_OK(keyrr_name_to_text(ARG(name), text, len, &len));
    CHECK(len == 15 && strcmp(text, "a\\032b.Example.") == 0);
    CHECK_STATUS(keyrr_name_from_text("a..b", NULL, 0, &len), KEYRR_ERR_MALFORMED);
    CHECK_MESSAGE("empty label");
}

int main(void) {
    RUN(library_and_header_agree_on_the_version);
    RUN(every_status_has_a_name);
    RUN(names_convert_both_ways);
}
