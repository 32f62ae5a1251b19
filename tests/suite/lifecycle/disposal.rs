//! What may be destroyed, by whom, and that nothing is left of it.

use phongdoc::domain::time::DAY;
use phongdoc::infra::clock::Clock;
use phongdoc::infra::db::Db;

use super::*;
use crate::support::copies::holds;

/// `term` is the circular's code: 01 for ever, 06 ten years.
pub fn dossier(code: &str, term: &str, end: &str, texts: &[&str]) -> Pack {
    let title = format!("Hồ sơ {code}");
    let fields = [
        ("arcFileCode", code),
        ("title", &title),
        ("maintenance", term),
        ("mode", "01"),
        ("endDate", end),
    ];
    Pack::new(
        code,
        &fields,
        &texts.iter().map(|it| Doc::new("Văn bản", "01", it)).collect::<Vec<_>>(),
    )
}

fn archive(dossiers: &[Pack]) -> Portal {
    let portal = Portal::configured(enable).stock();
    dossiers.iter().for_each(|it| drop(portal.import(it)));
    portal
}

fn expired(code: &str, texts: &[&str]) -> Pack {
    dossier(code, "06", "31/12/2016", texts)
}

/// Whether any file in a folder has these bytes.
pub fn lies_in(folder: &Path, bytes: &[u8]) -> bool {
    let mut all = walkdir::WalkDir::new(folder).into_iter().flatten();
    all.any(|it| std::fs::read(it.path()).is_ok_and(|it| it == bytes))
}

impl Procedure<'_> {
    pub fn decide(&self) {
        self.step("archivist", "disposal_proposed").is(200);
        self.step("archivist", "disposal_appraised").is(200);
        self.step("authority", "disposal_decided").is(200);
    }

    /// Gives each entry as `code state bar`.
    pub fn destroy(&self) -> Vec<String> {
        self.portal.wait(31 * DAY);
        self.step("archivist", "disposal_begun").is(200);
        assert_eq!(self.portal.run(JobKind::Destroy).failed, 0);
        self.portal.catch_up();
        assert_eq!(self.view("archivist")["state"], "completed");
        self.entries()
    }

    fn entries(&self) -> Vec<String> {
        let line = |it: &Value| {
            ["code", "state", "bar"]
                .map(|name| it[name].as_str().unwrap_or_default())
                .join(" ")
                .trim()
                .to_owned()
        };
        self.view("archivist")["entries"]["entries"].as_array().unwrap().iter().map(line).collect()
    }
}

fn hold(portal: &Portal, who: &str, code: &str, held: bool) -> Answer {
    portal
        .api(who)
        .post("/api/v1/desk/holds", json!({ "code": code, "held": held, "reason": "Thanh tra" }))
}

#[test]
fn the_yearly_list_has_what_has_expired_and_duplicates_and_nothing_in_doubt() {
    let portal = archive(&[
        expired("D.01", &["zzcu"]),
        dossier("D.02", "06", "01/01/2017", &["zzchuahet"]),
        dossier("D.03", "01", "31/12/1950", &["zzvinhvien", "zztrung"]),
        dossier("D.04", "07", "31/12/1950", &["zzkhongro"]),
        dossier("D.05", "06", "", &["zzkhongngay"]),
        dossier("D.06", "05", "31/12/2020", &["zztrung"]),
        expired("D.07", &["zzgiu"]),
        expired("D.08", &["zzmat", "zzcanh"]),
    ]);
    hold(&portal, "authority", "D.07.0000001", true).is(204);
    hold(&portal, "archivist", "D.07.0000001", false).refused(409, "hold_of_authority");
    portal.set_mode("D.08.0000001", "secret");
    portal.sweep();
    portal.sweep();
    let all = portal.api("archivist").get("/api/v1/disposals").json()["disposals"].clone();
    assert_eq!(all["total"], 1);
    let list = Procedure::of(&portal, "disposals", &all["entries"][0]);
    assert_eq!(list.entries(), ["D.01 listed", "D.06.0000001 listed"]);
    assert!(list.paper("archivist", "danh-muc-het-gia-tri").contains("Hồ sơ D.01"));
    portal.api("archivist").post("/api/v1/disposals", json!({})).refused(409, "nothing_to_dispose");
    list.decide();
    assert_eq!(list.destroy(), ["D.01 destroyed", "D.06.0000001 destroyed"]);
    assert_eq!(column(&portal.search("zztrung")["hits"], "code"), ["D.03.0000002"]);
    portal.grant("D.03.0000002").page("D.03.0000002", 1).is(200);
    assert!(portal.check().faults().is_empty());
}

