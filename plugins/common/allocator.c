/* aws-lc, which the library contains, takes memory from malloc but gives it back to jemalloc's
 * sdallocx if any library of the process has one. A host may load jemalloc without making it its
 * malloc, so each plug-in has this private sdallocx, which always matches. */
#include <stdlib.h>

void sdallocx(void *memory, size_t size, int flags);

void sdallocx(void *memory, size_t size, int flags) {
    (void)size;
    (void)flags;
    free(memory);
}
