//! The register that anyone can ask, and `phongdoc verify`.

use std::process::Command;

use phongdoc::formats::signing::test_key;

use crate::support::copies::*;
use crate::support::*;

fn by_code(portal: &Portal, code: &str) -> Answer {
    portal.anonymous().get(&format!("/api/v1/verify/{code}"))
}

fn by_file(portal: &Portal, bytes: &[u8]) -> Answer {
    portal.anonymous().upload("/api/v1/verify", &[], &[("tep", bytes)])
}

#[test]
fn a_copy_is_valid_until_its_last_second_unless_it_is_revoked() {
    let portal = Portal::with_key().stock();
    let case = portal.order("certified", &[OPEN]);
    case.post("archivist", "decisions", json!({ "days_of_use": 30, "decisions": [{ "item": case.item(OPEN), "decision": "approve" }] })).is(200);
    let case = case.fulfil();
    let code = case.code_of_first_file();
    let found = by_code(&portal, &code.replace('-', "").to_lowercase()).is(200).json();
    assert_eq!(
        json!([found["status"], found["recipient"], found["document"]["code"]]),
        json!(["valid", "r***", OPEN])
    );
    by_code(&portal, "0000-0000-0000").refused(404, "unknown_copy");
    for end in ["/", "?utm_source=zalo"] {
        portal.anonymous().get(&format!("/verify/{code}{end}")).is(200);
        for typed in [format!("{}/verify/{code}{end}", portal.url), format!("Mã: {code}")] {
            let answer =
                portal.anonymous().upload("/api/v1/verify", &[("verification_code", &typed)], &[]);
            assert_eq!(answer.is(200).json()["status"], "valid");
        }
    }

    let revoke = |reason: &str| {
        portal
            .api("archivist")
            .post(&format!("/api/v1/verify/{code}/revocation"), json!({ "reason": reason }))
    };
    for (time, status) in
        [("2027-03-31T23:59:59+07:00", "valid"), ("2027-04-01T00:00:00+07:00", "expired")]
    {
        portal.set_time(time);
        assert_eq!(by_code(&portal, &code).json()["status"], status);
    }
    portal.set_time("2027-03-02T00:00:00+07:00");
    revoke(" ").refused(422, "invalid_input");
    revoke("zzlydo").is(200);
    revoke("zzlydo").refused(409, "already_revoked");
    portal.make_copies();
    assert_eq!(case.download(), []);
    let page = portal.anonymous().get(&format!("/verify/{code}")).is(200).text();
    assert!(page.contains("Bản sao đã bị thu hồi") && !page.contains("zzlydo"));
    assert!(
        portal.browser("reader").get(&format!("/requests/{}", case.code)).text().contains("zzlydo")
    );
}

#[test]
fn a_file_is_found_to_be_the_issued_one_changed_or_unknown() {
    let portal = Portal::with_key().stock();
    let dip = portal.copy("dip", &[OPEN]).first_file();
    let (plain, other) = (portal.copy("plain", &[OPEN]), portal.copy("certified", &[OPEN]));
    for issued in [certificates(&dip).remove(0), dip, plain.first_file(), other.first_file()] {
        assert_eq!(by_file(&portal, &issued).is(200).json()["status"], "valid");
        assert_eq!(
            by_file(&portal, &[&issued[..], b" "].concat()).is(200).json()["status"],
            "changed"
        );
    }
    by_file(&portal, &files::pdf(&["a"])).refused(404, "unknown_copy");
    let mismatched = portal.anonymous().upload(
        "/verify",
        &[("verification_code", &other.code_of_first_file())],
        &[("a", &plain.first_file())],
    );
    assert!(mismatched.is(200).text().contains("Tệp đã bị thay đổi"));
    portal.anonymous().upload("/verify", &[], &[("", b"")]).is(422);
}

#[test]
fn verifying_tells_nothing_of_a_document_that_is_not_open() {
    let portal = Portal::with_key().stock();
    let codes =
        [CONDITIONAL, ALONE].map(|record| portal.copy("certified", &[record]).code_of_first_file());
    portal.set_mode(ALONE, "secret");
    for code in codes {
        let (found, page) = (
            by_code(&portal, &code).json(),
            portal.anonymous().get(&format!("/verify/{code}")).text(),
        );
        assert_eq!((&found["status"], &found["document"]), (&json!("valid"), &Value::Null));
        assert!(!["đền bù", "Thư khen", "P1."].iter().any(|word| page.contains(word)));
    }
}

