//! From an office's registration to the catalogue.

use phongdoc::domain::time::DAY;
use phongdoc::services::accounts::sessions;

use super::*;
use crate::support::copies::sha256;

const FIRST: (&str, &[&str]) = ("H01.2020.01", &["Quyết định zzdat", "Báo cáo zztralai"]);
const SECOND: (&str, &[&str]) = ("H01.2020.02", &["Công văn zzkhac"]);

fn archive(is_own: bool) -> Portal {
    let portal = Portal::configured(|config| {
        enable(config);
        config.lifecycle.current_archive = is_own;
    });
    portal.api("archivist");
    add_office(&portal, "H01", "office");
    portal.stock()
}

fn agreed(portal: &Portal, units: usize) -> Procedure<'_> {
    let transfer = Procedure::transfer(portal, "office", units);
    transfer.step("archivist", "transfer_agreed").is(200);
    transfer
}

impl Procedure<'_> {
    fn receive(&self) {
        self.step("office", "transfer_delivered").is(200);
        self.step("archivist", "transfer_received").is(200);
    }

    fn judge(&self, title: &str, passed: bool, reason: &str) -> Answer {
        let view = self.view("archivist");
        let all = view["documents"]["entries"].as_array().unwrap().iter();
        let own = all.filter(|it| it["title"].as_str().unwrap().contains(title));
        let ids: Vec<_> = own.map(|it| &it["id"]).collect();
        self.post(
            "archivist",
            "verdicts",
            json!({ "documents": ids, "passed": passed, "reason": reason }),
        )
    }

    fn complete(&self) {
        assert_eq!(self.portal.run(JobKind::CompleteTransfer).failed, 0);
        self.portal.catch_up();
        assert_eq!(self.view("office")["state"], "completed");
    }

    /// Passes the rest, and approves.
    fn approve(&self) {
        self.post("archivist", "verdicts", json!({ "passed": true })).is(200);
        self.step("archivist", "transfer_reported").is(200);
        self.step("authority", "transfer_approved").is(200);
        self.complete();
    }

    /// Of the package that came last.
    fn refusal(&self) -> String {
        let view = self.view("office");
        let all = view["packages"]["entries"].as_array().unwrap().iter();
        let last = all.max_by_key(|it| key(it).parse::<i64>().unwrap()).unwrap();
        assert_eq!(last["state"], "refused", "{last}");
        last["findings"].to_string()
    }
}

#[test]
fn only_what_passed_enters_the_catalogue_and_only_after_approval() {
    let portal = archive(false);
    let transfer = agreed(&portal, 2);
    transfer.step("office", "transfer_delivered").refused(409, "nothing_delivered");
    transfer.deliver("office", &[FIRST]);
    assert_eq!(transfer.view("office")["totals"]["missing"], 1);
    transfer.deliver("office", &[SECOND]);
    transfer.receive();
    let view = transfer.view("archivist");
    assert_eq!([&view["totals"]["missing"], &view["totals"]["documents"]], [0, 3], "{view}");
    let opened = format!("{}/documents/{}", transfer.path, key(&view["documents"]["entries"][0]));
    assert_eq!(portal.api("archivist").get(&opened).is(200).body, files::pdf(&[FIRST.1[0]]));

    transfer.step("archivist", "transfer_reported").refused(409, "unappraised");
    transfer.judge("zztralai", false, "").is(422);
    transfer.judge("zztralai", false, "Thiếu trang cuối").is(200);
    transfer.post("archivist", "verdicts", json!({ "passed": true })).is(200);
    transfer.step("archivist", "transfer_reported").is(200);
    transfer.step("archivist", "transfer_approved").is(403);
    assert!(!transfer.view("office").to_string().contains("Thiếu trang cuối"));
    assert_eq!(portal.search("zzdat")["total"], 0);
    transfer.step("authority", "transfer_approved").is(200);
    transfer.complete();

    let found = ["zzdat", "zztralai", "zzkhac"].map(|it| portal.search(it)["total"].clone());
    assert_eq!(found, [1, 0, 1]);
    assert!(portal.last_mail_to("office@test.example").contains(&transfer.code));
    assert!(transfer.paper("office", "bien-ban-tra-lai").contains("Thiếu trang cuối"));
    for name in ["bao-cao-xu-ly-nghiep-vu", "quyet-dinh-phe-duyet", "bien-ban-thu-nop"] {
        assert!(transfer.paper("office", name).contains(&transfer.code), "{name}");
    }
    let code = portal.search("zzdat")["hits"][0]["code"].as_str().unwrap().to_owned();
    assert!(code.starts_with("TN.H01.2020.01."), "{code}");
    assert!(portal.text_of(&portal.copy("certified", &[&code]).first_file())[0].contains("zzdat"));
    assert!(portal.check().faults().is_empty());
}

