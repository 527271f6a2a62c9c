/* Keeps a keyring's negotiated keys in Redis, for several servers to share. */
#ifndef REDIS_STORE_H
#define REDIS_STORE_H

#include <keyrr.h>

/* Redis is on this port of 127.0.0.1. It may be down now, and come and go later. */
keyrr_status redis_store_attach(const keyrr_keyring *keyring, int port);

#endif
