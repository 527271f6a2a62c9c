#include "process.h"

#include <arpa/inet.h>
#include <netinet/in.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
static void end_with_parent(void) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}
#else
#include <sys/procctl.h>
static void end_with_parent(void) {
    procctl(P_PID, 0, PROC_PDEATHSIG_CTL, &(int){SIGTERM});
}
#endif

const char *free_port(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t len = sizeof address;
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(bind(fd, (void *)&address, len) == 0 && getsockname(fd, (void *)&address, &len) == 0);
    close(fd);
    return format("%u", ntohs(address.sin_port));
}

pid_t start_process(const char *command, const char *ready) {
    const char *log = format("%s/log", scratch_directory());
    write_file(log, blob_of(""));
    pid_t pid = fork();
    if (pid == 0) {
        end_with_parent();
        execl("/bin/sh", "sh", "-c", format("exec >'%s' 2>&1; %s", log, command), (char *)NULL);
        _exit(127);
    }
    for (int tries = 0; strstr((const char *)blob_from_file(log).data, ready) == NULL; tries++) {
        check_context("%s", (const char *)blob_from_file(log).data);
        CHECK(tries < 200 && waitpid(pid, NULL, WNOHANG) == 0);
        usleep(50000);
    }
    return pid;
}

void stop_process(pid_t pid) {
    int status;
    CHECK(kill(pid, SIGTERM) == 0 && waitpid(pid, &status, 0) == pid && status == 0);
}

keyrr_credential *negotiate_on(int fd, const keyrr_credential *credential, const keyrr_key *dh) {
    static message query, reply;
    keyrr_tkey_client *client;
    keyrr_credential *granted;
    CHECK_OK(keyrr_tkey_client_new(KEYRR_TKEY_DIFFIE_HELLMAN, credential, dh, &client));
    CHECK_OK(keyrr_tkey_client_set_algorithm(client, "hmac-md5"));
    CHECK_OK(keyrr_tkey_client_query(client, now(), query.data, sizeof query.data, &query.len));
    ask_on(fd, &query, &reply);
    CHECK_OK(keyrr_tkey_client_reply(client, reply.data, reply.len, now(), &granted));
    keyrr_tkey_client_free(client);
    return granted;
}
