/* Loads and unloads a plug-in several times, each time with a thread that outlives it. The host
 * itself does not link keyrr.
 *
 *     dlopen-host PLUGIN */
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static const char *(*self_test)(uint8_t algorithm);
static pthread_barrier_t barrier;

static void fail(const char *why) {
    fprintf(stderr, "dlopen-host: %s\n", why);
    exit(1);
}

static void *work(void *algorithm) {
    const char *failure = self_test(*(const uint8_t *)algorithm);
    if (failure != NULL)
        fail(failure);
    pthread_barrier_wait(&barrier); /* the plug-in has been used */
    pthread_barrier_wait(&barrier); /* and has been closed */
    return NULL;
}

int main(int argc, char **argv) {
    static uint8_t algorithms[] = {8, 13, 14, 15, 16};
    if (argc != 2)
        fail("usage: dlopen-host PLUGIN");
    pthread_barrier_init(&barrier, NULL, 2);
    for (size_t round = 0; round < 2 * sizeof algorithms; round++) {
        void *plugin = dlopen(argv[1], RTLD_NOW);
        if (plugin == NULL || (*(void **)&self_test = dlsym(plugin, "plugin_self_test")) == NULL)
            fail(dlerror());
        pthread_t thread;
        if (pthread_create(&thread, NULL, work, &algorithms[round % sizeof algorithms]) != 0)
            fail("cannot start a thread");
        pthread_barrier_wait(&barrier);
        dlclose(plugin);
        pthread_barrier_wait(&barrier);
        pthread_join(thread, NULL);
    }
    puts("the plug-in was loaded, used and unloaded 10 times");
}
