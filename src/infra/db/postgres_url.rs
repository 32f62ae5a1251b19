//! What is added to a PostgreSQL URL before libpq sees it.

use std::path::Path;

/// So that a server that has vanished is noticed within seconds. The URL may say otherwise.
const DEFAULTS: &str = "connect_timeout=5&keepalives_idle=10&keepalives_interval=5\
    &tcp_user_timeout=20000&application_name=phongdoc";
/// The bundled libpq knows only the first; Debian and Red Hat use the second.
const SOCKETS: &str = "host=/tmp,/var/run/postgresql";
/// The bundled OpenSSL looks below /usr/local/ssl.
const ROOTS: [&str; 3] =
    ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

pub(super) fn completed(url: &str) -> String {
    let is_set = |names: &[&str]| names.iter().any(|it| std::env::var_os(it).is_some());
    let roots = ROOTS.into_iter().find(|it| Path::new(it).exists());
    with_defaults(
        url,
        cfg!(unix) && !is_set(&["PGHOST", "PGHOSTADDR", "PGSERVICE"]),
        roots.filter(|_| !is_set(&["SSL_CERT_FILE", "SSL_CERT_DIR"])),
    )
}

/// libpq takes the last value of a parameter.
fn with_defaults(url: &str, finds_socket: bool, roots: Option<&str>) -> String {
    let (place, own) = url.split_once('?').unwrap_or((url, ""));
    let value = |name: &str| own.split('&').rev().find_map(|it| it.strip_prefix(name));
    let authority = place.split('/').nth(2).unwrap_or_default();
    let host = authority.rsplit('@').next().unwrap_or_default();
    let mut parts = vec![DEFAULTS.to_owned()];
    if finds_socket
        && (host.is_empty() || host.starts_with(':'))
        && value("hostaddr=").or(value("service=")).is_none()
    {
        parts.push(SOCKETS.into());
    }
    parts.extend((!own.is_empty()).then(|| own.to_owned()));
    // With any other mode, libpq is left to refuse the system's roots.
    if value("sslrootcert=") == Some("system")
        && value("sslmode=").is_none_or(|it| it == "verify-full")
    {
        parts.extend(roots.map(|it| format!("sslmode=verify-full&sslrootcert={it}")));
    }
    format!("{place}?{}", parts.join("&"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_without_a_host_or_with_the_systems_roots_gets_this_systems_paths() {
        let added =
            |url| with_defaults(url, true, Some("/ca")).split(DEFAULTS).nth(1).unwrap().to_owned();
        assert_eq!(added("postgres://u@db/p"), "");
        assert_eq!(added("postgres:///p"), format!("&{SOCKETS}"));
        assert_eq!(added("postgres://u:pw@:5433/p?host=/x"), format!("&{SOCKETS}&host=/x"));
        assert!(
            added("postgres://db/p?sslrootcert=system").ends_with("verify-full&sslrootcert=/ca")
        );
        assert!(added("postgres://db/p?sslrootcert=system&sslmode=require").ends_with("require"));
    }
}
