//! The C surface. Each export converts its pointers, makes one safe call and returns a status.
//!
//! Doc comments here become `include/keyrr.h`, in the order of the modules below. The rules at
//! the top of the header (see `cbindgen.toml`) are the safety contract of every export.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod status;

mod name;

mod boundary;