#[test]
fn destruction_needs_two_people_and_the_waiting_period_and_leaves_only_its_trail() {
    let package = expired("D.01", &["zzcu"]);
    let portal = archive(std::slice::from_ref(&package));
    let case = portal.grant("D.01.0000001");
    case.page("D.01.0000001", 1).is(200);
    let copy = portal.copy("plain", &["D.01.0000001"]).first_file();
    portal.api("archivist").post("/api/v1/disposals", json!({})).is(409);
    portal.wait(60 * DAY);
    portal.sweep();
    let all = portal.api("archivist").get("/api/v1/disposals").json();
    let list = Procedure::of(&portal, "disposals", &all["disposals"]["entries"][0]);

    list.step("authority", "disposal_decided").refused(409, "procedure_moved_on");
    list.step("archivist", "disposal_proposed").is(200);
    list.step("archivist", "disposal_appraised").is(200);
    list.step("archivist", "disposal_decided").is(403);
    let role = |role: &str, who: &str| {
        portal.sql(&format!("UPDATE users SET role = '{role}' WHERE login = '{who}@test.example'"));
    };
    role("authority", "archivist");
    list.step("archivist", "disposal_decided").refused(409, "needs_another_person");
    role("archivist", "archivist");
    list.step("authority", "disposal_decided").is(200);
    portal.wait(29 * DAY);
    list.step("archivist", "disposal_begun").refused(409, "waiting_period");
    assert_eq!(portal.search("zzcu")["total"], 1);
    assert_eq!(list.destroy(), ["D.01 destroyed"]);

    assert_eq!(portal.search("zzcu")["total"], 0);
    for code in ["D.01", "D.01.0000001"] {
        portal.api("authority").get(&format!("/api/v1/records/{}", id(code))).is(404);
    }
    let data = portal.folder.path().join("data");
    assert!(!lies_in(&data, &files::pdf(&["zzcu"])) && !lies_in(&data, &copy));
    let index = walkdir::WalkDir::new(data.join("index")).into_iter().flatten();
    assert!(!index.flat_map(|it| std::fs::read(it.path())).any(|it| holds(&it, "zzcu")));
    assert!(portal.try_import(&package).warnings[0].contains("destroyed"));
    let corrected = expired("D.01", &["zzcu", "zzthem"]);
    assert!(portal.try_import(&corrected).errors[0].contains("destroyed"));
    assert!(portal.search("zzcu")["total"] == 0 && !lies_in(&data, &files::pdf(&["zzcu"])));
    portal.browser("reader").get(case.path.trim_start_matches("/api/v1")).is(200);
    for name in ["y-kien-tham-dinh", "quyet-dinh-huy", "bien-ban-huy"] {
        assert!(list.paper("authority", name).contains(&list.code), "{name}");
    }
    assert!(portal.api("admin").get("/api/v1/audit").text().contains("record_destroyed"));
    assert!(portal.check().faults().is_empty());
}

#[test]
fn each_record_is_judged_again_when_its_time_comes() {
    let mut dossiers: Vec<Pack> =
        (1..=6).map(|it| expired(&format!("D.0{it}"), &[&format!("zzso{it}")])).collect();
    dossiers.extend(["D.07", "D.08"].map(|it| dossier(it, "01", "2000", &["zzdoi"])));
    let portal = archive(&dossiers);
    let list = Procedure::disposal(&portal);
    list.decide();
    hold(&portal, "archivist", "D.01", true).is(204);
    portal.ask(&["D.02.0000001"]);
    let longer = json!({ "fields": { "maintenance": "01" } });
    portal.at_desk(&format!("records/{}", id("D.03")), longer).is(200);
    portal.import(&expired("D.04", &["zzso4", "zzthem"]));
    let kept = &list.view("archivist")["entries"]["entries"][4]["id"];
    list.post("archivist", "kept", json!({ "entries": [kept], "reason": "Còn giá trị" })).is(200);
    // Its file is shared from now on, and the other duplicate would be the last.
    portal.import(&dossier("D.09", "01", "2000", &["zzso6"]));
    portal.set_mode("D.07.0000001", "secret");
    assert_eq!(
        list.destroy(),
        [
            "D.01 spared held",
            "D.02 spared in_use",
            "D.03 spared retained",
            "D.04 spared changed",
            "D.05 kept",
            "D.06 destroyed",
            "D.08.0000001 spared no_twin"
        ]
    );
    let copy = portal.copy("plain", &["D.09.0000001"]).first_file();
    assert!(portal.text_of(&copy)[0].contains("zzso6"));
    assert!(portal.check().faults().is_empty());
}

