#include "json.h"

static char peek(const char **at) {
    *at += strspn(*at, " \t\r\n,:");
    CHECK(**at != '\0');
    return **at;
}

/* The vectors use only the escapes that stand for the next character. */
static const char *parse_string(const char **at) {
    const char *end = ++*at;
    for (; *end != '"'; end += *end == '\\' ? 2 : 1)
        CHECK(*end != '\0');
    char *text = test_alloc((size_t)(end - *at) + 1);
    for (char *out = text; *at < end; *out++ = *(*at)++)
        *at += **at == '\\';
    ++*at;
    return text;
}

static json *parse(const char **at) {
    json *value = test_alloc(sizeof *value);
    char opening = peek(at);
    if (opening == '"') {
        value->text = parse_string(at);
    } else if (opening == '{' || opening == '[') {
        const json **link = &value->first;
        for (++*at; peek(at) != (opening == '{' ? '}' : ']');) {
            const char *key = opening == '{' ? parse_string(at) : NULL;
            json *child = parse(at);
            child->key = key;
            *link = child;
            link = &child->next;
        }
        ++*at;
    } else {
        size_t len = strcspn(*at, " \t\r\n,]}");
        CHECK(len > 0);
        if (opening != 'n')
            value->text = memcpy(test_alloc(len + 1), *at, len);
        *at += len;
    }
    return value;
}

static const json *load(const char *folder, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    const char *text = (const char *)blob_from_file(path).data;
    return parse(&text);
}

const json *json_vectors(const char *name) {
    return load("tests/data", name);
}

const json *json_outside_vectors(const char *name) {
    const char *folder = getenv("KEYRR_OUTSIDE_VECTORS");
    if (folder != NULL && folder[0] != '\0')
        return load(folder, name);
    skip_test("KEYRR_OUTSIDE_VECTORS is not set");
    return NULL;
}

const json *json_find(const json *object, const char *key) {
    JSON_EACH(member, object) {
        if (strcmp(member->key, key) == 0)
            return member->text || member->first ? member : NULL;
    }
    return NULL;
}

const json *json_get(const json *object, const char *key) {
    const json *member = json_find(object, key);
    if (member == NULL)
        check_failed(__FILE__, __LINE__, key);
    return member;
}

const json *json_at(const json *array, size_t index) {
    JSON_EACH(item, array) {
        if (index-- == 0)
            return item;
    }
    check_failed(__FILE__, __LINE__, "the array is too short");
}

const char *json_text(const json *object, const char *key) {
    return json_get(object, key)->text;
}

uint64_t json_number(const json *object, const char *key) {
    return strtoull(json_text(object, key), NULL, 10);
}

bool json_bool(const json *object, const char *key) {
    return strcmp(json_text(object, key), "true") == 0;
}

blob json_hex(const json *object, const char *key) {
    return blob_from_hex(json_text(object, key));
}
