/* Walking the keys of zones, of dig's output and of trust anchors. */
#include "support/fixtures.h"

/* A throwaway key from dnssec-keygen. Its tag is 40555 with the flags 257. */
#define PUBLIC "gj+Ggw6Jyy22sld1P4n3WzEjXvZX+t/5B/8zeoAx7xs="
#define RDATA "257 3 15 " PUBLIC

static keyrr_key_reader *reader_of(const char *text) {
    return MAKE(key_reader, keyrr_key_reader_new, NULL, 0, text, strlen(text));
}

/* The owner and tag of each key that is left, with a space after each. */
static const char *walk(keyrr_key_reader *reader) {
    const char *found = "";
    keyrr_key *key;
    keyrr_status status;
    while ((status = keyrr_key_reader_next(reader, NULL, &key)) == KEYRR_OK) {
        blob owner = OUTPUT(keyrr_key_owner, key);
        found = format("%s%s%u ", found, TEXT(keyrr_name_to_text, ARG(owner)), keyrr_key_tag(key));
        keyrr_key_free(key);
    }
    CHECK_STATUS(status, KEYRR_ERR_NOT_FOUND);
    return found;
}

static void a_zone_gives_each_key_with_its_owner(void) {
    const char *zone = "$TTL 1h\n"
                       "@ IN SOA ns admin ( 1 2 3 ; a comment )\n 4 5 )\n"
                       "  TXT \"no ( DNSKEY ; here\" \"\\\"\"\n"
                       "  300 IN DNSKEY ( " RDATA " )\n"
                       "  RRSIG DNSKEY 15 2 300 20300101000000 20200101000000 1 a. AAAA\n"
                       "key A 192.0.2.1\n"
                       "\tKEY " RDATA "\n"
                       "$INCLUDE absent\n"
                       "$ORIGIN sub\n"
                       "a\\. cdnskey " RDATA "\n"
                       "b. CLASS1 TYPE48 \\# 7 010103 630102 03\n";
    keyrr_key_reader *reader =
        MAKE(key_reader, keyrr_key_reader_new, NAME("test"), zone, strlen(zone));
    CHECK(strcmp(walk(reader), "test.40555 key.test.40555 a\\..sub.test.40555 b.2150 ") == 0);
    REFUSE(KEYRR_ERR_MALFORMED, key_reader, keyrr_key_reader_new, NULL, 0, zone, strlen(zone));
    CHECK_MESSAGE("line 5: the owner: `@`");
}

static void each_kind_of_text_gives_its_key(void) {
    static const char *const texts[] = {
        "\n; <<>> DiG <<>> a DNSKEY\n;; QUESTION SECTION:\n;a.\t\tIN\tDNSKEY\n\n"
        ";; ANSWER SECTION:\na.\t60\tIN\tDNSKEY\t" RDATA "\n\n;; MSG SIZE  rcvd: 80\n",
        "me@host:~$ dig a DNSKEY\na. 60 IN DNSKEY " RDATA "\nme@host:~$ ",
        "www A 192.0.2.1 ; this is no statement\na. DNSKEY " RDATA,
        "a. DNSKEY " RDATA "\nPrivate-key-format: v1.3\nAlgorithm: 15 (ED25519)\n",
        "ID = 1 (CSK), flags = 257\nCSK DNSKEY = a. IN DNSKEY " RDATA " ; ( ED25519 )\n"
        "DS = a. IN DS 40555 15 2 00 ; ( SHA256 digest )\n",
        "a has DNSKEY record " RDATA "\n",
        "# it's (pasted\n    a. DNSKEY " RDATA "\n    a. DS 40555 15 2 00\n",
        "#key (old\n// key\n#b. DNSKEY " RDATA "\n//c. DNSKEY " RDATA "\na. DNSKEY " RDATA,
        "a. SOA ns admin 1 2 3 4 5\n@ DNSKEY " RDATA,
        ";;id: a. 1\na. 60 IN DNSKEY " RDATA " ;{id = 40555 (ksk)} ;;state=2 [  VALID  ]\n",
        "$ORIGIN .\n@ IN SOA . . ( 1 0 0 0 0 )\n KEYDATA 0 0 0 0 0 0\n"
        "a KEYDATA 20300101000000 20200101000000 19700101000000 ( " RDATA " )\n",
        "# bind.keys\ntrust-anchors {\n a. initial-key 257 3 15 \"gj+Ggw6Jyy22sld1P4n3\n"
        "  WzEjXvZX+t/5B/8zeoAx7xs=\";\n a. initial-ds 1 8 2 \"00\";\n};",
        "builtin-trust-anchors { a. initial-key 257 3 15 \"" PUBLIC "\"; };",
        "options { };\nview v { trusted-keys { \"a.\" 257 3 15 \"" PUBLIC "\"; }; };",
        "server:\n  trust-anchor: \"a. DS 1 8 2 00\"\n  trust-anchor: \"a. IN DNSKEY " RDATA "\"\n",
    };
    for (size_t i = 0; i < COUNT(texts); i++) {
        check_context("case %zu", i);
        CHECK(strcmp(walk(reader_of(texts[i])), "a.40555 ") == 0);
    }
}