#[test]
fn an_offices_council_and_an_appraiser_see_the_list_that_they_were_asked_to_review() {
    let portal = Portal::configured(|config| {
        enable(config);
        config.lifecycle.current_archive = true;
    });
    portal.import(&expired("D.01", &["zzcu"]));
    let list = Procedure::disposal(&portal);
    for (who, appraiser) in [("member", false), ("expert", true)] {
        portal.api(who).get(&list.path).is(404);
        let form = json!({ "login": format!("{who}@test.example"), "appraiser": appraiser });
        list.post("authority", "reviewers", form).is(200);
    }
    list.step("archivist", "disposal_proposed").is(200);
    assert!(portal.last_mail_to("member@test.example").contains(&list.code));
    list.post("member", "steps", json!({ "step": "disposal_opinion", "note": "Nhất trí hủy" }))
        .is(200);
    list.step("member", "disposal_reviewed").is(403);
    list.step("archivist", "disposal_reviewed").is(200);
    assert!(list.paper("member", "bien-ban-hop-hoi-dong").contains("Nhất trí hủy"));
    list.step("expert", "disposal_returned").is(200);
    assert_eq!(list.view("expert")["state"], "listed");
    list.step("authority", "disposal_cancelled").is(200);
    assert_eq!(portal.search("zzcu")["total"], 1);
}

/// A real server, with a decided list whose waiting period is over.
pub fn decided(operator: &Operator, url: &str) -> Client {
    let [archivist, authority] = ["archivist", "authority"].map(|it| operator.client(url, it));
    eventually(|| archivist.get("/api/v1/disposals/1").status == 200);
    for (who, step) in
        [(&archivist, "proposed"), (&archivist, "appraised"), (&authority, "decided")]
    {
        who.post("/api/v1/disposals/1/steps", step_form(&format!("disposal_{step}"))).is(200);
    }
    sql(operator, "UPDATE disposals SET destroy_from = 0");
    archivist
}

pub fn database(operator: &Operator) -> Db {
    Db::connect(operator.services.database_url.as_deref(), &operator.data(), Clock::default())
        .unwrap()
}

pub fn sql(operator: &Operator, statement: &str) {
    use diesel::connection::SimpleConnection;
    database(operator).write(|tx| Ok(tx.conn.batch_execute(statement)?)).unwrap();
}

#[test]
fn backups_lose_it_too_and_no_restore_brings_it_back() {
    let (operator, gone) = (Operator::new().furnished(), files::pdf(&["zzcu"]));
    operator.add_settings("[lifecycle]\ndisposal = true");
    let folder = operator.folder.path();
    for pack in
        [dossier("D.01", "06", "2001", &["zzcu"]), dossier("D.02", "01", "2001", &["zzcon"])]
    {
        operator.ok(&["import", pack.zip(folder).to_str().unwrap()]);
    }
    let [near, far, shelf] = ["gan", "xa", "tu"].map(|it| folder.join(it));
    for place in [&near, &far] {
        operator.ok(&["backup", place.to_str().unwrap()]);
    }
    std::fs::rename(&far, &shelf).unwrap();
    let server = operator.start("serve", 1);
    let archivist = decided(&operator, &server.url);
    archivist.post("/api/v1/disposals/1/steps", step_form("disposal_begun")).is(200);
    eventually(|| archivist.get("/api/v1/disposals/1").json()["state"] == "completed");
    assert!(archivist.get("/api/v1/disposals/1").text().contains(far.to_str().unwrap()));
    assert!(!lies_in(&near, &gone) && lies_in(&shelf, &gone));
    std::fs::rename(&shelf, &far).unwrap();
    operator.ok(&["backup", far.to_str().unwrap()]);
    assert!(!lies_in(&far, &gone));

    // The only backup in the first place is from before the list was drawn up.
    let restored = Operator::new();
    restored.ok(&["restore", near.to_str().unwrap()]);
    restored.ok(&["check"]);
    let server = restored.start("serve", 1);
    let visitor = Client::new(&server.url, None);
    eventually(|| visitor.get("/api/v1/search?q=zzcon").json()["total"] == 1);
    assert_eq!(visitor.get("/api/v1/search?q=zzcu").json()["total"], 0);
    visitor.get(&format!("/api/v1/records/{}", id("D.01"))).is(404);
}

