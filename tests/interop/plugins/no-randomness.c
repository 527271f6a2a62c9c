/* For LD_PRELOAD: the kernel's generator fails for keyrr's plug-ins, and works for their hosts. */
#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t getrandom(void *out, size_t len, unsigned flags) {
    Dl_info caller;
    if (len > 0 && dladdr(__builtin_return_address(0), &caller) &&
        strstr(caller.dli_fname, "/lib/keyrr/") != NULL) {
        errno = EIO;
        return -1;
    }
    return syscall(SYS_getrandom, out, len, flags);
}
