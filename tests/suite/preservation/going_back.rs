//! An archive whose past has changed: by a restore, or by someone who rewrites the audit trail.

use diesel::prelude::*;
use phongdoc::infra::archive::Archive;
use phongdoc::infra::audit::{self, AuditEntry, Subject};
use phongdoc::infra::clock::Clock;
use phongdoc::infra::config::Config;
use phongdoc::infra::db::{counters, schema};

use crate::support::*;

/// Drops the rows after the first, and writes a sound chain of so many others.
fn rewrite_trail(operator: &Operator, rows: usize) {
    let config = operator.services.apply(Config::read(&operator.data()).unwrap());
    let archive = Archive::open(config, Clock::default(), PROGRAM.into()).unwrap();
    let rewritten = archive.db.write(|tx| {
        let first: AuditEntry = schema::audit::table.find(1).first(tx.conn)?;
        diesel::delete(schema::audit::table.filter(schema::audit::id.gt(first.id)))
            .execute(tx.conn)?;
        counters::set(tx, "audit", 1)?;
        (0..rows).try_for_each(|_| {
            audit::record(tx, None, "job_retried", Subject::Archive, json!({}))
        })?;
        audit::verify(tx)
    });
    assert!(rewritten.unwrap().is_ok());
}

#[test]
fn a_rewritten_or_shortened_trail_shows_against_this_nodes_checkpoints_or_the_backups() {
    for (rows, is_backed_up) in [(20, false), (0, false), (20, true)] {
        let operator = Operator::initialised();
        operator.client("", "reader");
        operator.ok(if is_backed_up { &["backup", "backup"] } else { &["sweep"] });
        operator.fails(&["check", "--accept-trail", "thử"], 1, "agrees with its checkpoints");
        rewrite_trail(&operator, rows);
        if is_backed_up {
            std::fs::remove_file(operator.data().join("audit-checkpoints.jsonl")).unwrap();
        }
        // A later checkpoint does not make it good.
        operator.ok(&["sweep"]);
        assert!(
            operator.fails(&["check"], 1, "faults found: 1").contains("rewritten or cut short")
        );
        operator.ok(&["check", "--accept-trail", "Biên bản số 5"]);
        rewrite_trail(&operator, 30);
        operator.fails(&["check"], 1, "faults found: 1");
    }
}

#[test]
fn a_restore_gives_no_number_twice_and_lists_the_closures_that_came_after_its_snapshot() {
    let operator = Operator::new().furnished();
    let backup = operator.folder.path().join("backup").display().to_string();
    operator.ok(&["import", &operator.package("01")]);
    let clients = ["reader", "archivist", "authority"].map(|role| operator.client("", role));
    let first = operator.ok(&["backup", &backup]);
    let first = first.lines().next().unwrap().rsplit(' ').next().unwrap();
    operator.add_settings(&format!("[backup]\ndestinations = ['{backup}']"));
    let numbers = |url: &str| {
        let [reader, archivist, _] =
            clients.each_ref().map(|it| Client::new(url, it.token.as_deref()));
        let request = reader.order(None, ALONE);
        archivist.approve(&request);
        archivist.take_fee(&request);
        let view = reader.get(&request).json();
        [&view["code"], &view["invoices"][0]["number"], &view["invoices"][0]["receipt"]["number"]]
            .map(|it| it.as_str().unwrap().to_owned())
    };
    let server = operator.start("serve", 1);
    let mut before = numbers(&server.url);
    let closure = json!({ "code": ALONE, "mode": "secret", "reason": "zzlydo" });
    Client::new(&server.url, clients[2].token.as_deref())
        .post("/api/v1/desk/access", closure)
        .is(200);
    // A portal that starts copies its journal at once.
    drop(server);
    let server = operator.start("serve", 1);
    let journal = format!("{backup}/history/journal.json");
    eventually(|| std::fs::read_to_string(&journal).unwrap().contains("zzlydo"));
    drop(server);
    operator.ok(&["backup", &backup]);

    // The first takes the destination over. The last has only a later snapshot to tell, as with 0.1.0.
    for round in 0..3 {
        let restored = Operator::new();
        let said = restored.ok(&["restore", &backup, "--snapshot", first]);
        assert!(said.contains(&format!("access_changed  {ALONE}")), "{said}");
        assert!(
            std::fs::read_to_string(restored.data().join("to-repeat.txt"))
                .unwrap()
                .contains("zzlydo")
        );
        let server = restored.start("serve", 1);
        let after = numbers(&server.url);
        assert!(before.iter().zip(&after).all(|(old, new)| new > old), "{before:?} {after:?}");
        before = after;
        drop(server);
        if round == 0 {
            restored.ok(&["backup", &backup]);
        } else if round == 1 {
            operator.ok(&["backup", &backup]);
            std::fs::remove_file(&journal).unwrap();
        }
        for archive in [&restored, &operator] {
            archive.ok(&["check"]);
        }
    }
}

