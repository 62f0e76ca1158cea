//! Why the connection to the broker failed, and what the user can do about it.

use std::io;

use rumqttc::{ConnectReturnCode, ConnectionError, StateError, TlsError};
use rustls::{AlertDescription, CertificateError};

const LIST_IT: &str = "give the broker's own certificate (its `certfile`) as --ca-file";

pub(super) struct Failure {
    /// The cause and, where one is known, the remedy.
    pub message: String,
    /// Waiting does not cure it.
    pub is_permanent: bool,
}

impl Failure {
    /// `was_connected` says whether the broker had accepted this connection.
    pub(super) fn new(error: &ConnectionError, was_connected: bool) -> Self {
        use ConnectReturnCode::{BadUserNamePassword, NotAuthorized, ServiceUnavailable};
        const CHECK_LOGIN: &str = "check --username and MQTT_PASSWORD";
        const CHECK_SCHEME: &str = "check the port, and whether it takes mqtt:// or mqtts://";
        let permanent = |message| Self { message, is_permanent: true };
        let passing = |message| Self { message, is_permanent: false };
        if let Some(error) = tls_error(error) {
            return permanent(tls_message(error));
        }
        match error {
            ConnectionError::ConnectionRefused(ServiceUnavailable) => passing(error.to_string()),
            ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
                permanent(format!("the broker refused the login; {CHECK_LOGIN}"))
            }
            ConnectionError::ConnectionRefused(_) => permanent(format!("{error}; {CHECK_LOGIN}")),
            ConnectionError::Io(error) => passing(format!("cannot connect ({error})")),
            ConnectionError::MqttState(error) if was_connected => {
                passing(format!("the connection broke ({error})"))
            }
            ConnectionError::MqttState(error) => {
                passing(format!("the connection broke ({error}); {CHECK_SCHEME}"))
            }
            ConnectionError::Tls(TlsError::Io(error)) => {
                passing(format!("TLS failed ({error}); {CHECK_SCHEME}"))
            }
            ConnectionError::Tls(_) => permanent(format!("{error}; check the host in --broker")),
            error => passing(error.to_string()),
        }
    }
}

/// In TLS 1.3 a client certificate is refused after the handshake, so that error comes from a read.
fn tls_error(error: &ConnectionError) -> Option<&rustls::Error> {
    let error: &io::Error = match error {
        ConnectionError::Tls(TlsError::Io(error))
        | ConnectionError::MqttState(
            StateError::Io(error) | StateError::Deserialization(rumqttc::Error::Io(error)),
        ) => error,
        _ => return None,
    };
    error.get_ref()?.downcast_ref()
}

fn tls_message(error: &rustls::Error) -> String {
    use AlertDescription as Alert;
    match error {
        rustls::Error::InvalidCertificate(error) => {
            format!("the broker's certificate {}", certificate_message(error))
        }
        rustls::Error::AlertReceived(Alert::CertificateRequired) => {
            "the broker requires a client certificate; give --client-cert and --client-key".into()
        }
        rustls::Error::AlertReceived(Alert::HandshakeFailure) => {
            "the broker ended the TLS handshake; if it requires a client certificate, give \
             --client-cert and --client-key, and otherwise check its `ciphers`"
                .into()
        }
        rustls::Error::AlertReceived(
            alert @ (Alert::UnknownCA
            | Alert::BadCertificate
            | Alert::UnsupportedCertificate
            | Alert::CertificateExpired
            | Alert::CertificateRevoked
            | Alert::CertificateUnknown
            | Alert::DecryptError),
        ) => format!(
            "the broker refused the client certificate ({alert:?}); give --client-cert one that is \
             in date, and signed by a CA in the broker's `cafile`"
        ),
        error => format!(
            "TLS failed ({error}); check the host and port, and that the broker offers TLS 1.2 or \
             1.3 there"
        ),
    }
}

fn certificate_message(error: &CertificateError) -> String {
    use CertificateError as Error;
    let detail = match error {
        Error::Other(other) => other.0.downcast_ref::<webpki::Error>(),
        _ => None,
    };
    let no_names = format!("{LIST_IT}, or issue it again with a subjectAltName for this host");
    match (error, detail) {
        (_, Some(webpki::Error::UnsupportedCertVersion)) => {
            format!("is of X.509 version 1, and so has no subjectAltName; {no_names}")
        }
        (_, Some(webpki::Error::CaUsedAsEndEntity)) => {
            format!("is self-signed or a CA's, and is not in --ca-file; {LIST_IT}")
        }
        (Error::NotValidForNameContext { presented, .. }, _) if presented.is_empty() => {
            format!("has no subjectAltName; {no_names}")
        }
        (Error::NotValidForNameContext { presented, .. }, _) => format!(
            "is for another host: {}; use that name in --broker, or {no_names}",
            presented.join(", ")
        ),
        (Error::Expired | Error::ExpiredContext { .. }, _) => {
            "has expired; renew it, or correct this computer's clock".into()
        }
        (Error::NotValidYet | Error::NotValidYetContext { .. }, _) => {
            "is not valid yet; correct the clock of this computer, or of the one that issued it"
                .into()
        }
        (Error::UnknownIssuer, _) => {
            format!(
                "has an unknown issuer; name the CA that signed it with --ca-file, or {LIST_IT}"
            )
        }
        (Error::BadSignature, _) => "comes with a wrong signature; check that --ca-file has the \
             broker's present CA or certificate, and that this is the right broker"
            .into(),
        _ => format!("cannot be checked ({error}); issue it again, or {LIST_IT}"),
    }
}
