//! The C surface. Each export converts its pointers, makes one safe call and returns a status.
//!
//! Doc comments here become `include/keyrr.h`, in the order of the modules below. The rules at
//! the top of the header (see `cbindgen.toml`) are the safety contract of every export.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod status;

mod numbers;

mod name;

mod policy;

mod curve;

mod key;

mod key_contents;

mod key_cache;

mod signature;

mod rrset;

mod credential;

mod keyring;

mod store;

mod transaction;

mod tkey;

mod tkey_client;

mod tkey_server;

mod boundary;