/// With a record, and a backup at each of two scheduled destinations.
fn backed_up_twice() -> (Operator, [String; 2]) {
    let operator = Operator::new().furnished();
    let places = ["a", "b"].map(|it| operator.folder.path().join(it).display().to_string());
    operator.ok(&["import", &operator.package("01")]);
    operator.add_settings(&format!("[backup]\ndestinations = {places:?}"));
    for place in &places {
        operator.ok(&["backup", place]);
    }
    (operator, places)
}

/// Returns the number of its first request, and its warnings.
fn restore_and_ask(source: &str) -> (i32, String) {
    let restored = Operator::new();
    let warnings = restored.run_with(&["restore", source], "").err;
    let server = restored.start("serve", 1);
    let request = restored.client(&server.url, "reader").order(None, ALONE);
    (request.rsplit('-').next().unwrap().parse().unwrap(), warnings)
}

#[test]
fn numbers_go_on_though_the_source_of_the_last_restore_is_away_or_its_note_is_damaged() {
    let (_operator, [one, other]) = backed_up_twice();
    let (first, _) = restore_and_ask(&one);
    std::fs::remove_dir_all(&one).unwrap();
    let (second, _) = restore_and_ask(&other);
    std::fs::write(format!("{other}/reserved.json"), "{\"at\":").unwrap();
    let (third, warnings) = restore_and_ask(&other);
    assert!(first < second && second < third, "{first} {second} {third}");
    assert!(warnings.contains(&format!("reserved.json in {other} is damaged")), "{warnings}");
}

#[test]
fn corrected_descriptions_and_packages_are_listed_by_code_and_a_damaged_journal_is_named() {
    let (operator, [one, other]) = backed_up_twice();
    let server = operator.start("serve", 1);
    let correction = json!({ "title": "zzdaxoaten" });
    let archivist = operator.client(&server.url, "archivist");
    archivist.post(&format!("/api/v1/desk/records/{}", id(ALONE)), correction).is(200);
    drop(server);
    operator.ok(&["import", &operator.package("03")]);
    operator.ok(&["backup", &other]);

    let said = Operator::new().ok(&["restore", &one]);
    for action in ["described", "imported"] {
        assert!(said.contains(&format!("{action}  {ALONE}")), "{said}");
    }
    std::fs::write(format!("{other}/history/journal.json"), "{").unwrap();
    let outcome = Operator::new().run_with(&["restore", &one], "");
    assert!(
        outcome.err.contains(&format!("journal.json in {other} is damaged")),
        "{}",
        outcome.err
    );
    assert!(outcome.out.contains("zzdaxoaten"), "{}", outcome.out);
}

#[test]
fn a_restore_does_not_hide_that_the_trail_was_cut_short_before_its_snapshot() {
    let operator = Operator::initialised();
    let backup = operator.folder.path().join("backup").display().to_string();
    operator.client("", "reader");
    operator.ok(&["backup", &backup]);
    rewrite_trail(&operator, 0);
    // Checkpoints tell time by the second.
    std::thread::sleep(std::time::Duration::from_secs(1));
    operator.ok(&["backup", &backup]);
    assert!(
        Operator::new().fails(&["restore", &backup], 1, "faults found: 1").contains("cut short")
    );
}