static void an_owner_may_start_like_a_comment(void) {
    CHECK(strcmp(walk(reader_of("#a. DNSKEY " RDATA)), "#a.40555 ") == 0);
}

static void a_wrapped_key_is_not_taken_for_a_shorter_one(void) {
    const char *wrapped = "a. DNSKEY 257 3 8 AwEAAZ7sBhhTY7BPYjfhkKre\nhHD/iIoV5x5O6PmcUMd1 Ddpg\n";
    REFUSE(KEYRR_ERR_MALFORMED, key_reader, keyrr_key_reader_new, NULL, 0, wrapped,
           strlen(wrapped));
    CHECK_MESSAGE("line 1: the key seems to go on");
    const char *whole = "a. DNSKEY 257 3 200 AAAA\naverylongnameofahost CNAME www\n";
    CHECK(strcmp(walk(reader_of(whole)), "a.1225 ") == 0);
}

static void a_refused_key_is_passed(void) {
    keyrr_key_reader *reader =
        reader_of("a. DNSKEY 257 3 13 AAAA\nb. KEY 512 3 157 YQ==\nc. DNSKEY " RDATA);
    REFUSE(KEYRR_ERR_MALFORMED, key, keyrr_key_reader_next, reader, NULL);
    CHECK_MESSAGE("line 1: the public key");
    REFUSE(KEYRR_ERR_UNSUPPORTED, key, keyrr_key_reader_next, reader, NULL);
    CHECK(strcmp(walk(reader), "c.40555 ") == 0);
}

static void a_small_rsa_key_has_a_tag_and_verifies_nothing(void) {
    blob file = blob_from_file("tests/data/everyday-files/small-rsa-a.key");
    keyrr_key *key = MAKE(key, keyrr_key_reader_next, reader_of((const char *)file.data), NULL);
    CHECK(keyrr_key_tag(key) == 25208);
    CHECK_STATUS(keyrr_verify(key, NULL, 0, (uint8_t[64]){0}, 64), KEYRR_ERR_UNSUPPORTED);
    CHECK(strstr(TEXT(keyrr_key_to_text, key, KEYRR_KEY_TEXT_DESCRIPTION), "512 bits") != NULL);
}

static void a_text_without_keys_is_told_what_it_looks_like(void) {
    static const struct {
        const char *text, *words;
    } cases[] = {
        {"a. IN DS 1 8 2 00", "DS records"},
        {RDATA, "dig +short"},
        {"<?xml version=\"1.0\"?>\n<TrustAnchor>", "XML"},
        {"; This is the state of key 1, for a.\nAlgorithm: 13", ".state"},
        {"Private-key-format: v1.3", ".private"},
        {"-----BEGIN CERTIFICATE-----", "PEM"},
        {"# The root\ntrust-anchor=.,1,8,2,00", "dnsmasq"},
        {"a. DNSKEY 257 3 15 AAAA\xc2\xa0"
         "AAAA",
         "not ASCII"},
        {"ssh-ed25519 AAAA", "SSH"},
        {"key a { algorithm hmac-md5; secret YQ==; };", "key clause"},
        {"\x1f\x8b\x08", "gzip"},
        {"\x30\x82\x01\x01", "DER"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_context("case %zu", i);
        REFUSE(KEYRR_ERR_MALFORMED, key_reader, keyrr_key_reader_new, NULL, 0, cases[i].text,
               strlen(cases[i].text));
        CHECK_MESSAGE(cases[i].words);
    }
}

int main(void) {
    RUN(a_zone_gives_each_key_with_its_owner);
    RUN(each_kind_of_text_gives_its_key);
    RUN(an_owner_may_start_like_a_comment);
    RUN(a_wrapped_key_is_not_taken_for_a_shorter_one);
    RUN(a_refused_key_is_passed);
    RUN(a_small_rsa_key_has_a_tag_and_verifies_nothing);
    RUN(a_text_without_keys_is_told_what_it_looks_like);
}
