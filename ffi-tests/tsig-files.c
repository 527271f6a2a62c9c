/* TSIG keys in the files of other servers and tools. */
#include "support/fixtures.h"

#define EVERYDAY "tests/data/everyday-files/"

static const char *clause(const char *name, const char *algorithm, const char *secret) {
    return format("key \"%s\" {\n\talgorithm %s;\n\tsecret \"%s\";\n};\n", name, algorithm, secret);
}

static const char *clause_in(const keyrr_keyring *keyring, const char *name) {
    keyrr_credential *key = MAKE(credential, keyrr_keyring_find, keyring, NAME(name), NOW);
    return TEXT(keyrr_credential_to_clause, key);
}

static const char *clause_in_file(const char *path) {
    keyrr_credential *key = MAKE(credential, keyrr_credential_from_clause_file, path);
    return TEXT(keyrr_credential_to_clause, key);
}

static void everyday_files_give_their_keys(void) {
    size_t count = 0;
    JSON_EACH(entry, json_get(json_vectors("everyday-files/index.json"), "cases")) {
        const char *file = json_text(entry, "file");
        if (json_find(entry, "tsig") == NULL)
            continue;
        check_context("%s", file);
        keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
        CHECK_OK(keyrr_keyring_add_clause_file(keyring, format(EVERYDAY "%s", file)));
        JSON_EACH(key, json_get(entry, "tsig")) {
            const char *name = json_text(key, "name");
            if (strcmp(name, "certbot.example.") == 0) {
                /* It is in an included file, which this call promises to skip. */
                REFUSE(KEYRR_ERR_NOT_FOUND, credential, keyrr_keyring_find, keyring, NAME(name),
                       NOW);
                continue;
            }
            const char *expected =
                clause(name, json_text(key, "algorithm"), json_text(key, "secret"));
            CHECK(strcmp(clause_in(keyring, name), expected) == 0);
            count++;
        }
    }
    CHECK(count == 7);
}

static void a_reload_follows_the_include(void) {
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    CHECK_OK(keyrr_keyring_reload(keyring, EVERYDAY "include-skipped-a.conf", NOW));
    CHECK(strstr(clause_in(keyring, "certbot.example"), "hmac-sha512") != NULL);
    CHECK(strstr(clause_in(keyring, "local.example"), "hmac-sha256") != NULL);
}

static void each_format_gives_the_same_key(void) {
    static const char *const texts[] = {
        /* BIND, with comments that touch words. */
        "key/**/k.test#\n{algorithm hmac-sha256/* a */;secret \"Y//h\"// b\n;};",
        /* dhcpd */
        "option domain-name \"a\";\nsubnet 192.0.2.0 netmask 255.255.255.0 {\n"
        "key k.test { algorithm HMAC-SHA256; secret Y//h; }\n}\nzone a. { key k.test; }",
        /* Knot */
        "server:\n    listen: [ 127.0.0.1@53, ::1@53 ]\nacl:\n  - id: a\n    key: k.test\n"
        "key:\n  - id: other\n    algorithm: hmac-md5\n    secret: YQ==\n"
        "  - secret: Y//h# a remark\n    comment: \"key: x\"\n    id: \"k.test\"\n"
        "    algorithm: hmac-sha256\ninclude: /absent/*.conf\nmod-cookies:\n  - secret: 0x00\n",
        "key :\n  - id : k.test\n    algorithm  : hmac-sha256\n    secret : Y//h\nacl :",
        /* NSD */
        "server:\n\tip-address: ::\nkey:\n\tname: \"k.test\"\n\talgorithm: sha256\n"
        "\tsecret: \"Y//h\"\nzone:\n\tname: \"a\"\n\tnotify: 192.0.2.1 k.test\n",
        "key: name:\"k.test\" secret: 'Y//h'",
        /* Kea */
        "# a\n{ \"DhcpDdns\": { /* b */ \"tsig-keys\": [ // c\n{ \"name\": \"k.test\",\n"
        "\"user-context\": { \"name\": [1] }, \"algorithm\": \"HMAC-SHA256\", \"digest-bits\": 0,\n"
        "\"secret\": \"Y\\/\\u002fh\" }, ], <?include \"absent\"?>\n"
        "\"forward-ddns\": { \"ddns-domains\": [ { \"name\": \"a.\" } ] } } }",
        "{ \"name\": \"k.test\", \"algorithm\": \"HMAC-SHA256\", \"secret\": \"Y//h\" }",
        "[{ \"name\": \"k.test\", \"algorithm\": \"HMAC-SHA256\", \"secret\": \"Y//h\" }]",
        /* dig -y, PowerDNS, and the .key files of dnssec-keygen and ldns-keygen. */
        "# a\r\nhmac-md5:other:YQ==\r\nhmac-sha256:k.test:Y//h\r\n",
        "k.test. hmac-sha256. Y//h\n",
        "k.test. IN KEY 512 3 163 Y//h\n",
        "k.test.\tIN\tKEY\t0 3 159 Y//h\n",
    };
    for (size_t i = 0; i < COUNT(texts); i++) {
        check_context("case %zu", i);
        keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
        CHECK_OK(keyrr_keyring_add_clauses(keyring, texts[i], strlen(texts[i])));
        CHECK(strcmp(clause_in(keyring, "k.test"), clause("k.test.", "hmac-sha256", "Y//h")) == 0);
    }
}

