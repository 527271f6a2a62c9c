//! Response codes, in a header or in the error field of a TSIG or TKEY.

pub(crate) const NOERROR: u16 = 0;
pub(crate) const FORMERR: u16 = 1;
pub(crate) const SERVFAIL: u16 = 2;
pub(crate) const REFUSED: u16 = 5;
pub(crate) const NOTAUTH: u16 = 9;
pub(crate) const BADSIG: u16 = 16;
/// The same number in an OPT record.
pub(crate) const BADVERS: u16 = 16;
pub(crate) const BADKEY: u16 = 17;
pub(crate) const BADTIME: u16 = 18;
pub(crate) const BADMODE: u16 = 19;
pub(crate) const BADNAME: u16 = 20;
pub(crate) const BADALG: u16 = 21;
pub(crate) const BADTRUNC: u16 = 22;

pub(crate) fn name(code: u16) -> String {
    let known = match code {
        NOERROR => "NOERROR",
        FORMERR => "FORMERR",
        SERVFAIL => "SERVFAIL",
        3 => "NXDOMAIN",
        4 => "NOTIMP",
        REFUSED => "REFUSED",
        6 => "YXDOMAIN",
        7 => "YXRRSET",
        8 => "NXRRSET",
        NOTAUTH => "NOTAUTH",
        10 => "NOTZONE",
        BADSIG => "BADSIG",
        BADKEY => "BADKEY",
        BADTIME => "BADTIME",
        BADMODE => "BADMODE",
        BADNAME => "BADNAME",
        BADALG => "BADALG",
        BADTRUNC => "BADTRUNC",
        _ => return format!("error {code}"),
    };
    known.into()
}
