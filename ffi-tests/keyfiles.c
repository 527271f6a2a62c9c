/* Key files: those of BIND, ldns and Knot, those of our releases, and broken ones. */
#include "support/fixtures.h"

#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *text_of(const keyrr_key *key, uint32_t form) {
    return TEXT(keyrr_key_to_text, key, form);
}

static keyrr_key *from_text(const char *public_text, const char *private_text) {
    return MAKE(key, keyrr_key_from_text, NULL, public_text, strlen(public_text), private_text,
                strlen(private_text));
}

static size_t count_files(const char *pattern, glob_t *found) {
    return glob(pattern, GLOB_PERIOD, NULL, found) == 0 ? found->gl_pathc : 0;
}

static void check_whole(const keyrr_key *key) {
    keyrr_key *verifier = public_half(key);
    CHECK(key_get(key, KEYRR_KEY_HAS_SECRET) == 1);
    if (key_get(key, KEYRR_KEY_ALGORITHM) == KEYRR_ALGORITHM_DH)
        CHECK(OUTPUT(keyrr_tkey_derive, key, verifier, NULL, 0, NULL, 0).len >= 32);
    else {
        blob signature = OUTPUT(keyrr_sign, key, NULL, 0);
        CHECK_OK(keyrr_verify(verifier, NULL, 0, ARG(signature)));
    }
    keyrr_key *again =
        from_text(text_of(key, KEYRR_KEY_TEXT_PUBLIC), text_of(key, KEYRR_KEY_TEXT_PRIVATE));
    CHECK(strcmp(text_of(again, KEYRR_KEY_TEXT_PRIVATE), text_of(key, KEYRR_KEY_TEXT_PRIVATE)) ==
          0);
    MAKE(key, keyrr_key_with_secret, verifier, ARG(OUTPUT(keyrr_key_to_secret, key)));
}

static void files_of_other_tools_load(void) {
    size_t count = 0;
    JSON_EACH(entry, json_get(json_vectors("keyfiles/index.json"), "keys")) {
        const char *path = format("tests/data/keyfiles/%s", json_text(entry, "path"));
        check_context("%s", path);
        keyrr_key *key = MAKE(key, keyrr_key_from_files, NULL, path);
        CHECK(same(json_hex(entry, "rdata"), OUTPUT(keyrr_key_to_rdata, key)));
        CHECK(same(json_hex(entry, "owner"), OUTPUT(keyrr_key_owner, key)));
        CHECK(keyrr_key_tag(key) == json_number(entry, "key_tag"));
        CHECK(key_get(key, KEYRR_KEY_RECORD_TYPE) == json_number(entry, "type"));
        if (json_find(entry, "ds") != NULL)
            JSON_EACH(ds, json_get(entry, "ds"))
                CHECK(same(blob_from_hex(ds->text),
                           OUTPUT(keyrr_key_to_ds, key, (uint8_t)atoi(ds->key))));
        check_whole(key);
        if (strcmp(json_text(entry, "tool"), "bind") == 0) {
            CHECK(strcmp(strrchr(path, '/') + 1, text_of(key, KEYRR_KEY_TEXT_FILE_NAME)) == 0);
            const char *times =
                strstr((const char *)blob_from_file(format("%s.private", path)).data, "Created: ");
            CHECK(times == NULL || strstr(text_of(key, KEYRR_KEY_TEXT_PRIVATE), times) != NULL);
        }
        count++;
    }
    CHECK(count == 77);
}

static void files_of_dh_keys_and_of_release_1_load(void) {
    const struct {
        const char *pattern;
        size_t count;
    } sets[] = {{"tests/data/keyfiles/dh/*.private", 5}, {"tests/data/release-1/*.private", 10}};
    for (size_t i = 0; i < COUNT(sets); i++) {
        glob_t found;
        CHECK(count_files(sets[i].pattern, &found) == sets[i].count);
        for (size_t j = 0; j < found.gl_pathc; j++) {
            check_context("%s", found.gl_pathv[j]);
            keyrr_key *key = MAKE(key, keyrr_key_from_files, NULL, found.gl_pathv[j]);
            check_whole(key);
            CHECK(same(blob_from_file(found.gl_pathv[j]),
                       blob_of(text_of(key, KEYRR_KEY_TEXT_PRIVATE))));
        }
        globfree(&found);
    }
}

/* A throwaway key from dnssec-keygen. */
#define PUBLIC "gj+Ggw6Jyy22sld1P4n3WzEjXvZX+t/5B/8zeoAx7xs="
#define SEED "Z3SrUai7i32HvLngZPp1ryfqmVbNYbOnLcF1bl5vuNI="
#define RECORD "example.com. DNSKEY 257 3 15 " PUBLIC
#define HEAD "Private-key-format: v1.2\nAlgorithm: 15 (ED25519)\n"

