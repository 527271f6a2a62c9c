#include "store.h"

#include <hiredis/hiredis.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* One connection behind a lock. A busy server would keep one for each thread. */
typedef struct {
    pthread_mutex_t lock;
    redis_settings settings;
    redisContext *connection;
    time_t failed; /* no new connection is tried in this second */
} store;

static const struct timeval patience = {.tv_usec = 250000};

static bool log_in(redisContext *connection, const redis_settings *settings) {
    if (settings->password == NULL)
        return true;
    const char *user = settings->user != NULL ? settings->user : "default";
    redisReply *reply = redisCommand(connection, "AUTH %s %s", user, settings->password);
    bool is_accepted = reply != NULL && reply->type == REDIS_REPLY_STATUS;
    freeReplyObject(reply);
    return is_accepted;
}

/* Returns NULL if Redis is down or refuses the password. */
static redisContext *open_connection(const redis_settings *settings) {
    const char *address = settings->address;
    bool is_port = address[strspn(address, "0123456789")] == '\0';
    redisContext *connection = is_port
                                   ? redisConnectWithTimeout("127.0.0.1", atoi(address), patience)
                                   : redisConnectUnixWithTimeout(address, patience);
    if (connection != NULL && !connection->err &&
        redisSetTimeout(connection, patience) == REDIS_OK && log_in(connection, settings))
        return connection;
    redisFree(connection);
    return NULL;
}

/* Returns NULL after a failure, which also closes the connection. */
static redisReply *send_once(store *s, const char *format, va_list arguments) {
    va_list copy;
    va_copy(copy, arguments);
    redisReply *reply = redisvCommand(s->connection, format, copy);
    va_end(copy);
    if (reply == NULL) {
        redisFree(s->connection);
        s->connection = NULL;
    }
    return reply;
}

/* Returns NULL if Redis is down. If an old connection has gone stale, the command is sent again on
 * a new one. So a SET NX can find its own value there; keyrr sees that, and takes it for success.
 */
static redisReply *command(store *s, const char *format, ...) {
    redisReply *reply = NULL;
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&s->lock);
    if (s->connection != NULL)
        reply = send_once(s, format, arguments);
    if (reply == NULL && s->failed != time(NULL)) {
        s->connection = open_connection(&s->settings);
        if (s->connection != NULL)
            reply = send_once(s, format, arguments);
        if (reply == NULL)
            s->failed = time(NULL);
    }
    pthread_mutex_unlock(&s->lock);
    va_end(arguments);
    return reply;
}

/* Frees the reply. One of type `expected` is success, and nil is `if_nil`. */
static keyrr_status finish(redisReply *reply, int expected, keyrr_status if_nil) {
    if (reply == NULL)
        return KEYRR_ERR_IO;
    int type = reply->type;
    if (type == REDIS_REPLY_STRING)
        explicit_bzero(reply->str, reply->len);
    freeReplyObject(reply);
    if (type == expected)
        return KEYRR_OK;
    return type == REDIS_REPLY_NIL ? if_nil : KEYRR_ERR_IO;
}

/* NX makes exactly one of two racing servers win, and EXAT drops the key when it expires. */
static keyrr_status add(void *context, const uint8_t *name, size_t name_len, const uint8_t *value,
                        size_t value_len, uint64_t expiration) {
    redisReply *reply = command(context, "SET keyrr:%b %b NX EXAT %llu", name, name_len, value,
                                value_len, (unsigned long long)expiration);
    return finish(reply, REDIS_REPLY_STATUS, KEYRR_ERR_EXISTS);
}

static keyrr_status get(void *context, const uint8_t *name, size_t name_len, uint8_t *out,
                        size_t cap, size_t *len) {
    redisReply *reply = command(context, "GET keyrr:%b", name, name_len);
    if (reply != NULL && reply->type == REDIS_REPLY_STRING) {
        *len = reply->len;
        memcpy(out, reply->str, *len < cap ? *len : cap);
    }
    return finish(reply, REDIS_REPLY_STRING, KEYRR_ERR_NOT_FOUND);
}

static keyrr_status forget(void *context, const uint8_t *name, size_t name_len) {
    return finish(command(context, "GETDEL keyrr:%b", name, name_len), REDIS_REPLY_STRING,
                  KEYRR_ERR_NOT_FOUND);
}

keyrr_status redis_store_attach(const keyrr_keyring *keyring, redis_settings settings) {
    static store only = {.lock = PTHREAD_MUTEX_INITIALIZER};
    only.settings = settings;
    return keyrr_keyring_set_store(keyring, add, get, forget, &only);
}
