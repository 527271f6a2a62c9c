//! Another Rust archive in the same program, which catches a panic of its own.

/// Whether a panic unwinds to here, and this archive's hook sees it.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_catches_a_panic() -> bool {
    static SEEN: std::sync::OnceLock<()> = std::sync::OnceLock::new();
    std::panic::set_hook(Box::new(|_| *SEEN.get_or_init(|| ())));
    std::panic::catch_unwind(|| panic!()).is_err() && SEEN.get().is_some()
}
