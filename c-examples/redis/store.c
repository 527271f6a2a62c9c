#include "store.h"

#include <hiredis/hiredis.h>
#include <pthread.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

/* One connection behind a lock. A busy server would keep one for each thread. */
typedef struct {
    pthread_mutex_t lock;
    redisContext *connection;
    int port;
    time_t failed; /* no new connection is tried in this second */
} store;

static const struct timeval patience = {.tv_usec = 250000};

/* Returns NULL if Redis is down. A connection that has gone stale is made again, once. */
static redisReply *command(store *s, const char *format, ...) {
    redisReply *reply = NULL;
    pthread_mutex_lock(&s->lock);
    for (int tries = s->connection != NULL ? 2 : 1; tries > 0 && s->failed != time(NULL); tries--) {
        if (s->connection == NULL)
            s->connection = redisConnectWithTimeout("127.0.0.1", s->port, patience);
        if (s->connection != NULL && !s->connection->err &&
            redisSetTimeout(s->connection, patience) == REDIS_OK) {
            va_list arguments;
            va_start(arguments, format);
            reply = redisvCommand(s->connection, format, arguments);
            va_end(arguments);
        }
        if (reply != NULL)
            break;
        redisFree(s->connection);
        s->connection = NULL;
        s->failed = tries == 1 ? time(NULL) : 0;
    }
    pthread_mutex_unlock(&s->lock);
    return reply;
}

/* Frees the reply. One of type `expected` is success, and nil is `if_nil`. */
static keyrr_status finish(redisReply *reply, int expected, keyrr_status if_nil) {
    int type = reply != NULL ? reply->type : REDIS_REPLY_ERROR;
    if (type == REDIS_REPLY_STRING)
        explicit_bzero(reply->str, reply->len);
    freeReplyObject(reply);
    return type == expected ? KEYRR_OK : type == REDIS_REPLY_NIL ? if_nil : KEYRR_ERR_IO;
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

keyrr_status redis_store_attach(const keyrr_keyring *keyring, int port) {
    static store only = {.lock = PTHREAD_MUTEX_INITIALIZER};
    only.port = port;
    return keyrr_keyring_set_store(keyring, add, get, forget, &only);
}