static void files_load_as_people_save_them(void) {
    static const char *const records[] = {
        RECORD,
        "\xef\xbb\xbf; a (comment\r\n\r\nexample.com 1h30m in dnskey 257 3 ed25519 " PUBLIC
        " ;{id = 1}  \r\n",
        "$TTL 60\n  example.com.\tIN 60 DNSKEY ( 257 3 15 ; flags\n gj+Ggw6Jyy22sld1P4n3\n "
        "WzEjXvZX+t/5B/8zeoAx7xs=)",
    };
    const char *untidy = "\xef\xbb\xbf\r\n; note\r\nprivate-key-format:v1.3 \r\nAlgorithm: 15 "
                         "(Ed25519)\r\nPrivateKey:\t" SEED;
    for (size_t i = 0; i < COUNT(records); i++)
        CHECK(keyrr_key_tag(from_text(records[i], untidy)) == 40555);
    CHECK(key_get(from_text(records[1], ""), KEYRR_KEY_TTL) == 5400);
    check_whole(
        from_text(RECORD, HEAD "PrivateKey: Z3SrUai7i32HvLngZPp1ry\n  fqmVbNYbOnLcF1bl5vuNI="));

    char wide[2 * sizeof RECORD] = "\xff\xfe";
    for (size_t i = 0; RECORD[i] != '\0'; i++)
        wide[2 + 2 * i] = RECORD[i];
    CHECK(keyrr_key_tag(MAKE(key, keyrr_key_from_text, NULL, wide, sizeof wide, NULL, 0)) == 40555);
}

static void the_private_file_of_an_unknown_algorithm_is_not_read(void) {
    keyrr_key *key = from_text("a. DNSKEY 256 3 3 AAAA",
                               "Private-key-format: v1.3\nAlgorithm: 3\nCreated: 20260101000000");
    CHECK(!key_get(key, KEYRR_KEY_HAS_SECRET) && key_get(key, KEYRR_KEY_CREATED) == KEYRR_UNSET);
}

static void a_broken_file_names_its_line_and_field(void) {
    static const struct {
        const char *record, *private_text, *words;
        keyrr_status status;
    } cases[] = {
        {"; nothing", "", "no key record", KEYRR_ERR_MALFORMED},
        {"\n" RECORD "\n" RECORD, "", "line 3: a key file has one record", KEYRR_ERR_MALFORMED},
        {"a. DNSKEY (\n65536 3 15 " PUBLIC ")", "", "line 2: the flags", KEYRR_ERR_MALFORMED},
        {"a. DNSKEY ( 257 3 15\n AA!A\n AAAA )", "", "line 2: the public key", KEYRR_ERR_MALFORMED},
        {"a. DNSKEY ( 257 3 15 " PUBLIC, "", "line 1: the parenthesis", KEYRR_ERR_MALFORMED},
        {"a. A 192.0.2.1", "", "line 1: the type", KEYRR_ERR_MALFORMED},
        {RECORD, HEAD, "without PrivateKey", KEYRR_ERR_MALFORMED},
        {RECORD, HEAD "PrivateKey: ?" SEED, "line 3: PrivateKey", KEYRR_ERR_MALFORMED},
        {RECORD, HEAD SEED, "line 3", KEYRR_ERR_MALFORMED},
        {RECORD, HEAD "PrivateKey: " SEED "\nPrivateKey: " SEED, "line 4", KEYRR_ERR_MALFORMED},
        {RECORD, HEAD "PrivateKey: " SEED "\nDelete: 20261301000000", "line 4: Delete",
         KEYRR_ERR_MALFORMED},
        {RECORD, HEAD "PrivateKey: " PUBLIC, "does not belong", KEYRR_ERR_KEY_MISMATCH},
        {RECORD, "Private-key-format: v1.3\nAlgorithm: 13", "line 2: Algorithm",
         KEYRR_ERR_KEY_MISMATCH},
        {RECORD, "-----BEGIN ENCRYPTED PRIVATE KEY-----", "unencrypted", KEYRR_ERR_UNSUPPORTED},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_context("case %zu", i);
        REFUSE(cases[i].status, key, keyrr_key_from_text, NULL, cases[i].record,
               strlen(cases[i].record), cases[i].private_text, strlen(cases[i].private_text));
        CHECK_MESSAGE(cases[i].words);
        CHECK(strstr(keyrr_last_error(), "Z3SrUa") == NULL);
    }
}

