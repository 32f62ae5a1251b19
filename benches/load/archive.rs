//! The archive that is put under load: its holdings, its people and its past.

use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use phongdoc::domain::ids::{RequestId, UserId};
use phongdoc::domain::people::Role;
use phongdoc::domain::time::DAY;
use phongdoc::infra::archive::Archive;
use phongdoc::infra::audit::{self, Subject};
use phongdoc::infra::clock::Clock;
use phongdoc::infra::config::Config;
use phongdoc::infra::db::schema::{ledger, records, requests};
use phongdoc::infra::db::{Tx, counters};
use phongdoc::services::accounts::issue::{self, NewAccount};
use phongdoc::services::accounts::sessions;
use serde::{Deserialize, Serialize};

use crate::common::{scanned_pdf, sized};
use crate::support::money::{ACCOUNT, SEPAY_KEY};
use crate::support::*;

pub const PAGES: usize = 20;

pub const WORDS: [&str; 8] = [
    "quyết định",
    "báo cáo",
    "xây cầu",
    "hợp tác xã",
    "đất đai",
    "thủy lợi",
    "trường học",
    "cán bộ",
];

pub fn dossiers() -> usize {
    sized(100, 1)
}

/// The generator gives it a little more than a twentieth of all records.
pub fn large_fonds() -> &'static str {
    sized("K101", "P1")
}

#[derive(Serialize, Deserialize)]
pub struct People {
    /// Each with a token, and the request under which they read.
    pub readers: Vec<(String, String)>,
    /// Each with a name and a token. The last is the authority.
    pub staff: Vec<(String, String)>,
}

pub fn open(operator: &Operator) -> Archive {
    let config = operator.services.apply(Config::read(&operator.data()).unwrap());
    Archive::open(config, Clock::default(), PROGRAM.into()).unwrap()
}

/// A scan and a typed document.
pub fn readable(number: usize) -> [String; 2] {
    [1, 2].map(|document| id(&format!("P1.{}.000000{document}", number % dossiers())))
}

/// Each dossier has a scan and a typed document, and 48 more that are only described.
fn stock(operator: &Operator) {
    let (folder, mut random) =
        (operator.folder.path().join("packages"), fastrand::Rng::with_seed(1));
    std::fs::create_dir(&folder).unwrap();
    for number in 0..dossiers() {
        let mut title = || {
            format!(
                "{} về {} số {}",
                WORDS[random.usize(..2)],
                WORDS[random.usize(2..8)],
                random.u16(..)
            )
        };
        let lines: String = (1..45)
            .map(|line| {
                format!(
                    "BT /F 12 Tf 50 {} Td <{}> Tj ET ",
                    760 - 16 * line,
                    "2425262728".repeat(14)
                )
            })
            .collect();
        let mut documents = vec![
            Doc::of_file(&title(), "a.pdf", scanned_pdf(PAGES, &title())),
            Doc::of_file(
                &title(),
                "b.pdf",
                files::pdf_with(&[title().as_str(); PAGES], Default::default(), &lines),
            ),
        ];
        documents.extend((0..48).map(|_| Doc::undigitised(&title())));
        Pack::dossier(&format!("P1.{number}"), &title(), "01", &documents).zip(&folder);
    }
    operator.ok(&["import", "packages"]);
}

/// Dossiers of ten small PDFs, to import while the portal is in use.
pub fn delivery(folder: &Path, count: usize) {
    std::fs::create_dir(folder).unwrap();
    for number in 0..count {
        let document = |at| {
            Doc::new(
                &format!("Công văn số {number}/{at}"),
                "01",
                &format!("Nội dung {number} {at}"),
            )
        };
        let documents: Vec<Doc> = (0..10).map(document).collect();
        Pack::dossier(&format!("P2.{number}"), "Hồ sơ mới nộp", "01", &documents).zip(folder);
    }
}

/// Returns the token.
fn enrol(archive: &Archive, role: Role, name: &str) -> String {
    let (email, password) = (format!("{name}@test.example"), role.is_staff().then_some(PASSWORD));
    issue::add(archive, &NewAccount { role, email: &email, name, id_number: None, password })
        .unwrap();
    sessions::issue_api_token(archive, &email).unwrap().token
}

fn numbers(count: usize) -> String {
    format!("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})")
}

