//! What a key says, and the forms in which it is written.

mod reader;

use super::boundary::{self, OutBuffer, OutHandle, borrow, slot, unknown};
use super::curve::keyrr_curve;
use super::key::keyrr_key;
use super::status::{guard, keyrr_status};
use crate::error::{Result, error};
use crate::key::Setting;
use std::ffi::c_char;

/// keyrr_key_get: the flags field.
pub const KEYRR_KEY_FLAGS: u32 = 1;
/// keyrr_key_get: the algorithm's number.
pub const KEYRR_KEY_ALGORITHM: u32 = 2;
/// keyrr_key_get: the size of the modulus or field, or 0 for an unknown algorithm.
pub const KEYRR_KEY_BITS: u32 = 3;
/// keyrr_key_get: the estimated strength.
pub const KEYRR_KEY_SECURITY_BITS: u32 = 4;
/// keyrr_key_get: 1 with a private half or an external signer, else 0.
pub const KEYRR_KEY_HAS_SECRET: u32 = 5;
/// A setting: 25 for KEY or 48 for DNSKEY. If unset, a key with the zone flag is a DNSKEY.
pub const KEYRR_KEY_RECORD_TYPE: u32 = 32;
/// A setting: the TTL in the .key file.
pub const KEYRR_KEY_TTL: u32 = 33;
/// A setting: when the key was made. This and the next seven are the times of a .private file.
pub const KEYRR_KEY_CREATED: u32 = 34;
/// A setting: when the key enters the zone.
pub const KEYRR_KEY_PUBLISH: u32 = 35;
/// A setting: when it starts to sign.
pub const KEYRR_KEY_ACTIVATE: u32 = 36;
/// A setting: when it is revoked.
pub const KEYRR_KEY_REVOKE: u32 = 37;
/// A setting: when it stops signing.
pub const KEYRR_KEY_INACTIVE: u32 = 38;
/// A setting: when it leaves the zone.
pub const KEYRR_KEY_DELETE: u32 = 39;
/// A setting: when its CDS and CDNSKEY enter the zone.
pub const KEYRR_KEY_SYNC_PUBLISH: u32 = 40;
/// A setting: when they leave.
pub const KEYRR_KEY_SYNC_DELETE: u32 = 41;

/// The value of a setting or time that there is none of.
pub const KEYRR_UNSET: u64 = 0xffff_ffff_ffff_ffff;

/// keyrr_key_to_text: the .key file, which is also a line for a zone.
pub const KEYRR_KEY_TEXT_PUBLIC: u32 = 1;
/// keyrr_key_to_text: the .private file.
pub const KEYRR_KEY_TEXT_PRIVATE: u32 = 2;
/// keyrr_key_to_text: the name of those files without its suffix, such as "Kexample.+013+12345".
pub const KEYRR_KEY_TEXT_FILE_NAME: u32 = 3;
/// keyrr_key_to_text: lines that explain the key to a person. Their wording may change.
pub const KEYRR_KEY_TEXT_DESCRIPTION: u32 = 4;

fn setting(property: u32) -> Result<Setting> {
    Ok(match property {
        KEYRR_KEY_RECORD_TYPE => Setting::RecordType,
        KEYRR_KEY_TTL => Setting::Ttl,
        KEYRR_KEY_CREATED => Setting::Created,
        KEYRR_KEY_PUBLISH => Setting::Publish,
        KEYRR_KEY_ACTIVATE => Setting::Activate,
        KEYRR_KEY_REVOKE => Setting::Revoke,
        KEYRR_KEY_INACTIVE => Setting::Inactive,
        KEYRR_KEY_DELETE => Setting::Delete,
        KEYRR_KEY_SYNC_PUBLISH => Setting::SyncPublish,
        KEYRR_KEY_SYNC_DELETE => Setting::SyncDelete,
        _ => return Err(unknown(property, "property")),
    })
}

/// The key tag, or 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_tag(key: *const keyrr_key) -> u16 {
    // SAFETY: the header's rules.
    unsafe { key.as_ref() }.map_or(0, |key| key.0.tag())
}

/// Reads a KEYRR_KEY_ property or setting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_get(
    key: *const keyrr_key,
    property: u32,
    value: *mut u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (key, value) = unsafe { (&borrow(key, "key")?.0, slot(value, "value")?) };
        value.write(match property {
            KEYRR_KEY_FLAGS => key.flags().into(),
            KEYRR_KEY_ALGORITHM => key.algorithm().into(),
            KEYRR_KEY_BITS => key.bits().into(),
            KEYRR_KEY_SECURITY_BITS => key.security_bits().into(),
            KEYRR_KEY_HAS_SECRET => key.has_secret().into(),
            _ => key.setting(setting(property)?).unwrap_or(KEYRR_UNSET),
        });
        Ok(())
    })
}

/// A new handle: `key` with a setting changed. `value` may be KEYRR_UNSET.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_with_setting(
    key: *const keyrr_key,
    property: u32,
    value: u64,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutHandle::cleared(out)?, &borrow(key, "key")?.0) };
        let value = if value == KEYRR_UNSET { None } else { Some(value) };
        out.give(keyrr_key(key.with_setting(setting(property)?, value)?))
    })
}

/// Writes the key's owner.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_owner(
    key: *const keyrr_key,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0) };
        out.write(key.owner().as_wire())
    })
}

/// The curve of an algorithm 4 key. For any other the status is KEYRR_ERR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_curve(
    key: *const keyrr_key,
    out: *mut *mut keyrr_curve,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutHandle::cleared(out)?, &borrow(key, "key")?.0) };
        let curve = key.curve().ok_or_else(|| error!(Unsupported, "the algorithm is not 4"))?;
        out.give(keyrr_curve(curve.clone()))
    })
}

/// Writes the RDATA, exactly as it came.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_to_rdata(
    key: *const keyrr_key,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0) };
        out.write(key.rdata())
    })
}

/// Writes the key field: the RDATA without flags, protocol and algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_to_field(
    key: *const keyrr_key,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0) };
        out.write(key.field())
    })
}

/// Writes DS RDATA. `digest_type` is 1 (SHA-1), 2 (SHA-256) or 4 (SHA-384).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_to_ds(
    key: *const keyrr_key,
    digest_type: u8,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0) };
        out.write(&key.ds(digest_type)?)
    })
}

/// Writes what keyrr_key_with_secret takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_to_secret(
    key: *const keyrr_key,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0) };
        out.write(&key.secret()?)
    })
}

/// Writes the key in a KEYRR_KEY_TEXT_ form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_to_text(
    key: *const keyrr_key,
    form: u32,
    out: *mut c_char,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutBuffer::new(out.cast(), cap, len)?, &borrow(key, "key")?.0) };
        match form {
            KEYRR_KEY_TEXT_PUBLIC => out.write_text(&key.public_text()),
            KEYRR_KEY_TEXT_PRIVATE => out.write_text(&key.private_text()?),
            KEYRR_KEY_TEXT_FILE_NAME => out.write_text(&key.file_name()),
            KEYRR_KEY_TEXT_DESCRIPTION => out.write_text(&key.describe()),
            _ => Err(unknown(form, "form")),
        }
    })
}

/// Writes the .key file and, if the key holds its secret or came with a .private file, that file
/// with mode 0600. Each appears atomically, and keeps the comments and unknown lines that it was
/// read with. Files of this same key are replaced; another key's are KEYRR_ERR_EXISTS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_to_files(
    key: *const keyrr_key,
    directory: *const c_char,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (key, directory) =
            unsafe { (&borrow(key, "key")?.0, boundary::path(directory, "directory")?) };
        key.to_files(directory)
    })
}
