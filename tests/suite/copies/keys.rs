//! Keys as archives hold them: in odd files, without their chains, renewed, on tokens and far away.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use phongdoc::formats::signing::{Key, test_key};
use phongdoc::infra::config::{RemoteSigning, Signing};

use super::validators::{P256, SOFTHSM, judge, pkcs12, portal_with};
use crate::support::copies::*;
use crate::support::outside::*;
use crate::support::*;

#[test]
fn a_key_that_comes_or_is_renewed_after_the_start_is_used() {
    let portal = Portal::configured(|config| {
        use_key(config, &KEY);
        std::fs::remove_file(config.signing.p12.as_ref().unwrap()).unwrap();
    })
    .stock();
    let path = portal.archive().config.signing.p12.clone().unwrap();
    portal.try_order(json!({ "copy_type": "certified" }), &[OPEN]).refused(409, "cannot_certify");
    std::fs::write(&path, test_key::generate("khoa", [2020, 2030]).unwrap().pkcs12).unwrap();
    portal.order("certified", &[OPEN]);
    portal.set_time("2031-01-01T00:00:00+07:00");
    assert!(portal.archive().signer().is_err());
    std::fs::write(&path, &KEY.pkcs12).unwrap();
    assert_eq!(portal.archive().signer().unwrap().valid_until().date(), "01/01/2040");
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn key_files_are_read_as_firefox_java_and_openssl_write_them() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    make_authority(folder, "rsa:2048");
    let read = |name: &str, password: &str| {
        Key::from_pkcs12(&std::fs::read(folder.join(name)).unwrap(), password)
            .map(drop)
            .map_err(|it| it.0)
    };
    for options in [
        "-keypbe PBE-SHA1-2DES -certpbe PBE-SHA1-RC2-128 -legacy",
        "-nomac -keypbe NONE -certpbe NONE",
        "-macalg sha512",
    ] {
        pkcs12(folder, options);
        assert_eq!(read("key.p12", "khoa"), Ok(()), "{options}");
    }
    assert!(read("key.p12", "sai").unwrap_err().contains("password is wrong"));
    assert!(read("ca.pem", "khoa").unwrap_err().contains("not a PKCS#12 file"));
    run(
        folder,
        "keytool -importkeystore -srckeystore key.p12 -srcstorepass khoa -destkeystore java.p12 -deststorepass khoa12 -destkeypass khoa12",
    );
    assert_eq!(read("java.p12", "khoa12"), Ok(()));

    // Firefox's library writes BER.
    run(folder, "certutil -N -d . --empty-password");
    run(folder, "pk12util -i key.p12 -d . -W khoa");
    run(folder, "pk12util -o firefox.p12 -n signer -d . -W khóa");
    assert_eq!(
        (std::fs::read(folder.join("firefox.p12")).unwrap()[1], read("firefox.p12", "khóa")),
        (0x80, Ok(()))
    );
}

