/* Servers in other processes, on loopback. */
#ifndef PROCESS_H
#define PROCESS_H

#include "fixtures.h"

#include <sys/types.h>

const char *free_port(void);
/* Runs a shell command that ends in `exec`, and waits for `ready` in what it prints. The process
 * gets SIGTERM when this one ends. */
pid_t start_process(const char *command, const char *ready);
void stop_process(pid_t pid);
/* One DH exchange for hmac-md5 over a connection. The caller frees the key. */
keyrr_credential *negotiate_on(int fd, const keyrr_credential *credential, const keyrr_key *dh);

#endif
