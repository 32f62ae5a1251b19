//! Copies before outside judges: pyHanko, commons-ip, xmllint, qpdf and OpenSSL.

use std::path::Path;
use std::sync::atomic::Ordering;

use phongdoc::infra::config::Signing;

use crate::copies::verification::assert_no_byte_can_change;
use crate::support::copies::*;
use crate::support::outside::*;
use crate::support::*;

pub const SOFTHSM: &str = "/usr/lib/softhsm/libsofthsm2.so";
pub const P256: &str = "ec -pkeyopt ec_paramgen_curve:P-256";

/// The certificates begin today, so the portal's clock is set to today too.
pub fn portal_with(signing: Signing) -> Portal {
    let portal = Portal::configured(|config| config.signing = signing);
    portal.clock.set(phongdoc::infra::clock::Clock::default().now());
    portal.stock()
}

pub fn pkcs12(folder: &Path, options: &str) -> Signing {
    run(
        folder,
        &format!(
            "openssl pkcs12 -export -inkey signer.key -in signer.pem -certfile ca.pem -out key.p12 -passout pass:khoa {options}"
        ),
    );
    Signing {
        p12: Some(folder.join("key.p12")),
        password: Some("khoa".into()),
        ..Signing::default()
    }
}

/// pyHanko's reports on a certified copy and on a DIP's certificate.
pub fn judge(portal: &Portal, folder: &Path) -> [String; 2] {
    let (copy, dip) =
        (portal.copy("certified", &[OPEN]).first_file(), portal.copy("dip", &[OPEN]).first_file());
    portal
        .verify_offline("a.zip", &dip, &std::fs::read_to_string(folder.join("ca.pem")).unwrap())
        .unwrap();
    [copy, certificates(&dip).remove(0)].map(|pdf| {
        std::fs::write(folder.join("a.pdf"), pdf).unwrap();
        run(folder, "qpdf --check a.pdf");
        assert!(run(folder, "pdftotext a.pdf -").contains("BẢN SAO"));
        pyhanko(folder, "a.pdf")
    })
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn pyhanko_trusts_what_a_new_or_an_old_pkcs12_file_signs() {
    for (key, options) in [(P256, ""), ("rsa:2048", "-legacy")] {
        let folder = tempfile::tempdir().unwrap();
        make_authority(folder.path(), key);
        judge(&portal_with(pkcs12(folder.path(), options)), folder.path());
    }
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn pyhanko_trusts_what_a_token_signs() {
    // SoftHSM looks for tokens once, so both are made before it is loaded.
    let tokens = [("rsa", "rsa:2048"), ("ec", P256)].map(|(label, key)| {
        let folder = tempfile::tempdir().unwrap();
        make_authority(folder.path(), key);
        for line in [
            format!("softhsm2-util --init-token --free --label {label} --pin 1234 --so-pin 5678"),
            format!("softhsm2-util --import signer.key --token {label} --label archive --id 01 --pin 1234"),
            "openssl x509 -in signer.pem -outform der -out signer.der".to_owned(),
            format!("pkcs11-tool --module {SOFTHSM} --token-label {label} --pin 1234 --write-object signer.der --type cert --id 01"),
        ] {
            run(folder.path(), &line);
        }
        (label, folder)
    });
    for (label, folder) in tokens {
        let token = |pin: &str| Signing {
            module: Some(SOFTHSM.into()),
            token: label.into(),
            password: Some(pin.into()),
            ..Signing::default()
        };
        assert!(
            portal_with(token("0000"))
                .browser("admin")
                .get("/admin")
                .text()
                .contains("refused the PIN")
        );
        judge(&portal_with(token("1234")), folder.path());
    }
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn a_timestamp_is_checked_before_it_is_used_and_pyhanko_trusts_it() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    make_authority(folder, "rsa:2048");
    let authority = Timestamps::start(folder);
    let (timestamp_url, timestamp_trust) =
        (Some(format!("http://{}", authority.address)), Some(folder.join("ca.pem")));
    let portal = portal_with(Signing { timestamp_url, timestamp_trust, ..pkcs12(folder, "") });
    for report in judge(&portal, folder) {
        assert!(report.contains("TSA certificate is trusted"), "{report}");
    }
    let root = std::fs::read_to_string(folder.join("ca.pem")).unwrap();
    assert_no_byte_can_change(
        &portal,
        "a.pdf",
        &portal.copy("certified", &[ALONE]).first_file(),
        &root,
    );

    let case = portal.order("certified", &[OPEN]).approve_and_pay();
    for (mood, said) in [
        (Timestamps::REPLAYING, "another signature"),
        (Timestamps::GARBLING, "altered"),
        (Timestamps::HONEST, ""),
    ] {
        authority.mood.store(mood, Ordering::SeqCst);
        portal.wait(600);
        portal.make_copies();
        let made = case.files("archivist");
        assert!(
            made["errors"].to_string().contains(said) && made["ready"] == said.is_empty(),
            "{made}"
        );
    }
}

/// Saves a DIP as `dip.zip` and unpacked, and has commons-ip and the DIP's own schemas judge it.
pub fn judge_dip(portal: &Portal, dip: &[u8]) {
    let folder = portal.folder.path();
    portal.save("dip.zip", dip);
    assert_commons_ip_accepts(folder, "dip.zip");
    for (path, bytes) in
        unzip(dip).iter().filter(|(path, _)| path.ends_with(".xml") || path.ends_with(".xsd"))
    {
        portal.save(path.replace("rep1/METS", "METS_rep1").rsplit('/').next().unwrap(), bytes);
    }
    run(folder, "xmllint --nonet --noout --schema METS.xsd METS.xml METS_rep1.xml");
    for name in unzip(dip)
        .keys()
        .filter(|path| path.contains("descriptive/"))
        .map(|path| path.rsplit('/').next().unwrap())
    {
        let schema = name.split("_File").next().unwrap().trim_end_matches(".xml");
        run(folder, &format!("xmllint --nonet --noout --schema {schema}.xsd {name}"));
    }
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn commons_ip_accepts_a_dip_of_every_kind_of_document() {
    let portal = Portal::with_key().stock();
    let photograph = Doc::of_file(
        "Ảnh <&>",
        "Ảnh 01+02 #1 100%.png",
        files::picture(image::ImageFormat::Png, [9; 3]),
    )
    .kind("pic");
    portal.import(&Pack::alone(
        "P.1",
        photograph.attach("kèm.txt", b"a".to_vec()).with("mode", "01"),
    ));
    judge_dip(
        &portal,
        &portal.copy("dip", &[OPEN, RECORDING, DAMAGED, "P.1.0000001"]).first_file(),
    );
}
