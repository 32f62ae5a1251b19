//! Backups that only their key opens.

use std::path::{Path, PathBuf};

use crate::support::*;

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let all = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .map(|it| it.unwrap().into_path());
    all.filter(|it| it.is_file() && !it.ends_with("phongdoc-backup.json")).collect()
}

/// With a secret record, a backup in the clear, and then a key. Returns the paths of the two.
fn with_key() -> (Operator, String, String) {
    let operator = Operator::new().furnished();
    operator.ok(&["import", &operator.package("03")]);
    let [backup, key] =
        ["sao lưu", "khóa.txt"].map(|it| operator.folder.path().join(it).display().to_string());
    assert!(operator.run_with(&["backup", &backup], "").err.contains("not encrypted"));
    operator.ok(&["backup-key", &key]);
    (operator, backup, key)
}

#[test]
fn a_key_encrypts_new_and_earlier_snapshots_and_both_restore() {
    let (operator, backup, key) = with_key();
    operator.client("", "reader");
    assert!(operator.ok(&["backup", &backup]).contains("copied and read back: 0"));
    for path in files_in(Path::new(&backup)) {
        assert!(std::fs::read(&path).unwrap().starts_with(b"age-encryption.org/v1\n"), "{path:?}");
    }
    assert!(operator.ok(&["backup", "--full", &backup]).contains("copied and read back: 0"));

    let stranger = Operator::initialised();
    stranger.ok(&["backup-key", "other.key"]);
    let (fresh, other) = (Operator::new(), stranger.folder.path().join("other.key"));
    fresh.fails(&["restore", &backup], 1, "is encrypted: give its key");
    fresh.fails(&["restore", &backup, "--key", other.to_str().unwrap()], 1, "another key");
    fresh.fails(
        &["restore", &backup, "--key", &format!("{backup}/phongdoc-backup.json")],
        1,
        "not a backup key",
    );
    let snapshots = fresh.ok(&["restore", &backup, "--list", "--key", &key]);
    let text = std::fs::read_to_string(&key).unwrap();
    let from_notepad: Vec<u8> = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let from_paper =
        text.lines().last().unwrap().to_lowercase().replace("-1", "-1 \n").into_bytes();
    for (snapshot, copy) in snapshots.lines().zip([from_notepad, from_paper]) {
        let fresh = Operator::new();
        std::fs::write(&key, copy).unwrap();
        assert!(
            fresh
                .ok(&["restore", &backup, "--key", &key, "--snapshot", snapshot])
                .contains("Files intact: 1")
        );
        assert!(fresh.data().join("keys/backup.key").exists());
    }
}

#[test]
fn damage_on_either_side_is_found_and_mended_and_a_lost_key_stops_backups() {
    let (operator, backup, key) = with_key();
    operator.ok(&["backup", &backup]);
    let stored = files_in(&Path::new(&backup).join("originals")).remove(0);
    let whole = std::fs::read(&stored).unwrap();
    std::fs::write(&stored, &whole[..whole.len() - 1]).unwrap();
    Operator::new().fails(&["restore", &backup, "--key", &key], 1, "faults found: 1");
    assert!(operator.ok(&["backup", "--full", &backup]).contains("copied and read back: 1"));
    if operator.services.storage_url.is_none() {
        std::fs::write(files_in(&operator.data().join("files/originals")).remove(0), "x").unwrap();
        assert!(operator.ok(&["check", "--repair"]).contains("is repaired"));
    }

    operator.fails(&["backup-key", &key], 1, "never overwritten");
    operator.fails(&["backup-key", &format!("{backup}/key")], 1, "must lie outside");
    std::fs::remove_file(operator.data().join("keys/backup.key")).unwrap();
    operator.fails(&["backup", "elsewhere"], 1, "backup.key is missing");
    assert!(!operator.folder.path().join("elsewhere").exists());
}

#[test]
#[ignore = "needs age"]
fn the_age_program_opens_a_backup() {
    let (operator, backup, _) = with_key();
    operator.ok(&["backup", &backup]);
    let (folder, stored) =
        (operator.folder.path(), files_in(&Path::new(&backup).join("originals")).remove(0));
    std::fs::copy(&stored, folder.join("a.age")).unwrap();
    outside::run(folder, "age --decrypt --identity khóa.txt --output a.pdf a.age");
    assert_eq!(
        copies::sha256(&std::fs::read(folder.join("a.pdf")).unwrap()),
        stored.file_stem().unwrap().to_str().unwrap()
    );
}

#[test]
fn a_transfer_from_s3_that_fails_after_ten_seconds_is_tried_again() {
    let mut has_failed = false;
    let bucket = outside::Answering::start(move |_, _| {
        if std::mem::replace(&mut has_failed, true) {
            return (404, Vec::new());
        }
        std::thread::sleep(std::time::Duration::from_secs(11));
        (503, Vec::new())
    });
    let mut operator = Operator::on(Services::none());
    operator.environment = vec![
        ("AWS_ENDPOINT", format!("http://{}", bucket.address)),
        ("AWS_ALLOW_HTTP", "true".into()),
        ("AWS_ACCESS_KEY_ID", "test".into()),
        ("AWS_SECRET_ACCESS_KEY", "test".into()),
        ("NO_PROXY", "127.0.0.1".into()),
    ];
    operator.fails(&["restore", "s3://test/backup", "--list"], 1, "holds no backup");
}
