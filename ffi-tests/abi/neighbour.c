/* Uses keyrr and the archive of neighbour.rs in turn. */
#include <keyrr.h>
#include <stdbool.h>

bool neighbour_catches_a_panic(void);

static bool keyrr_works(void) {
    size_t len;
    return keyrr_name_from_text("a.b", NULL, 0, &len) == KEYRR_ERR_SPACE && len == 5;
}

int main(void) {
    return !(keyrr_works() && neighbour_catches_a_panic() && keyrr_works());
}