#[test]
fn a_returned_document_can_come_again_but_nothing_that_is_held_can_change() {
    let portal = archive(false);
    let first = agreed(&portal, 1);
    first.deliver("office", &[FIRST]);
    first.receive();
    first.judge("zztralai", false, "Mờ").is(200);
    first.approve();
    let link = portal.search("zzdat")["hits"][0]["id"].clone();

    let second = agreed(&portal, 1);
    second.deliver("office", &[(FIRST.0, &["Quyết định zzsua", FIRST.1[1]])]);
    assert!(second.refusal().contains("differs from the one"));
    // Each of these is a sound package, with the same main files.
    let (folder, name) = (portal.folder.path().join("sua"), "H01.2020.01.1.pdf");
    let sheet = [HEADERS, &row(FIRST.0, 1, FIRST.1[0], name)].concat();
    for (old, new) in [
        ("Vĩnh viễn", "10 năm"),
        ("Công khai", "Hạn chế"),
        ("zzdat", "zzkhac"),
        (name, ""),
        (name, "H01.2020.01.1.pdf; b.pdf"),
    ] {
        portal.write(&format!("sua/{name}"), files::pdf(&[FIRST.1[0]]));
        portal.write("sua/b.pdf", files::pdf(&["kèm"]));
        portal.write("sua/a.csv", sheet.replace(old, new));
        assert!(alone(&folder, &["pack", "a.csv", "--out", ".", "--sip", &second.code]).1);
        second.upload("office", "a.zip", &std::fs::read(folder.join("H01.2020.01.zip")).unwrap());
        assert!(second.refusal().contains("differs from the one"), "{old} to {new}");
    }
    second.deliver("office", &[FIRST]);
    second.receive();
    assert_eq!(
        column(&second.view("archivist")["documents"]["entries"], "standing"),
        ["held", "new"]
    );
    second.approve();
    assert_eq!(portal.search("zztralai")["total"], 1);
    assert_eq!(portal.search("zzdat")["hits"][0]["id"], link);
}

#[test]
fn an_office_sees_only_its_own_and_an_archive_without_transfers_shows_none() {
    let portal = archive(false);
    add_office(&portal, "H02", "neighbour");
    let transfer = agreed(&portal, 1);
    transfer.deliver("office", &[FIRST]);
    for who in ["neighbour", "reader", "admin"] {
        for rest in ["", "/files/1", "/documents/1", "/papers/bien-ban-thu-nop.pdf"] {
            portal.api(who).get(&format!("{}{rest}", transfer.path)).is(404);
        }
        transfer.step(who, "transfer_withdrawn").is(404);
    }
    assert_eq!(portal.api("neighbour").get("/api/v1/transfers").json()["total"], 0);
    let removal = json!({ "login": "office@test.example", "removed": true });
    portal.api("authority").post("/api/v1/desk/offices/1/members", removal).is(204);
    portal.api("office").get(&transfer.path).is(404);

    let plain = Portal::new();
    for path in ["/transfers", "/disposals", "/desk/offices"] {
        plain.browser("authority").get(path).is(404);
        assert!(!plain.browser("archivist").get("/desk").text().contains(path));
    }
}

