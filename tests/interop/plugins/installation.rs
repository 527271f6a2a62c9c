//! The files that `make install-plugins` puts in place.

use super::hosts::installed;
use crate::harness::Scratch;

/// Anything more, such as a symbol of aws-lc's, could displace one of the host's own.
#[test]
fn a_plug_in_exports_only_its_entry_points() {
    let expected = [
        ("openssl-provider", "OSSL_provider_init"),
        (
            "gnutls-preload",
            "gnutls_privkey_deinit gnutls_privkey_sign_data2 gnutls_pubkey_verify_data2",
        ),
        ("named", "plugin_check plugin_destroy plugin_register plugin_version"),
    ];
    let dir = Scratch::new();
    for (plugin, entry_points) in expected {
        let file = installed(&format!("lib/keyrr/{plugin}.so"));
        let listing = dir.run(&format!("nm -D --defined-only --format=just-symbols {file}"));
        assert_eq!(listing.lines().collect::<Vec<_>>().join(" "), entry_points);
    }
}
