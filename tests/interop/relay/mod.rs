//! The relay between stock clients and stock servers.
