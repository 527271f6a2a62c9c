/* A handle has no room for data of ours, so the copies of private keys are in a table by the
 * handle's address. It has one entry for each live handle that has signed.
 *
 * GnuTLS can free a handle without our seeing it, and the address may then come back with another
 * key. So an entry is used only if its public key is still the handle's. */
#include "keys.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { CHAINS = 4093 };

typedef struct entry {
    gnutls_privkey_t handle;
    public_key public;
    signing_key signer;
    struct entry *next;
} entry;

/* The lock guards the chains. An entry is read without it, since a program does not free or change
 * a handle while it signs with it. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static entry *chains[CHAINS];

static void lock_table(void) {
    pthread_mutex_lock(&lock);
}

static void unlock_table(void) {
    pthread_mutex_unlock(&lock);
}

/* Without this, a child could inherit the lock from a thread that it does not have. */
__attribute__((constructor)) static void guard_against_fork(void) {
    pthread_atfork(lock_table, unlock_table, unlock_table);
}

static const suite *suite_of(gnutls_ecc_curve_t curve) {
    if (gnutls_ecc_curve_get_pk(curve) == GNUTLS_PK_UNKNOWN) /* the system has disabled it */
        return NULL;
    switch (curve) {
    case GNUTLS_ECC_CURVE_SECP256R1:
        return &SUITE_P256;
    case GNUTLS_ECC_CURVE_SECP384R1:
        return &SUITE_P384;
    case GNUTLS_ECC_CURVE_ED25519:
        return &SUITE_ED25519;
    case GNUTLS_ECC_CURVE_ED448:
        return &SUITE_ED448;
    default:
        return NULL;
    }
}

/* A public key as GnuTLS exports it. EdDSA has its encoded point in `x`. */
typedef struct {
    gnutls_ecc_curve_t curve;
    gnutls_datum_t x, y;
} exported_point;

static keyrr_bytes bytes_of(gnutls_datum_t datum) {
    return (keyrr_bytes){datum.data, datum.size};
}

static bool convert_point(const exported_point *point, public_key *out) {
    const suite *kind = suite_of(point->curve);
    out->suite = kind;
    if (kind == NULL)
        return false;
    if (kind->is_ecdsa) {
        size_t half = kind->secret_len;
        return pad_number(bytes_of(point->x), out->octets, half) &&
               pad_number(bytes_of(point->y), &out->octets[half], half);
    }
    if (point->x.size != kind->public_len)
        return false;
    memcpy(out->octets, point->x.data, point->x.size);
    return true;
}

/* Converts the point, and frees it. */
static bool take_point(exported_point *point, public_key *out) {
    bool is_ours = convert_point(point, out);
    gnutls_free(point->x.data);
    gnutls_free(point->y.data);
    return is_ours;
}

bool read_public_key(gnutls_pubkey_t handle, public_key *out) {
    exported_point point = {0};
    return gnutls_pubkey_export_ecc_raw2(handle, &point.curve, &point.x, &point.y, 0) >= 0 &&
           take_point(&point, out);
}

static bool read_public_half(gnutls_privkey_t handle, public_key *out) {
    exported_point point = {0};
    return gnutls_privkey_export_ecc_raw2(handle, &point.curve, &point.x, &point.y, NULL, 0) >= 0 &&
           take_point(&point, out);
}

static void entry_free(entry *self) {
    if (self != NULL)
        signing_key_free(&self->signer);
    free(self);
}

static entry *entry_new(gnutls_privkey_t handle, const public_key *public) {
    gnutls_datum_t secret = {0};
    if (gnutls_privkey_export_ecc_raw2(handle, NULL, NULL, NULL, &secret, 0) < 0)
        return NULL;
    entry *self = malloc(sizeof *self);
    if (self != NULL) {
        *self = (entry){.handle = handle, .public = *public};
        if (!signing_key_load(public->suite, bytes_of(secret), public, &self->signer)) {
            free(self);
            self = NULL;
        }
    }
    gnutls_memset(secret.data, 0, secret.size);
    gnutls_free(secret.data);
    return self;
}

/* The link that points to the handle's entry, or the NULL that ends its chain. */
static entry **link_to(gnutls_privkey_t handle) {
    entry **link = &chains[(uintptr_t)handle % CHAINS];
    while (*link != NULL && (*link)->handle != handle)
        link = &(*link)->next;
    return link;
}

/* Takes the handle's entry out of the table. It may be NULL. */
static entry *unlink_entry(gnutls_privkey_t handle) {
    entry **link = link_to(handle);
    entry *found = *link;
    if (found != NULL)
        *link = found->next;
    return found;
}

const signing_key *find_signing_key(gnutls_privkey_t handle, const suite *kind) {
    public_key public;
    if (gnutls_privkey_get_type(handle) != GNUTLS_PRIVKEY_X509 ||
        !read_public_half(handle, &public) || public.suite != kind)
        return NULL;

    lock_table();
    entry *found = *link_to(handle);
    if (found == NULL || !public_key_equal(&found->public, &public)) {
        entry_free(unlink_entry(handle));
        found = entry_new(handle, &public);
        *link_to(handle) = found;
    }
    unlock_table();
    return found != NULL ? &found->signer : NULL;
}

void forget_signing_key(gnutls_privkey_t handle) {
    lock_table();
    entry *found = unlink_entry(handle);
    unlock_table();
    entry_free(found);
}
