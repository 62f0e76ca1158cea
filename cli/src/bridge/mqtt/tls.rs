//! TLS to the broker: whom the bridge trusts, and the certificate that it shows.

mod certificate;
mod verifier;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use rustls::client::WebPkiServerVerifier;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ClientConfig, RootCertStore};
use spore_base::text_file;

use self::certificate::Certificate;
use self::verifier::Verifier;

/// The PEM files that the user named.
pub(crate) struct TlsFiles {
    /// Without it, the system's certificates are trusted.
    pub ca: Option<PathBuf>,
    pub client_certificate: Option<PathBuf>,
    /// Without it, the key is in the certificate's file.
    pub client_key: Option<PathBuf>,
}

pub(super) fn config(files: &TlsFiles) -> Result<ClientConfig> {
    #[allow(deprecated, reason = "the post-quantum provider is a large C library")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let verifier = verifier(files.ca.as_deref(), &provider)?;
    let builder = ClientConfig::builder_with_provider(Arc::clone(&provider))
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let Some(certificate) = &files.client_certificate else {
        return Ok(builder.with_no_client_auth());
    };
    let key = files.client_key.as_ref().unwrap_or(certificate);
    let identity = client_identity(certificate, key, &provider)?;
    Ok(builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))))
}

fn verifier(ca_file: Option<&Path>, provider: &Arc<CryptoProvider>) -> Result<Verifier> {
    let listed = ca_file.map(read_certificates).transpose()?;
    let issuers = listed.clone().unwrap_or_else(|| rustls_native_certs::load_native_certs().certs);
    let mut roots = RootCertStore::empty();
    if let (0, _) = roots.add_parsable_certificates(issuers) {
        let place = ca_file.map_or("this system".into(), |file| file.display().to_string());
        bail!("{place} has no certificate to trust; name the broker's CA (PEM) with --ca-file");
    }
    let standard =
        WebPkiServerVerifier::builder_with_provider(roots.into(), Arc::clone(provider)).build()?;
    let algorithms = provider.signature_verification_algorithms;
    Ok(Verifier::new(listed.unwrap_or_default(), standard, algorithms))
}

/// Checks the pair itself, because the check in rustls refuses a version 1 certificate.
fn client_identity(
    certificate_file: &Path,
    key_file: &Path,
    provider: &CryptoProvider,
) -> Result<CertifiedKey> {
    let chain = read_certificates(certificate_file)?;
    let (certificate_name, key_name) = (certificate_file.display(), key_file.display());
    let certificate =
        chain.first().and_then(|first| Certificate::parse(first)).with_context(|| {
            format!("{certificate_name} has no certificate; give --client-cert a PEM file")
        })?;

    let text = text_file::read_lossy(key_file)?;
    if text.contains("ENCRYPTED PRIVATE KEY") || text.contains("4,ENCRYPTED") {
        bail!(
            "the key in {key_name} needs a passphrase; make a copy that does not with \
             `openssl pkey -in '{key_name}' -out bridge.key`, and give that as --client-key"
        );
    }
    // The parser's own message could quote the key.
    let key = PrivateKeyDer::from_pem_slice(text.as_bytes()).ok().with_context(|| {
        format!("{key_name} has no private key; name the key's PEM file with --client-key")
    })?;
    let key = provider.key_provider.load_private_key(key).ok().with_context(|| {
        format!(
            "cannot use the key in {key_name}; use RSA of 2048 to 4096 bits, P-256, P-384 or Ed25519"
        )
    })?;
    if key.public_key().is_some_and(|public| public != certificate.public_key) {
        bail!(
            "the key in {key_name} does not belong to the first certificate in {certificate_name}; \
             check --client-cert and --client-key"
        );
    }
    Ok(CertifiedKey::new(chain, key))
}

fn read_certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_slice_iter(text_file::read_lossy(file)?.as_bytes())
        .collect::<Result<_, _>>()
        .with_context(|| format!("{} is not intact PEM", file.display()))
}
