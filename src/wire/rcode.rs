//! Response codes, in a header or in the error field of a TSIG or TKEY.

pub(crate) const NOERROR: u16 = 0;
pub(crate) const FORMERR: u16 = 1;
pub(crate) const SERVFAIL: u16 = 2;
pub(crate) const REFUSED: u16 = 5;
pub(crate) const NOTAUTH: u16 = 9;
pub(crate) const BADSIG: u16 = 16;
pub(crate) const BADKEY: u16 = 17;
pub(crate) const BADTIME: u16 = 18;
pub(crate) const BADMODE: u16 = 19;
pub(crate) const BADNAME: u16 = 20;
pub(crate) const BADALG: u16 = 21;
pub(crate) const BADTRUNC: u16 = 22;

pub(crate) fn name(code: u16) -> String {
    const LOW: &str =
        "NOERROR FORMERR SERVFAIL NXDOMAIN NOTIMP REFUSED YXDOMAIN YXRRSET NXRRSET NOTAUTH NOTZONE";
    const HIGH: &str = "BADSIG BADKEY BADTIME BADMODE BADNAME BADALG BADTRUNC";
    let mut known = (NOERROR..).zip(LOW.split(' ')).chain((BADSIG..).zip(HIGH.split(' ')));
    known.find(|(own, _)| *own == code).map_or(format!("error {code}"), |(_, name)| name.into())
}
