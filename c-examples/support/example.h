/* The sockets and the zone of the example server. A real server has its own of each. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include "../../c-common/common.h"

/* listen.c: serves 127.0.0.1 by UDP and TCP until SIGTERM or SIGINT. Port 0 picks a free one. A
 * reply of no octets is not sent. SIGHUP calls `reload`. */
typedef void handler(const message *request, bool tcp, message *reply);
void serve(uint16_t port, handler *handle, void (*reload)(void));

/* zone.c: the reply of the server of example.test., which leaves `room` for a signature. Returns
 * the most octets that the reply may have in the end. */
size_t zone_reply(const message *request, bool tcp, bool refuse, size_t room, message *reply);

#endif