static void what_is_no_key_file_is_refused_at_once(void) {
    const char *directory = scratch_directory(), *huge = format("%s/huge.key", directory);
    write_file(huge, blob_of(""));
    CHECK(truncate(huge, 1 << 30) == 0 && mkfifo(format("%s/pipe.key", directory), 0600) == 0);
    REFUSE(KEYRR_ERR_LIMIT, key, keyrr_key_from_files, NULL, huge);
    REFUSE(KEYRR_ERR_IO, key, keyrr_key_from_files, NULL, format("%s/pipe", directory));
    REFUSE(KEYRR_ERR_IO, key, keyrr_key_from_files, NULL, format("%s/absent", directory));
    write_file(format("%s/half.key", directory), blob_of(RECORD));
    CHECK(!key_get(MAKE(key, keyrr_key_from_files, NULL, format("%s/half", directory)),
                   KEYRR_KEY_HAS_SECRET));
    REFUSE(KEYRR_ERR_IO, key, keyrr_key_from_files, NULL, format("%s/half.private", directory));
}

static void saving_is_private_and_never_over_another_key(void) {
    const char *directory = scratch_directory();
    keyrr_key *key = new_key("\\.\\./x\\010y.Example", 256, 13), *other = new_key("other", 256, 13);
    const char *base = format("%s/%s", directory, text_of(key, KEYRR_KEY_TEXT_FILE_NAME));
    const char *private_path = format("%s.private", base);
    CHECK(strstr(base, "/K%2E%2E%2Fx%0Ay.example.+013+") != NULL);
    umask(0);
    CHECK_OK(keyrr_key_to_files(key, directory));
    struct stat status;
    CHECK(stat(private_path, &status) == 0 && (status.st_mode & 0777) == 0600);

    CHECK_OK(keyrr_key_to_files(MAKE(key, keyrr_key_with_setting, key, KEYRR_KEY_DELETE, NOW),
                                directory));
    keyrr_key *loaded = MAKE(key, keyrr_key_from_files, NULL, base);
    CHECK(key_get(loaded, KEYRR_KEY_DELETE) == NOW &&
          key_get(loaded, KEYRR_KEY_REVOKE) == KEYRR_UNSET);
    CHECK(same(OUTPUT(keyrr_key_owner, key), OUTPUT(keyrr_key_owner, loaded)));

    for (uint32_t form = KEYRR_KEY_TEXT_PUBLIC; form <= KEYRR_KEY_TEXT_PRIVATE; form++) {
        const char *path = form == KEYRR_KEY_TEXT_PUBLIC ? format("%s.key", base) : private_path;
        write_file(path, blob_of(text_of(other, form)));
        CHECK_STATUS(keyrr_key_to_files(key, directory), KEYRR_ERR_EXISTS);
        CHECK(same(blob_from_file(path), blob_of(text_of(other, form))) && remove(path) == 0);
    }
    CHECK(rmdir(directory) == 0); /* no temporary file is left */
}

#define EVERYDAY "tests/data/everyday-files/"

static const char *contents(const char *path) {
    return (const char *)blob_from_file(path).data;
}

static void pem_may_be_sec_1_or_pkcs_1(void) {
    check_whole(MAKE(key, keyrr_key_from_files, NULL, EVERYDAY "traditional-pem-a.pem"));
    /* Its exponent has 64 bits, and check_whole gives the key its d alone. */
    check_whole(MAKE(key, keyrr_key_from_files, NULL, "tests/data/keyfiles/openssl/long-exponent"));
}

static void a_suffix_may_be_in_upper_case_or_anything(void) {
    const char *directory = scratch_directory();
    write_file(format("%s/A.KEY", directory), blob_of(RECORD "\nexample.com. DS 40555 15 2 00"));
    write_file(format("%s/A.PRIVATE", directory), blob_of(HEAD "PrivateKey: " SEED));
    check_whole(MAKE(key, keyrr_key_from_files, NULL, format("%s/A.KEY", directory)));
    write_file(format("%s/B.Key", directory), blob_of(RECORD));
    write_file(format("%s/B.Private", directory), blob_of(HEAD "PrivateKey: " SEED));
    check_whole(MAKE(key, keyrr_key_from_files, NULL, format("%s/B", directory)));
    check_whole(MAKE(key, keyrr_key_from_files, NULL, format("%s/A", directory)));
    keyrr_key *key = MAKE(key, keyrr_key_from_files, NULL, EVERYDAY "other-suffix-a.txt");
    CHECK(keyrr_key_tag(key) == 21162);
}