/// Every digit of the signature, and bytes all over the rest, are changed one at a time.
pub fn assert_no_byte_can_change(portal: &Portal, name: &str, issued: &[u8], authority: &str) {
    portal.verify_offline(name, issued, authority).unwrap();
    let signature = issued
        .windows(10)
        .rposition(|window| window == b"/Contents<")
        .filter(|_| name.ends_with("pdf"))
        .map_or(0..0, |at| {
            at..at + issued[at..].windows(64).position(|window| window == [b'0'; 64]).unwrap() + 8
        });
    let ends = |at: usize| at < 80 || issued.len() - at < 80;
    for at in (0..issued.len()).filter(|at| signature.contains(at) || ends(*at) || at % 97 == 0) {
        let mut changed = issued.to_vec();
        changed[at] = match changed[at] {
            b'0' => b'1',
            digit if signature.contains(&at) && at % 5 == 0 && digit.is_ascii_uppercase() => {
                digit.to_ascii_lowercase()
            }
            _ if signature.contains(&at) => b'0',
            other => other ^ 1,
        };
        assert!(
            portal.verify_offline(name, &changed, authority).is_err(),
            "byte {at} of {name} can change"
        );
    }
    for changed in [&[issued, b"\n"].concat()[..], &issued[..issued.len() - 1]] {
        assert!(portal.verify_offline(name, changed, authority).is_err());
    }
}

#[test]
#[ignore = "takes a minute; scripts/test runs it"]
fn one_changed_byte_of_a_certified_copy_fails_the_check() {
    let portal = Portal::with_key().stock();
    assert_no_byte_can_change(
        &portal,
        "a.pdf",
        &portal.copy("certified", &[OPEN]).first_file(),
        &KEY.authority,
    );
}

#[test]
#[ignore = "takes a minute; scripts/test runs it"]
fn one_changed_byte_of_a_dip_fails_the_check() {
    let portal = Portal::with_key().stock();
    assert_no_byte_can_change(
        &portal,
        "a.zip",
        &portal.copy("dip", &[OPEN]).first_file(),
        &KEY.authority,
    );
}

#[test]
fn the_command_needs_no_archive_and_says_whom_it_trusts() {
    let portal = Portal::with_key().stock();
    for (name, kind) in [("a.pdf", "certified"), ("a.zip", "dip"), ("plain.pdf", "plain")] {
        portal.save(name, &portal.copy(kind, &[OPEN]).first_file());
    }
    portal.save("ca.pem", format!("\u{feff}{}", KEY.authority.replace('\n', "\r\n")).as_bytes());
    portal.save("other.pem", test_key::generate("", [2020, 2040]).unwrap().authority.as_bytes());
    for (arguments, status, said) in [
        ("a.pdf --trust ca.pem", 0, "The signer is trusted"),
        (
            "a.zip --trust ca.pem",
            0,
            "_xac-thuc.pdf: unchanged since it was signed by KHÓA THỬ NGHIỆM",
        ),
        ("a.pdf", 0, "the signer was not checked"),
        ("a.zip --trust other.pem", 1, "is not trusted"),
        ("a.pdf --trust a.zip", 1, "no readable certificate"),
        ("plain.pdf", 1, "no signature"),
        ("absent.pdf", 1, "absent.pdf"),
    ] {
        let output = Command::new(PROGRAM)
            .arg("verify")
            .args(arguments.split(' '))
            .current_dir(portal.folder.path())
            .output()
            .unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            output.status.code() == Some(status) && printed.contains(said),
            "{arguments}: {printed}"
        );
    }
}

#[test]
fn a_dip_is_as_good_as_its_worst_document_and_its_originals_verify_with_their_code() {
    let portal = Portal::with_key().stock();
    let case = portal.copy("dip", &[OPEN, OPEN_TOO]);
    let (dip, codes) =
        (case.first_file(), column(&case.files("reader")["copies"], "verification_code"));
    let with_code = |bytes: &[u8]| {
        portal
            .anonymous()
            .upload("/api/v1/verify", &[("verification_code", &codes[1])], &[("a", bytes)])
            .json()["status"]
            .clone()
    };
    let original = &unzip(&dip)["representations/rep1/data/van-ban-2.pdf"];
    assert_eq!(with_code(original), "valid");
    by_file(&portal, original).refused(404, "unknown_copy");

    let revoke = |code: &str| {
        portal
            .api("archivist")
            .post(&format!("/api/v1/verify/{code}/revocation"), json!({ "reason": "x" }))
            .is(200)
    };
    revoke(&codes[0]);
    assert_eq!(with_code(&dip), "revoked");
    portal.make_copies();
    revoke(&case.code_of_first_file());
    assert_eq!(by_code(&portal, &codes[1]).json()["status"], "revoked");
}
