//! Reads certificates that rustls will not, such as the version 1 ones that `openssl x509` makes.

use std::ops::RangeInclusive;

use rustls::pki_types::SubjectPublicKeyInfoDer;
use x509_cert::der::{Decode, Encode};

pub(super) struct Certificate {
    pub public_key: SubjectPublicKeyInfoDer<'static>,
    /// In seconds since 1970.
    pub validity: RangeInclusive<u64>,
}

impl Certificate {
    pub(super) fn parse(der: &[u8]) -> Option<Self> {
        let fields = x509_cert::Certificate::from_der(der).ok()?.tbs_certificate;
        let [from, until] = [fields.validity.not_before, fields.validity.not_after]
            .map(|time| time.to_unix_duration().as_secs());
        let public_key = fields.subject_public_key_info.to_der().ok()?.into();
        Some(Self { public_key, validity: from..=until })
    }
}
