/* A GSS-API library with no security, for what Kerberos does not do on demand: many rounds,
 * expiry, failures, large tokens, and a count of the objects that are alive.
 *
 * The service "DNS@N" takes N rounds. A token is the number of rounds that are left. */
#include "mock-gss.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t len;
    uint8_t *data;
} buffer;

/* A name, a credential or a context. */
typedef struct {
    uint32_t rounds, sent, seen;
} object;

enum {
    COMPLETE,
    CONTINUE,
    DUPLICATE,
    UNSEQUENCED = 8,
    BAD_MIC = 6 << 16,
    BAD_TOKEN = 9 << 16,
    EXPIRED = 12 << 16,
    FAILURE = 13 << 16,
    UNAVAILABLE = 16 << 16
};

mock_settings mock = {.client = "tester@MOCK"};

static uint32_t make(void **out, object value) {
    mock.alive++;
    *out = memcpy(malloc(sizeof value), &value, sizeof value);
    return COMPLETE;
}

static uint32_t drop(void **handle) {
    mock.alive--;
    free(*handle);
    *handle = NULL;
    return COMPLETE;
}

static uint32_t give_padded(buffer *out, const void *data, size_t len, size_t padding) {
    mock.alive++;
    *out = (buffer){len + padding, memcpy(calloc(len + padding, 1), data, len)};
    return COMPLETE;
}

static uint32_t give(buffer *out, const void *data, size_t len) {
    return give_padded(out, data, len, 0);
}

static uint32_t checksum(const buffer *in) {
    uint32_t sum = 0;
    for (size_t i = 0; i < in->len; i++)
        sum = sum * 31 + in->data[i];
    return sum;
}

#pragma GCC diagnostic ignored "-Wunused-parameter"
#define GSS(name, ...) uint32_t gss_##name(uint32_t *minor, __VA_ARGS__)

GSS(release_name, void **name) {
    return drop(name);
}
GSS(release_cred, void **credential) {
    return drop(credential);
}
GSS(delete_sec_context, void **context, buffer *out) {
    return drop(context);
}
GSS(release_buffer, buffer *b) {
    return drop((void **)&b->data);
}
GSS(display_name, void *name, buffer *out, void *type) {
    return give(out, mock.client, strlen(mock.client));
}
GSS(display_status, uint32_t code, int type, void *mechanism, uint32_t *more, buffer *out) {
    return give(out, "the mock objects", 16);
}
GSS(import_sec_context, const buffer *in, void **context) {
    if (mock.import_fails)
        return FAILURE;
    return in->len >= sizeof(object) ? make(context, *(object *)(void *)in->data) : BAD_TOKEN;
}

GSS(import_name, const buffer *in, void *type, void **name) {
    object value = {0};
    for (size_t i = 4; i < in->len; i++)
        value.rounds = 10 * value.rounds + in->data[i] - '0';
    return make(name, value);
}

GSS(acquire_cred_from, void *name, uint32_t time, void *mechanisms, int usage, void *store,
    void **out) {
    return make(out, (object){0});
}

GSS(init_sec_context, void *credential, void **context, object *name, void *mechanism,
    uint32_t wanted, uint32_t time, void *bindings, const buffer *in, void *actual, buffer *out,
    uint32_t *flags, uint32_t *lifetime) {
    if (*context == NULL)
        make(context, *name);
    uint8_t left = in->len > 0 ? in->data[0] : (uint8_t)name->rounds;
    *flags = wanted;
    *lifetime = 600;
    return left == 0 ? COMPLETE : give(out, &left, 1) | CONTINUE;
}

GSS(accept_sec_context, void **context, void *credential, const buffer *in, void *bindings,
    void **name, void *mechanism, buffer *out, uint32_t *flags, uint32_t *lifetime) {
    if (*context == NULL)
        make(context, (object){0});
    mock.tokens_accepted++;
    if (in->len != 1 || in->data[0] == 0)
        return BAD_TOKEN;
    uint8_t left = in->data[0] - 1;
    *flags = 32;
    *lifetime = 900;
    return give_padded(out, &left, 1, mock.token_padding) |
           (left == 0 ? make(name, (object){0}) : CONTINUE);
}

GSS(get_mic, object *context, uint32_t quality, const buffer *in, buffer *out) {
    return mock.expired ? EXPIRED : give(out, (uint32_t[]){checksum(in), ++context->sent}, 8);
}

GSS(verify_mic, object *context, const buffer *in, const buffer *mic, void *quality) {
    uint32_t words[2] = {0}, seen = context->seen;
    memcpy(words, mic->data, mic->len == 8 ? 8 : 0);
    if (mock.expired || words[0] != checksum(in))
        return mock.expired ? EXPIRED : BAD_MIC;
    context->seen = words[1];
    if (mock.all_out_of_sequence)
        return UNSEQUENCED;
    return words[1] == seen && !mock.misses_copies ? DUPLICATE : COMPLETE;
}

GSS(export_sec_context, void **context, buffer *out) {
    if (mock.cannot_export)
        return UNAVAILABLE;
    if (mock.export_fails) {
        drop(context);
        return FAILURE;
    }
    give_padded(out, *context, sizeof(object), mock.context_padding);
    return drop(context);
}
