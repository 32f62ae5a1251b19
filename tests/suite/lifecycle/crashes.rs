//! `kill -9` while a transfer enters the catalogue, and while records are destroyed.

use std::process::Stdio;
use std::time::{Duration, Instant};

use diesel::prelude::*;
use phongdoc::infra::db::schema::{audit, records};

use super::disposal::{database, decided, dossier, lies_in, sql};
use super::*;
use crate::support::outside::Stopping;

const DOSSIERS: usize = 12;
const DOCUMENTS: usize = 3;

fn operator() -> Operator {
    let operator = Operator::new().furnished();
    operator.add_settings("[lifecycle]\ntransfers = true\ndisposal = true");
    operator
}

fn text(dossier: usize, document: usize) -> String {
    format!("zz{dossier} văn bản {document}")
}

/// Kills the server a seeded moment after each sign of progress, until `goal` dossiers are left.
/// A dossier is always there with all of its documents, or not at all.
fn kill_until(operator: &Operator, goal: usize) {
    let (db, mut random) = (database(operator), fastrand::Rng::with_seed(1));
    let count = || {
        let visible = records::table.filter(records::access.ne("hidden")).select(records::level);
        let levels: Vec<String> = db.read(|tx| Ok(visible.load(tx.conn)?)).unwrap();
        let [dossiers, documents] =
            ["dossier", "document"].map(|level| levels.iter().filter(|it| *it == level).count());
        assert_eq!(documents, dossiers * DOCUMENTS);
        dossiers
    };
    let deadline = Instant::now() + Duration::from_secs(240);
    while count() != goal {
        let before = count();
        sql(operator, "UPDATE jobs SET run_at = 0");
        let mut serve = operator.command(&["serve", "--listen", "127.0.0.1:0"]);
        let _server = Stopping(serve.stderr(Stdio::null()).spawn().unwrap());
        while count() == before {
            assert!(Instant::now() < deadline);
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
    }
    sql(operator, "UPDATE jobs SET run_at = 0");
}

fn audited(operator: &Operator, action: &str) -> usize {
    let rows = audit::table.filter(audit::action.eq(action)).count();
    database(operator).read(|tx| Ok(rows.get_result::<i64>(tx.conn)?)).unwrap() as usize
}

fn step_and_kill(who: &Client, path: &str, step: &str, server: impl Sized) {
    who.post(&format!("{path}/steps"), step_form(step)).is(200);
    drop(server);
}

#[test]
fn kills_during_approval_leave_no_dossier_half_entered() {
    let (operator, path) = (operator(), "/api/v1/transfers/1");
    let server = operator.start("serve", 1);
    let [office, archivist, authority] =
        ["reader", "archivist", "authority"].map(|it| operator.client(&server.url, it));
    authority
        .post("/api/v1/desk/offices", json!({ "office_code": "H01", "office_name": "Sở" }))
        .is(200);
    authority
        .post("/api/v1/desk/offices/1/members", json!({ "login": "reader@test.example" }))
        .is(204);
    let created = office.post("/api/v1/transfers", registration(DOSSIERS)).is(201).json();
    let step = |who: &Client, step: &str| who.post(&format!("{path}/steps"), step_form(step));
    step(&archivist, "transfer_agreed").is(200);
    for number in 0..DOSSIERS {
        let titles: [String; DOCUMENTS] = std::array::from_fn(|it| text(number, it));
        let own = (&*format!("H01.2020.{number}"), &titles.each_ref().map(String::as_str)[..]);
        let zip =
            pack(operator.folder.path(), &[own], &["--sip", created["code"].as_str().unwrap()]);
        let bytes = std::fs::read(&zip[0]).unwrap();
        office.upload(&format!("{path}/files"), &[], &[(&format!("{number}.zip"), &bytes)]).is(202);
    }
    eventually(|| step(&office, "transfer_delivered").status == 200);
    step(&archivist, "transfer_received").is(200);
    archivist.post(&format!("{path}/verdicts"), json!({ "passed": true })).is(200);
    step(&archivist, "transfer_reported").is(200);
    step_and_kill(&authority, path, "transfer_approved", server);

    kill_until(&operator, DOSSIERS);
    let server = operator.start("serve", 1);
    let office = office.at(&server.url);
    eventually(|| office.get(path).json()["state"] == "completed");
    assert_eq!(office.get(path).json()["totals"]["passed"], DOSSIERS * DOCUMENTS);
    assert_eq!(
        ["accessioned", "transfer_completed"].map(|it| audited(&operator, it)),
        [DOSSIERS, 1]
    );
    operator.ok(&["check"]);
}

#[test]
fn kills_during_destruction_leave_no_dossier_half_destroyed() {
    let (operator, path) = (operator(), "/api/v1/disposals/1");
    let folder = operator.folder.path().join("goi");
    std::fs::create_dir(&folder).unwrap();
    for number in 0..DOSSIERS {
        let texts: [String; DOCUMENTS] = std::array::from_fn(|it| text(number, it));
        dossier(&format!("D.{number}"), "06", "2001", &texts.each_ref().map(String::as_str))
            .zip(&folder);
    }
    operator.ok(&["import", "goi"]);
    operator.ok(&["backup", "b"]);
    let server = operator.start("serve", 1);
    let archivist = decided(&operator, &server.url);
    step_and_kill(&archivist, path, "disposal_begun", server);

    kill_until(&operator, 0);
    let server = operator.start("serve", 1);
    let archivist = archivist.at(&server.url);
    eventually(|| archivist.get(path).json()["state"] == "completed");
    assert_eq!(
        ["record_destroyed", "disposal_completed"].map(|it| audited(&operator, it)),
        [DOSSIERS, 1]
    );
    for number in 0..DOSSIERS {
        assert!(!lies_in(operator.folder.path(), &files::pdf(&[&text(number, 0)])));
    }
    operator.ok(&["check"]);
}
