//! Signatures that outlast their certificates, against OpenSSL's lists and OCSP responder.

use std::path::Path;

use phongdoc::infra::config::{SignatureLevel, Signing};

use super::validators::{pkcs12, portal_with};
use super::verification::assert_no_byte_can_change;
use crate::support::copies::*;
use crate::support::outside::*;
use crate::support::*;

struct Authority {
    folder: tempfile::TempDir,
    server: Answering,
    stamps: Timestamps,
}

/// Writes what the authority knows of the signer, and `list.crl` from that.
fn record(folder: &Path, revoked_at: Option<&str>) {
    let serial =
        run(folder, "openssl x509 -in signer.pem -noout -serial").trim().replace("serial=", "");
    let (state, time) = revoked_at.map_or(("V", ""), |it| ("R", it));
    std::fs::write(
        folder.join("index"),
        format!("{state}\t491231000000Z\t{time}\t{serial}\tunknown\t/CN=signer\n"),
    )
    .unwrap();
    run(
        folder,
        "openssl ca -config ca.cnf -gencrl -cert ca.pem -keyfile ca.key -md sha256 -crldays 7 -out list.pem",
    );
    run(folder, "openssl crl -in list.pem -outform der -out list.crl");
}

impl Authority {
    /// The signer's certificate lasts 30 days.
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (path, own) = (folder.path(), folder.path().to_owned());
        let server = Answering::start(move |path, request| {
            if path == "/ocsp" {
                std::fs::write(own.join("asked"), request).unwrap();
                run(
                    &own,
                    "openssl ocsp -index index -CA ca.pem -rsigner ocsp.pem -rkey ocsp.key -reqin asked -respout ocsp -ndays 1",
                );
            }
            (200, std::fs::read(own.join(path.trim_start_matches('/'))).unwrap())
        });
        let list = format!("-addext crlDistributionPoints=URI:http://{}/list.crl", server.address);
        let responder =
            format!("-addext authorityInfoAccess=OCSP;URI:http://{}/ocsp", server.address);
        make_authority(path, "rsa:2048");
        issue(path, "signer", "rsa:2048", &format!("-days 30 {list} {responder}"));
        issue(
            path,
            "tsa",
            "rsa:2048",
            &format!("-days 9000 {list} -addext extendedKeyUsage=critical,timeStamping"),
        );
        issue(
            path,
            "ocsp",
            "rsa:2048",
            "-days 9000 -addext extendedKeyUsage=OCSPSigning -addext noCheck=ignored",
        );
        std::fs::write(path.join("ca.cnf"), "[ca]\ndefault_ca=a\n[a]\ndatabase=index\n").unwrap();
        record(path, None);
        Self { stamps: Timestamps::start(path), server, folder }
    }

    fn portal(&self, level: SignatureLevel, allowed: &str) -> Portal {
        portal_with(Signing {
            timestamp_url: Some(format!("http://{}", self.stamps.address)),
            revocation_urls: vec![format!("http://{}{allowed}", self.server.address)],
            level: Some(level),
            ..pkcs12(self.folder.path(), "")
        })
    }
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn a_copy_is_valid_offline_after_its_certificate_has_ended() {
    let authority = Authority::start();
    let folder = authority.folder.path();
    let root = std::fs::read_to_string(folder.join("ca.pem")).unwrap();
    let portals =
        ["/", "/list.crl"].map(|allowed| authority.portal(SignatureLevel::Archival, allowed));
    let [by_responder, by_list] =
        portals.each_ref().map(|it| it.copy("certified", &[ALONE]).first_file());
    let (portal, dip) = (&portals[0], portals[0].copy("dip", &[OPEN]).first_file());
    let without_stamp =
        authority.portal(SignatureLevel::LongTerm, "/").copy("certified", &[ALONE]).first_file();
    assert!(
        holds(&by_responder, "/OCSPs")
            && !holds(&by_list, "/OCSPs")
            && !holds(&without_stamp, "/DocTimeStamp")
    );
    drop((authority.server, authority.stamps));

    portal.wait(3650 * 86_400);
    portal.verify_offline("a.zip", &dip, &root).unwrap();
    portal.verify_offline("a.pdf", &without_stamp, &root).unwrap();
    for pdf in [&by_responder, &by_list, &certificates(&dip)[0]] {
        portal.verify_offline("a.pdf", pdf, &root).unwrap();
        std::fs::write(folder.join("a.pdf"), pdf).unwrap();
        run(folder, "qpdf --check a.pdf");
        assert_eq!(
            python(folder, include_str!("../judges/long_term.py"), "a.pdf").trim(),
            "AdESPassed.OK ended"
        );
    }
    assert_eq!(verapdf(folder, &["a.pdf".into()]), ["a.pdf 3B valid"]);
    assert_no_byte_can_change(portal, "a.pdf", &by_list, &root);
    // Without the last timestamp, nothing signs the second revision.
    let mut spoilt = without_stamp.clone();
    let last = memchr::memmem::rfind(&spoilt, b">\nendstream").unwrap() - 1;
    spoilt[last] = if spoilt[last] == b'0' { b'1' } else { b'0' };
    assert!(portal.verify_offline("a.pdf", &spoilt, &root).is_err());
    let at = memchr::memmem::rfind(&without_stamp, b"xref\n0 1\n").unwrap();
    let changed = [&without_stamp[..at], b"3 0 obj\nnull\nendobj\n", &without_stamp[at..]].concat();
    assert!(
        portal.verify_offline("a.pdf", &changed, &root).unwrap_err().contains("added or changed")
    );
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn a_revoked_key_does_not_sign_and_what_it_signed_is_rejected() {
    let (authority, operator) = (Authority::start(), Operator::new());
    let folder = authority.folder.path();
    let portal = authority.portal(SignatureLevel::Archival, "/list.crl");
    std::fs::write(folder.join("a.pdf"), portal.copy("certified", &[ALONE]).first_file()).unwrap();
    let [copy, root, list] =
        ["a.pdf", "ca.pem", "list.pem"].map(|it| folder.join(it).display().to_string());
    assert!(operator.ok(&["verify", &copy, "--trust", &root]).contains("was not revoked"));

    let pyhanko = || {
        std::fs::copy(folder.join("list.crl"), folder.join("later.crl")).unwrap();
        python(folder, include_str!("../judges/long_term.py"), "a.pdf")
    };
    record(folder, None);
    assert!(pyhanko().contains("Passed"));
    record(folder, Some("490101000000Z"));
    operator.ok(&["verify", &copy, "--trust", &root, "--crl", &list]);
    record(folder, Some("200101000000Z"));
    operator.fails(&["verify", &copy, "--trust", &root, "--crl", &list], 1, "was revoked on");
    operator.fails(&["verify", &copy, "--crl", &root], 1, "not a certificate revocation list");
    assert!(pyhanko().contains("Indeterminate"));

    for (allowed, said) in [
        ("/list.crl", "was revoked on"),
        ("/ocsp", "was revoked on"),
        ("/other", "not in signing.revocation_urls"),
    ] {
        let portal = authority.portal(SignatureLevel::Archival, allowed);
        let case = portal.order("certified", &[OPEN]).approve_and_pay();
        portal.make_copies();
        assert!(
            case.files("archivist")["errors"].to_string().contains(said)
                && case.download().is_empty()
        );
    }

    // No more fees are taken for it, and a new key needs no restart.
    let portal = authority.portal(SignatureLevel::Archival, "/");
    let (paid, waiting) =
        (portal.order("certified", &[OPEN]).approve_and_pay(), portal.order("certified", &[OPEN]));
    portal.make_copies();
    waiting.decide("archivist", "approve", &[OPEN]).refused(409, "cannot_certify");
    issue(folder, "signer", "rsa:2048", "-days 30");
    pkcs12(folder, "");
    portal.wait(600);
    portal.make_copies();
    paid.first_file();
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn only_a_list_that_speaks_for_the_signer_counts() {
    let authority = Authority::start();
    let folder = authority.folder.path();
    let scopes = "[cas]\nissuingDistributionPoint=critical,onlyCA:TRUE\n[users]\nissuingDistributionPoint=critical,onlyuser:TRUE\n";
    std::fs::write(
        folder.join("ca.cnf"),
        std::fs::read_to_string(folder.join("ca.cnf")).unwrap() + scopes,
    )
    .unwrap();
    for (options, counts) in [
        ("-crlexts cas", false),
        ("-crlexts users", true),
        ("-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest", true),
    ] {
        run(
            folder,
            &format!(
                "openssl ca -config ca.cnf -gencrl -cert ca.pem -keyfile ca.key -md sha256 -crldays 7 {options} -out list.crl"
            ),
        );
        let portal = authority.portal(SignatureLevel::LongTerm, "/list.crl");
        let case = portal.order("certified", &[OPEN]).approve_and_pay();
        portal.make_copies();
        assert_eq!(case.files("reader")["ready"], counts, "{options}");
    }
    // A responder that is not exempt from checks needs the list beside it.
    issue(folder, "ocsp", "rsa:2048", "-days 9000 -addext extendedKeyUsage=OCSPSigning");
    issue(folder, "tsa", "rsa:2048", "-days 9000 -addext extendedKeyUsage=critical,timeStamping");
    let copy =
        authority.portal(SignatureLevel::LongTerm, "/").copy("certified", &[OPEN]).first_file();
    assert!(holds(&copy, "/OCSPs") && holds(&copy, "/CRLs"));
}