static void a_broken_text_is_explained_without_its_secret(void) {
    static const struct {
        const char *text, *words;
    } cases[] = {
        {"key:\n  - id: a\n    algorithm: hmac-md5\n  - id: b", "line 2: the key has no secret"},
        {"key:\n  name: a\n  secert: c2VjcmV0\n", "line 3: expected"},
        {"key:\n  name:\n  secret: c2VjcmV0\n", "line 2: the name has no value"},
        {"key:\n  name: a\n  secret: c2VjcmV0!", "line 3: the secret"},
        {"{ \"tsig-keys\": [\n{ \"name\": \"a\", \"secret\": \"c2VjcmV0\" } ] }",
         "line 2: the key has no algorithm"},
        {"{ \"tsig-keys\": [ { \"secret\": \"c2VjcmV0\"", "ends within"},
        {"key:\n  - { id: a, algorithm: hmac-md5, secret: c2VjcmV0 }", "line 2: a key's algorithm"},
        {"key:\n  - id:a\n    algorithm:hmac-md5\n    secret:c2VjcmV0",
         "line 3: a key's algorithm"},
        {"keys {\n  a hmac-md5 \"c2VjcmV0\";\n}", "Knot 1"},
        {"{ \"name\": \"a\", \"algorithm\": \"HMAC-MD5\", \"secret\": "
         "\"c2VjcmV0\",\n\"digest-bits\": null }",
         "line 2: the number of bits"},
        {"# certbot\ndns_rfc2136_secret = c2VjcmV0", "certbot"},
        {"a:c2VjcmV0", "line 1: expected algorithm:name:secret"},
        {"a. DNSKEY 256 3 15 c2VjcmV0", "looks like a zone or a public key"},
        {"-----BEGIN PRIVATE KEY-----\nc2VjcmV0", "PEM"},
        {"\x05\x02 c2VjcmV0", "keytab"},
        {"c2VjcmV0", "no format that keyrr knows"},
    };
    keyrr_keyring *keyring = MAKE(keyring, keyrr_keyring_new);
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_context("case %zu", i);
        CHECK_STATUS(keyrr_keyring_add_clauses(keyring, cases[i].text, strlen(cases[i].text)),
                     KEYRR_ERR_MALFORMED);
        CHECK_MESSAGE(cases[i].words);
        CHECK(strstr(keyrr_last_error(), "c2Vj") == NULL);
    }
}

static void old_hmac_files_are_tsig_keys_and_nothing_else(void) {
    const char *directory = scratch_directory();
    const char *stem = format("%s/Kold.test.+161+12345", directory);
    const char *public_path = format("%s.key", stem), *private_path = format("%s.private", stem);
    const char *expected = clause("old.test.", "hmac-sha1-80", "YWJj");

    write_file(private_path, blob_of("Private-key-format: v1.3\nAlgorithm: 161 (HMAC_SHA1)\n"
                                     "Key: YWJj\nBits: AFA=\nCreated: 20100101000000\n"));
    CHECK(strcmp(clause_in_file(private_path), expected) == 0);
    write_file(public_path, blob_of("old.test. IN KEY 512 3 161 YWJj\n"));
    CHECK(strcmp(clause_in_file(public_path), expected) == 0);
    CHECK(strcmp(clause_in_file(stem), expected) == 0);

    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_from_files, NULL, stem);
    CHECK_MESSAGE("TSIG");
    keyrr_key *from_wire = key_from(blob_from_name("old.test"), blob_from_hex("020003a1616263"));
    CHECK_STATUS(keyrr_key_to_files(from_wire, directory), KEYRR_ERR_UNSUPPORTED);

    write_file(public_path, blob_of("old.test. IN KEY 512 3 161 eHl6\n"));
    REFUSE(KEYRR_ERR_KEY_MISMATCH, credential, keyrr_credential_from_clause_file, private_path);
}

int main(void) {
    RUN(everyday_files_give_their_keys);
    RUN(a_reload_follows_the_include);
    RUN(each_format_gives_the_same_key);
    RUN(a_broken_text_is_explained_without_its_secret);
    RUN(old_hmac_files_are_tsig_keys_and_nothing_else);
}