#[test]
fn an_upload_goes_on_where_it_stopped_and_one_that_arrives_otherwise_is_refused() {
    let mut portal = archive(false);
    let (path, code) = Some(agreed(&portal, 1)).map(|it| (it.path, it.code)).unwrap();
    let zip = std::fs::read(&pack(portal.folder.path(), &[FIRST], &["--sip", &code])[0]).unwrap();
    let begin = |portal: &Portal, tag: &str| {
        let new = json!({ "name": "a.zip", "size": zip.len(), "tag": tag, "sha256": sha256(&zip) });
        portal.api("office").post(&format!("{path}/uploads"), new).is(200).json()
    };
    let send = |portal: &Portal, upload: &Value, offset: usize, piece: &[u8]| {
        let path = format!("{path}/uploads/{}", key(upload));
        portal.api("office").upload(&path, &[("offset", &offset.to_string())], &[("a", piece)])
    };
    let (head, tail) = zip.split_at(1000);
    let upload = begin(&portal, "1");
    send(&portal, &upload, 0, head).is(200);
    send(&portal, &upload, 0, head).refused(409, "wrong_offset");
    portal.restart();
    let again = begin(&portal, "1");
    assert_eq!([&again["id"], &again["received"]], [&upload["id"], &json!(1000)]);
    send(&portal, &upload, 1000, &zip).is(422);
    let transfer = Procedure { portal: &portal, path: path.clone(), code };
    transfer.step("office", "transfer_delivered").refused(409, "uploads_pending");
    send(&portal, &upload, 1000, tail).is(200);
    portal.run(JobKind::TakeUpload);
    assert_eq!(
        portal.api("office").get(&format!("{path}/files/{}", key(&upload))).is(200).body,
        zip
    );

    send(&portal, &begin(&portal, "2"), 0, &vec![7; zip.len()]).is(200);
    portal.run(JobKind::TakeUpload);
    assert!(transfer.refusal().contains("checksum"));
    assert_eq!(transfer.view("office")["totals"]["delivered"], 1);
}

#[test]
fn what_cannot_be_taken_is_refused_with_its_cause_and_repeats_are_rejected() {
    let portal = archive(false);
    let (transfer, folder) = (agreed(&portal, 2), portal.folder.path());
    let bytes = |path: &Path| std::fs::read(path).unwrap();
    let secret = Pack::dossier("H01.9", "Hồ sơ", "01", &[Doc::new("zzmat", "03", "a")]);
    for (file, words) in [
        (b"no zip".to_vec(), "ZIP"),
        (bytes(&pack(folder, &[FIRST], &["--sip", "NL.KHAC"])[0]), "NL.KHAC"),
        (bytes(&secret.zip(folder)), "secret record"),
        (bytes(&samples::e_ark().zip(folder)), "one package of the circular"),
    ] {
        transfer.upload("office", "a.zip", &file);
        assert!(transfer.refusal().contains(words), "{}", transfer.refusal());
    }
    assert!(!transfer.view("archivist").to_string().contains("zzmat"));
    transfer.deliver("office", &[SECOND]);
    transfer.deliver("office", &[SECOND]);
    assert!(transfer.refusal().contains("already has the code"));
    transfer.deliver("office", &[("H01.2020.03", SECOND.1)]);
    transfer.receive();
    transfer.approve();
    assert_eq!(portal.search("zzkhac")["total"], 1);

    let later = agreed(&portal, 1);
    later.deliver("office", &[("H01.2020.04", SECOND.1)]);
    later.receive();
    assert!(later.view("archivist")["documents"]["entries"][0]["duplicate_of"].is_object());
    later.post("archivist", "verdicts", json!({ "passed": true })).is(200);
    later.step("archivist", "transfer_reported").refused(409, "unappraised");
}

