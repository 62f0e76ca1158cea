//! Decides whether the broker's certificate is trusted.

use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, DigitallySignedStruct, Error, PeerMisbehaved, SignatureScheme};
use webpki::RawPublicKeyEntity;

use super::certificate::Certificate;

/// Trusts a certificate that the user listed, byte for byte, whatever its names and issuer. It must
/// still be in date, and the broker must hold its key. Any other gets the standard checks.
#[derive(Debug)]
pub(super) struct Verifier {
    listed: Vec<CertificateDer<'static>>,
    standard: Arc<WebPkiServerVerifier>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    pub(super) fn new(
        listed: Vec<CertificateDer<'static>>,
        standard: Arc<WebPkiServerVerifier>,
        algorithms: WebPkiSupportedAlgorithms,
    ) -> Self {
        Self { listed, standard, algorithms }
    }

    fn find(&self, shown: &CertificateDer<'_>) -> Option<Certificate> {
        Certificate::parse(self.listed.iter().find(|listed| *listed == shown)?)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match self.find(shown).map(|listed| listed.validity) {
            None => self.standard.verify_server_cert(shown, intermediates, name, ocsp, now),
            Some(valid) if valid.contains(&now.as_secs()) => Ok(ServerCertVerified::assertion()),
            Some(valid) if now.as_secs() > *valid.end() => Err(CertificateError::Expired.into()),
            Some(_) => Err(CertificateError::NotValidYet.into()),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(listed) = self.find(shown) else {
            return self.standard.verify_tls12_signature(message, shown, signed);
        };
        let key = RawPublicKeyEntity::try_from(&listed.public_key)
            .map_err(|_| CertificateError::BadEncoding)?;
        // In TLS 1.2 a scheme does not name the curve, so it stands for several algorithms.
        let (_, algorithms) = (self.algorithms.mapping.iter())
            .find(|(scheme, _)| *scheme == signed.scheme)
            .ok_or(PeerMisbehaved::SignedHandshakeWithUnadvertisedSigScheme)?;
        if algorithms
            .iter()
            .any(|it| key.verify_signature(*it, message, signed.signature()).is_ok())
        {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        match self.find(shown) {
            Some(Certificate { public_key, .. }) => {
                verify_tls13_signature_with_raw_key(message, &public_key, signed, &self.algorithms)
            }
            None => self.standard.verify_tls13_signature(message, shown, signed),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.standard.supported_verify_schemes()
    }
}
