/* Keeps a keyring's negotiated keys in Redis, for several servers to share. */
#ifndef REDIS_STORE_H
#define REDIS_STORE_H

#include <keyrr.h>

/* The strings have to last as long as the keyring. */
typedef struct {
    /* A port of 127.0.0.1, or else the path of a Unix socket. */
    const char *address;
    /* For AUTH. The user may be NULL, for Redis's default one, and so may both. */
    const char *user, *password;
} redis_settings;

/* Redis may be down now, and come and go later. A program can have one such store. */
keyrr_status redis_store_attach(const keyrr_keyring *keyring, redis_settings settings);

#endif