static void a_key_is_written_back_with_every_line(void) {
    const char *public_text = "; This is a key-signing key\n; Delete: 20300101000000 (Tue)\n"
                              "example.com. IN DNSKEY 257 3 15 " PUBLIC " ;{id = 40555}\n"
                              "example.com. IN DS 40555 15 2 00\n";
    const char *private_text = HEAD "# ours\nPrivateKey: " SEED "\nDelete: 20300101000000\n"
                                    "DSPublish: 20290101000000\nColour: blue; or green\n";
    keyrr_key *key = from_text(public_text, private_text);
    CHECK(strcmp(text_of(key, KEYRR_KEY_TEXT_PUBLIC), public_text) == 0);
    CHECK(strcmp(text_of(key, KEYRR_KEY_TEXT_PRIVATE), private_text) == 0);

    keyrr_key *changed = MAKE(key, keyrr_key_with_setting, key, KEYRR_KEY_DELETE, NOW);
    for (uint32_t form = KEYRR_KEY_TEXT_PUBLIC; form <= KEYRR_KEY_TEXT_PRIVATE; form++) {
        CHECK(strstr(text_of(changed, form), "Delete: 20270115080000\n") != NULL);
        CHECK(strstr(text_of(changed, form), "20300101") == NULL);
    }
    CHECK(strstr(text_of(changed, KEYRR_KEY_TEXT_PRIVATE), "Colour: blue; or green\n") != NULL);
    CHECK(strstr(text_of(changed, KEYRR_KEY_TEXT_PRIVATE), "format: v1.3\n") != NULL);
}

static void a_key_in_an_hsm_is_public_and_keeps_its_label(void) {
    const char *directory = scratch_directory();
    keyrr_key *key = MAKE(key, keyrr_key_from_files, NULL, EVERYDAY "no-secret-private-a.key");
    CHECK(!key_get(key, KEYRR_KEY_HAS_SECRET) && key_get(key, KEYRR_KEY_ACTIVATE) != KEYRR_UNSET);
    const char *saved = format("%s/%s.private", directory, text_of(key, KEYRR_KEY_TEXT_FILE_NAME));
    CHECK_OK(keyrr_key_to_files(key, directory));
    CHECK(strcmp(contents(saved), contents(EVERYDAY "no-secret-private-a.private")) == 0);
    keyrr_key *retired = MAKE(key, keyrr_key_with_setting, key, KEYRR_KEY_INACTIVE, NOW);
    CHECK_OK(keyrr_key_to_files(retired, directory));
    CHECK(strstr(contents(saved), "Label: ") && strstr(contents(saved), "Inactive: "));

    /* A file that only points to the secret never replaces one that holds it. */
    keyrr_key *external = from_text(RECORD, HEAD "External:\n");
    CHECK_OK(keyrr_key_to_files(from_text(RECORD, HEAD "PrivateKey: " SEED), directory));
    CHECK_STATUS(keyrr_key_to_files(external, directory), KEYRR_ERR_EXISTS);
}

static void a_damaged_rsa_value_is_named_with_its_line(void) {
    static const char *const names[] = {"Modulus",   "PublicExponent", "PrivateExponent",
                                        "Prime1",    "Prime2",         "Exponent1",
                                        "Exponent2", "Coefficient"};
    const char *public_text = contents("tests/data/release-1/Krelease.test.+008+55021.key");
    const char *sound = contents("tests/data/release-1/Krelease.test.+008+55021.private");
    for (size_t i = 0; i < COUNT(names); i++) {
        check_context("%s", names[i]);
        char *damaged = strcpy(test_alloc(strlen(sound) + 1), sound);
        char *digit = strstr(damaged, format("\n%s: ", names[i])) + strlen(names[i]) + 5;
        *digit = *digit == 'B' ? 'C' : 'B';
        REFUSE(KEYRR_ERR_KEY_MISMATCH, key, keyrr_key_from_text, NULL, public_text,
               strlen(public_text), damaged, strlen(damaged));
        CHECK_MESSAGE(format("line %zu: %s: ", 3 + i, names[i]));
    }
    REFUSE(KEYRR_ERR_KEY_MISMATCH, key, keyrr_key_from_files, NULL, EVERYDAY "rsa-field-unnamed-a");
    CHECK_MESSAGE("line 6: Prime1: ");
}

int main(void) {
    RUN(files_of_other_tools_load);
    RUN(files_of_dh_keys_and_of_release_1_load);
    RUN(files_load_as_people_save_them);
    RUN(the_private_file_of_an_unknown_algorithm_is_not_read);
    RUN(a_broken_file_names_its_line_and_field);
    RUN(what_is_no_key_file_is_refused_at_once);
    RUN(saving_is_private_and_never_over_another_key);
    RUN(pem_may_be_sec_1_or_pkcs_1);
    RUN(a_suffix_may_be_in_upper_case_or_anything);
    RUN(a_key_is_written_back_with_every_line);
    RUN(a_key_in_an_hsm_is_public_and_keeps_its_label);
    RUN(a_damaged_rsa_value_is_named_with_its_line);
}