/// A root that signs itself with `digest`, an authority under it, and `signer` and `tsa` under that.
fn make_national_chain(folder: &Path, digest: &str) {
    let authority = "-newkey rsa:2048 -nodes -days 9000 -addext keyUsage=critical,keyCertSign";
    run(
        folder,
        &format!(
            "openssl req -x509 -{digest} -keyout root.key -out root.pem -subj /CN=National {authority}"
        ),
    );
    run(
        folder,
        &format!(
            "openssl req -x509 -CA root.pem -CAkey root.key -keyout ca.key -out ca.pem -subj /CN=Government {authority}"
        ),
    );
    issue(folder, "signer", "rsa:2048", "-days 9000");
    issue(folder, "tsa", "rsa:2048", "-days 9000 -addext extendedKeyUsage=critical,timeStamping");
    let both = ["ca.pem", "root.pem"].map(|it| std::fs::read(folder.join(it)).unwrap());
    std::fs::write(folder.join("ca.pem"), both.concat()).unwrap();
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn a_chain_is_supplied_and_its_roots_own_signature_is_not_judged() {
    for digest in ["sha1", "md5"] {
        let operator = Operator::initialised();
        let folder = &operator.data();
        make_national_chain(folder, digest);
        let authority = Timestamps::start(folder);
        run(
            folder,
            "openssl pkcs12 -export -inkey signer.key -in signer.pem -out key.p12 -passout pass:khoa",
        );
        run(folder, "openssl crl2pkcs7 -nocrl -certfile ca.pem -outform der -out chain.p7b");
        operator.add_settings(&format!(
            "[signing]\np12 = 'key.p12'\npassword = 'khoa'\ntimestamp_url = 'http://{}'",
            authority.address
        ));
        let said = || operator.run_with(&["doctor"], "").out;
        assert!(said().contains("copies lack the certificate of CN=Government"), "{}", said());
        let settings = std::fs::read_to_string(folder.join("phongdoc.toml")).unwrap();
        for (chain, expected) in
            [("root.pem", "signing.chain lacks"), ("chain.p7b", "it signs with a timestamp")]
        {
            std::fs::write(
                folder.join("phongdoc.toml"),
                settings.replace("p12 = 'key.p12'", &format!("p12 = 'key.p12'\nchain = '{chain}'")),
            )
            .unwrap();
            assert!(said().contains(expected) && !said().contains("copies lack"), "{}", said());
        }

        let portal = portal_with(phongdoc::infra::config::Config::load(folder).unwrap().signing);
        let root = std::fs::read_to_string(folder.join("root.pem")).unwrap();
        let found = portal
            .verify_offline("a.pdf", &portal.copy("certified", &[OPEN]).first_file(), &root)
            .unwrap();
        assert!(found[0].1.timestamp.as_ref().unwrap().is_trusted);
    }
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn a_token_may_come_late_be_renewed_hold_several_keys_and_be_unable_to_hash() {
    let operator = Operator::initialised();
    let folder = &operator.data();
    make_authority(folder, "rsa:2048");
    std::fs::create_dir(folder.join("tokens")).unwrap();
    let conf = folder.join("softhsm.conf");
    std::fs::write(&conf, format!("directories.tokendir = {}", folder.join("tokens").display()))
        .unwrap();
    operator.add_settings(&format!(
        "[signing]\nmodule = '{SOFTHSM}'\ntoken = 'kho'\npassword = '1234'"
    ));
    let with_token = |arguments: &[&str]| {
        let mut command = operator.command(arguments);
        command.env("SOFTHSM2_CONF", &conf);
        command
    };
    let serving = operator.start_as(with_token(&["serve", "--listen", "127.0.0.1:0"]), 1);
    let client = operator.client(&serving.url, "admin");
    let certificate = || client.get("/api/v1/admin/status").json()["certificate"].take();
    assert_eq!(certificate(), Value::Null);

    let tool = |line: &str| run(folder, &format!("env SOFTHSM2_CONF=softhsm.conf {line}"));
    let write = |name: &str, id: &str| {
        let line = format!(
            "pkcs11-tool --module {SOFTHSM} --token-label kho --pin 1234 --label archive --id {id} --write-object"
        );
        tool(&format!("{line} {name}.key --type privkey --allowed-mechanisms RSA-PKCS"));
        tool(&format!("{line} {name}.pem --type cert"));
    };
    tool("softhsm2-util --init-token --free --label kho --pin 1234 --so-pin 5678");
    issue(folder, "old", "rsa:2048", "-days 4 -subj /CN=signer");
    write("old", "01");
    write("signer", "02");
    assert_eq!(certificate()["ends_soon"], false);

    issue(folder, "other", "rsa:2048", "-days 400");
    write("other", "0a");
    let said = || String::from_utf8(with_token(&["doctor"]).output().unwrap().stdout).unwrap();
    assert!(said().contains(r#""id:02" for signer, or "id:0a" for other"#), "{}", said());
    let settings = std::fs::read_to_string(folder.join("phongdoc.toml")).unwrap();
    std::fs::write(
        folder.join("phongdoc.toml"),
        settings.replace("token = 'kho'", "token = 'kho'\nkey = 'id:0A'"),
    )
    .unwrap();
    assert!(said().contains("it signs"), "{}", said());
}

#[test]
#[ignore = "needs the programs that scripts/test installs"]
fn a_key_whose_authority_has_ended_does_not_sign() {
    let folder = tempfile::tempdir().unwrap();
    make_national_chain(folder.path(), "sha256");
    run(
        folder.path(),
        "openssl req -x509 -CA root.pem -CAkey root.key -key ca.key -out ca.pem -subj /CN=Government -days 2",
    );
    let portal = portal_with(pkcs12(folder.path(), ""));
    assert!(portal.archive().signer().is_ok());
    portal.wait(3 * 86_400);
    assert!(
        portal
            .archive()
            .signer()
            .err()
            .unwrap()
            .0
            .contains("Government, who stands above the key, ended")
    );
}

/// Stands in for a signing service: OpenSSL behind the calls of the CSC API that the portal makes.
fn service(folder: &Path, version: &'static str, authorisations: Arc<AtomicUsize>) -> Answering {
    let algorithm = if version == "v1" { "1.2.840.113549.1.1.1" } else { "1.2.840.10045.4.3.2" };
    let (folder, mut authorised) = (folder.to_owned(), Value::Null);
    Answering::start(move |path, body| {
        let sent: Value = serde_json::from_slice(&body).unwrap_or_default();
        let [hashes, pin] = if version == "v1" {
            [&sent["hash"], &sent["PIN"]]
        } else {
            [&sent["hashes"], &sent["authData"][0]["value"]]
        };
        let certificate = |name: &str| {
            let pem = std::fs::read_to_string(folder.join(name)).unwrap();
            pem.lines().filter(|it| !it.starts_with('-')).collect::<String>()
        };
        let reply = match path.trim_start_matches(&format!("/csc/{version}/")) {
            "/token" if holds(&body, "client_secret=bi-mat") => json!({ "access_token": "t" }),
            _ if sent["credentialID"] != "kho" => json!({ "error": "invalid_request" }),
            "credentials/info" => {
                json!({ "key": { "status": "enabled", "algo": [algorithm] }, "cert": { "certificates": [certificate("signer.pem"), certificate("ca.pem")] } })
            }
            "credentials/authorize" => {
                authorisations.fetch_add(1, Ordering::SeqCst);
                authorised = hashes.clone();
                if pin == "1234" && sent["numSignatures"] == 1 {
                    json!({ "SAD": "s" })
                } else {
                    json!({ "error": "invalid_pin" })
                }
            }
            "signatures/signHash"
                if sent["SAD"] == "s"
                    && sent["signAlgo"] == algorithm
                    && *hashes == std::mem::take(&mut authorised) =>
            {
                std::fs::write(
                    folder.join("hash"),
                    BASE64.decode(hashes[0].as_str().unwrap()).unwrap(),
                )
                .unwrap();
                run(
                    &folder,
                    "openssl pkeyutl -sign -inkey signer.key -in hash -pkeyopt digest:sha256 -out signed",
                );
                json!({ "signatures": [BASE64.encode(std::fs::read(folder.join("signed")).unwrap())] })
            }
            _ => json!({ "error": "invalid_request" }),
        };
        (if reply["error"].is_null() { 200 } else { 400 }, reply.to_string().into_bytes())
    })
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn pyhanko_trusts_what_a_remote_service_signs_and_a_wrong_pin_is_sent_once() {
    for (version, key) in [("v1", "rsa:2048"), ("v2", P256)] {
        let (folder, authorisations) =
            (tempfile::tempdir().unwrap(), Arc::new(AtomicUsize::new(0)));
        make_authority(folder.path(), key);
        let service = service(folder.path(), version, Arc::clone(&authorisations));
        let settings = |pin: &str| Signing {
            password: Some(pin.into()),
            remote: Some(RemoteSigning {
                url: format!("http://{}/csc/{version}", service.address),
                token_url: format!("http://{}/token", service.address),
                client_id: "phongdoc".into(),
                client_secret: "bi-mat".into(),
                credential: "kho".into(),
            }),
            ..Signing::default()
        };
        let mistaken = portal_with(settings("0000"));
        let case = mistaken.order("certified", &[OPEN]).approve_and_pay();
        for _ in 0..3 {
            mistaken.make_copies();
            mistaken.wait(600);
        }
        assert!(case.files("archivist")["errors"].to_string().contains("refused the PIN"));
        assert_eq!(authorisations.load(Ordering::SeqCst), 1);
        judge(&portal_with(settings("1234")), folder.path());
    }
}