#[test]
fn an_old_medium_in_the_clear_does_not_bring_back_what_an_encrypted_destination_knows_as_destroyed()
{
    let (operator, gone) = (Operator::new().furnished(), files::pdf(&["zzcu"]));
    let folder = operator.folder.path();
    let [nightly, shelf, key] =
        ["dem", "tu", "khoa"].map(|it| folder.join(it).display().to_string());
    operator
        .ok(&["import", dossier("D.01", "06", "2001", &["zzcu"]).zip(folder).to_str().unwrap()]);
    operator.add_settings(&format!(
        "[lifecycle]\ndisposal = true\n[backup]\ndestinations = ['{nightly}']"
    ));
    operator.ok(&["backup", &shelf]);
    let away = format!("{shelf}.away");
    std::fs::rename(&shelf, &away).unwrap();
    operator.ok(&["backup-key", &key]);
    operator.ok(&["backup", &nightly]);
    let server = operator.start("serve", 1);
    let archivist = decided(&operator, &server.url);
    archivist.post("/api/v1/disposals/1/steps", step_form("disposal_begun")).is(200);
    eventually(|| archivist.get("/api/v1/disposals/1").json()["state"] == "completed");
    drop(server);
    operator.ok(&["backup", &nightly]);

    let (stranger, misled) = (Operator::initialised(), Operator::new());
    let wrong = stranger.folder.path().join("other.key").display().to_string();
    stranger.ok(&["backup-key", &wrong]);
    let warnings = misled.run_with(&["restore", &away, "--key", &wrong], "").err;
    assert!(warnings.contains("may be missed") && warnings.contains("not kept"), "{warnings}");
    assert!(!misled.data().join("keys/backup.key").exists());

    let restored = Operator::new();
    let said = restored.ok(&["restore", &away, "--key", &key]);
    assert!(said.contains("record_destroyed  D.01") && !said.contains("NOT DESTROYED"), "{said}");
    assert!(!lies_in(&restored.data(), &gone));
    let server = restored.start("serve", 1);
    Client::new(&server.url, None).get(&format!("/api/v1/records/{}", id("D.01"))).is(404);
    assert!(!restored.run_with(&["backup", &nightly], "").err.contains("still holds"));

    std::fs::copy(&key, misled.data().join("keys/backup.key")).unwrap();
    assert!(misled.run_with(&["backup", &nightly], "").err.contains("their disposal: D.01"));
    std::fs::remove_file(format!("{nightly}/destroyed.json.age")).unwrap();
    assert!(Operator::new().ok(&["restore", &away, "--key", &key]).contains("NOT DESTROYED"));
}

#[test]
fn the_duplicate_whose_term_ends_last_stays_and_a_move_ends_no_hold_and_no_term() {
    let portal = archive(&[
        dossier("D.01", "02", "1957", &["zzdoi"]),
        dossier("D.02", "06", "2025", &["zzdoi"]),
        expired("D.03", &["zzgiu", "zzgiu2"]),
        dossier("D.04", "01", "2000", &["zzvinhvien", "zzvinhvien2"]),
        expired("D.05", &["zzso5"]),
        expired("D.06", &["zzso6"]),
    ]);
    hold(&portal, "authority", "D.03", true).is(204);
    for (code, parent) in [("D.03.0000001", "D.05"), ("D.04.0000001", "D.06")] {
        portal.at_desk(&format!("records/{}/place", id(code)), json!({ "parent": parent })).is(200);
    }
    assert_eq!(Procedure::disposal(&portal).entries(), ["D.01.0000001 listed"]);
}