/// Copies the first request, as it would stand long after it was paid. For SQLite.
fn add_past(
    tx: &mut Tx,
    count: usize,
    [first_reader, readers]: [usize; 2],
) -> phongdoc::infra::error::Result<()> {
    let base: i64 = requests::table.count().get_result(tx.conn)?;
    let rows: i64 = ledger::table.count().get_result(tx.conn)?;
    let (n, at) = (numbers(count), format!("{} - ({count} - i) * 900", tx.now.0 - 30 * DAY));
    let (own, reader) = (format!("{base} + i"), format!("{first_reader} + i % {readers}"));
    let serial = "(2020 + i / 30000) || '-' || printf('%05d', i % 30000)";
    tx.conn.batch_execute(&format!(
        "{n} INSERT INTO requests (id, code, reader_id, kind, purpose, purpose_text, copies, created_at, due_at, working_days)
         SELECT {own}, 'YC' || {serial}, {reader}, kind, purpose, purpose_text, copies, {at}, {at} + 86400, 1 FROM n, requests WHERE id = 1;
         {n} INSERT INTO rounds (id, request_id, decided_by, decided_at, expires_at, days_of_use, tariff_id)
         SELECT {own}, {own}, decided_by, {at}, {at} + 15 * 86400, days_of_use, tariff_id FROM n, rounds WHERE id = 1;
         {n} INSERT INTO items (request_id, record_id, state, round_id, expires_at, on_site)
         SELECT {own}, records.id, 'expired', {own}, {at} + 15 * 86400, FALSE
         FROM n, (SELECT 0 AS k UNION SELECT 1 UNION SELECT 2) JOIN records ON records.rowid = 1 + (i * 7 + k) % (SELECT MAX(rowid) FROM records);
         {n} INSERT INTO invoices (id, number, request_id, round_id, state, lines, amount, example, issued_at, due_at)
         SELECT {own}, 'TP' || {serial}, {own}, {own}, state, lines, amount, example, {at}, {at} FROM n, invoices WHERE id = 1;
         {n} INSERT INTO ledger (id, at, kind, amount, postage, request_id, invoice_id, method, outcome, receipt, memo, actor_id)
         SELECT {rows} + 2 * (i - 1) + id, {at}, kind, amount, postage, {own}, invoice_id * ({own}), method, outcome,
             CASE WHEN receipt IS NOT NULL THEN 'BL' || {serial} END, memo, actor_id FROM n, ledger WHERE id <= 2;
         {n} INSERT INTO notices (user_id, matter, in_portal, seen, mail, created_at)
         SELECT {reader}, replace(matter, '\"request\":\"1\"', '\"request\":\"' || ({own}) || '\"'), TRUE, TRUE, 'sent', {at}
         FROM n, (SELECT matter FROM notices WHERE matter LIKE '%\"request\":\"1\"%' AND user_id = {first_reader} LIMIT 3);"
    ))?;
    counters::set(tx, "ledger", rows + 2 * count as i64)?;
    for number in 1..=count {
        let (actor, subject) =
            (UserId((first_reader + number % readers) as i64), RequestId(base + number as i64));
        for action in ["submitted", "approved", "invoiced", "paid", "ended"] {
            audit::record(tx, Some(actor), action, Subject::Request(subject), json!({}))?;
        }
    }
    Ok(())
}

/// Makes the queue ten times as long. Nothing is added to the archive after this.
pub fn lengthen_queue(archive: &Archive) {
    let (n, waiting) = (numbers(9), "SELECT request_id FROM items WHERE state = 'pending'");
    let statements = format!(
        "{n} INSERT INTO requests (id, code, reader_id, kind, purpose, purpose_text, copies, created_at, due_at, working_days)
         SELECT id + i * 1000000, code || i, reader_id, kind, purpose, purpose_text, copies, created_at, due_at, working_days
         FROM n, requests WHERE id IN ({waiting});
         {n} INSERT INTO items (request_id, record_id, state, on_site)
         SELECT request_id + i * 1000000, record_id, state, on_site FROM n, items WHERE state = 'pending';"
    );
    archive.db.write(|tx| Ok(tx.conn.batch_execute(&statements)?)).unwrap();
}

/// On SQLite. The readers' grants last for 15 days.
pub fn prepare(operator: &Operator, at_work: usize) -> People {
    operator.add_settings(&format!(
        "[staff]\nsecond_factor = false\nstrong_passwords = false\n[backup]\nhour = 23\n\
         [bank]\nname = 'Thử'\nbin = '970400'\naccount = '{ACCOUNT}'\nholder = 'THU'\nsepay_key = '{SEPAY_KEY}'"
    ));
    stock(operator);
    let archive = open(operator);
    crate::holdings::fill(&archive, sized(1_000_000, 100));
    operator.ok(&["reindex"]);
    let role = |number| if number == sized(9, 1) { Role::Authority } else { Role::Archivist };
    let member = |number| {
        (format!("staff{number}"), enrol(&archive, role(number), &format!("staff{number}")))
    };
    let staff: Vec<(String, String)> = (0..sized(10, 2)).map(member).collect();
    let accounts = sized(5000, 4).max(at_work);
    let tokens: Vec<String> =
        (0..accounts).map(|it| enrol(&archive, Role::Reader, &format!("reader{it}"))).collect();

    let server = operator.start("serve", 1);
    let archivist = Client::new(&server.url, Some(&staff[0].1));
    let ask = |token: &str, records: &[String]| {
        let order = json!({ "kind": "read", "purpose": "01", "records": records });
        let made = Client::new(&server.url, Some(token)).post("/api/v1/requests", order).is(201);
        made.header("location").to_owned()
    };
    let grant = |(number, token): (usize, &String)| {
        let request = ask(token, &readable(number));
        archivist.approve(&request);
        archivist.take_fee(&request);
        (token.clone(), request)
    };
    let readers = tokens.iter().take(at_work).enumerate().map(grant).collect();
    let described =
        records::table.filter(records::level.eq("document").and(records::digitised.eq(false)));
    let described = described.order(records::id).limit(20_000).select(records::id);
    let described: Vec<String> = archive.db.read(|tx| Ok(described.load(tx.conn)?)).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..sized(2000, 20) {
        // One in a hundred has as many documents as a request may have.
        let more = if number % 100 == 99 { 498 } else { random.usize(..8) };
        let mut records = random.choose_multiple(described.iter().cloned(), more);
        records.extend(readable(number + 1));
        ask(&tokens[accounts - 1 - number % accounts], &records);
    }
    let jobs = || {
        archive
            .db
            .read(|tx| phongdoc::infra::queue::count(tx, phongdoc::infra::queue::JobKind::SendMail))
    };
    while jobs().unwrap() > 0 {
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    server.stop();
    archive.db.write(|tx| add_past(tx, sized(100_000, 30), [staff.len() + 1, accounts])).unwrap();
    assert_eq!(archive.db.read(phongdoc::services::billing::consistency::faults).unwrap(), [""; 0]);
    operator.ok(&["sweep"]);
    People { readers, staff }
}