#[test]
fn media_get_their_minutes_and_a_missed_time_limit_is_told_once() {
    let portal = archive(false);
    let transfer = Procedure::transfer(&portal, "office", 1);
    assert_eq!(transfer.view("office")["due_at"], "2027-03-10T23:59:59+07:00");
    transfer.step("archivist", "transfer_refused").is(422);
    portal.wait(11 * DAY);
    let before = portal.mail_to("archivist@test.example").len();
    portal.sweep();
    portal.sweep();
    assert_eq!(portal.mail_to("archivist@test.example").len(), before + 1);
    transfer.step("archivist", "transfer_agreed").is(200);
    transfer.deliver("archivist", &[FIRST]);
    transfer.step("archivist", "transfer_delivered").is(200);
    assert!(transfer.paper("office", "bien-ban-thu-nop-truc-tiep").contains("1 ổ cứng, tốt"));
    transfer.step("office", "transfer_withdrawn").refused(409, "procedure_moved_on");
}

#[test]
fn a_record_that_is_closed_later_leaves_its_transfer_too() {
    let portal = archive(false);
    let transfer = agreed(&portal, 1);
    transfer.deliver("office", &[FIRST]);
    transfer.receive();
    transfer.judge("zztralai", false, "Mờ").is(200);
    transfer.approve();
    portal.api("office").get(&format!("{}/files/1", transfer.path)).is(200);
    let code = portal.search("zzdat")["hits"][0]["code"].as_str().unwrap().to_owned();
    portal.set_mode(&code, "secret");
    for who in ["office", "archivist"] {
        assert!(!transfer.view(who).to_string().contains("zzdat"));
        assert!(!transfer.paper(who, "bien-ban-thu-nop").contains("zzdat"));
        portal.api(who).get(&format!("{}/files/1", transfer.path)).is(404);
    }
}

#[test]
fn a_unit_reads_what_it_submitted_to_its_own_archive_without_approval_for_a_time() {
    let portal = archive(true);
    let mut form = registration(1);
    form["keeps_access"] = true.into();
    let created = portal.api("office").post("/api/v1/transfers", form).is(201).json();
    let transfer = Procedure::of(&portal, "transfers", &created);
    if created["state"] == "registered" {
        transfer.step("archivist", "transfer_agreed").is(200);
    }
    transfer.deliver("office", &[FIRST]);
    transfer.receive();
    transfer.post("archivist", "verdicts", json!({ "passed": true })).is(200);
    transfer.step("archivist", "transfer_approved").is(200);
    transfer.complete();
    assert!(transfer.paper("office", "bien-ban-giao-nhan").contains("zzdat"));

    let state = |who: &str, word: &str| {
        let code = portal.search(word)["hits"][0]["code"].as_str().unwrap().to_owned();
        let case = Case::of(&portal, who, portal.try_ask(who, &[&code]));
        portal.run(JobKind::TryFiles);
        case.states().remove(0)
    };
    assert_ne!(state("office", "zzdat"), "pending");
    assert_eq!(state("reader", "zzdat"), "pending");
    portal.wait(421 * DAY);
    let renewed = sessions::issue_api_token(portal.archive(), "office@test.example").unwrap();
    portal.adopt("office", &renewed.token);
    assert_eq!(state("office", "zztralai"), "pending");
}

#[test]
fn a_record_is_not_destroyed_while_its_package_waits_and_its_sip_does_not_bring_it_back() {
    let portal = archive(false);
    let transfer = agreed(&portal, 1);
    transfer.deliver("office", &[FIRST]);
    transfer.receive();
    transfer.judge("zztralai", false, "Mờ").is(200);
    transfer.approve();
    let expired =
        json!({ "fields": { "maintenance": "06", "startDate": "2001", "endDate": "2001" } });
    portal.at_desk(&format!("records/{}", portal.id("TN.H01.2020.01")), expired).is(200);
    portal.api("archivist").post("/api/v1/disposals", json!({})).refused(409, "nothing_to_dispose");
    let sip = portal.api("office").get(&format!("{}/files/1", transfer.path)).is(200).body;
    transfer.post("office", "files/1/removal", json!({})).is(200);
    let list = Procedure::disposal(&portal);
    list.decide();
    assert_eq!(list.destroy(), ["TN.H01.2020.01 destroyed"]);
    assert!(portal.import_path(&portal.write("sip.zip", sip)).errors[0].contains("destroyed"));
}
