//! Many records are exported as a spreadsheet, corrected, and imported again.

use calamine::Reader;
use phongdoc::infra::queue::JobKind;
use phongdoc::services::ingest::{Options, Status};

use crate::support::*;

struct Sheet(Vec<Vec<String>>);

impl Sheet {
    fn of(portal: &Portal, code: &str) -> Self {
        let path = format!("/api/v1/desk/records/{}/sheet.xlsx", id(code));
        let bytes = portal.api("archivist").get(&path).is(200).body;
        let mut book = calamine::Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
        let range = book.worksheet_range_at(0).unwrap().unwrap();
        Self(range.rows().map(|row| row.iter().map(ToString::to_string).collect()).collect())
    }

    /// An unknown code adds a row.
    fn set(&mut self, code: &str, key: &str, text: &str) {
        let is_header = |it: &String| it.ends_with(&format!("[{key}]"));
        let column = self.0.iter().find_map(|row| row.iter().position(is_header)).unwrap();
        if self.0.iter().all(|row| row[0] != code) {
            self.0.push(vec![String::new(); self.0[0].len()]);
            self.0.last_mut().unwrap()[0] = code.into();
        }
        self.0.iter_mut().find(|row| row[0] == code).unwrap()[column] = text.into();
    }

    fn csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.0.iter().for_each(|row| writer.write_record(row).unwrap());
        writer.into_inner().unwrap()
    }
}

#[test]
fn changes_are_previewed_and_made_only_when_confirmed() {
    let portal = Portal::stocked();
    let mut sheet = Sheet::of(&portal, "P1");
    assert!(!sheet.0.concat().concat().contains("zztieudemat"));
    assert_eq!(portal.import_file("a.csv", sheet.csv())[0].status, Status::Unchanged);

    sheet.set(OPEN_TOO, "title", "=Báo cáo quý");
    sheet.set(OPEN_TOO, "issuedDate", "khoảng 1960");
    sheet.set(DOSSIER, "parent", "P1.K");
    for (key, text) in [("parent", "P1"), ("kind", "Series"), ("title", "Xây dựng")] {
        sheet.set("P1.K", key, text);
    }
    let archivist = portal.api("archivist");
    archivist.upload("/api/v1/desk/deliveries", &[], &[("a.csv", &sheet.csv())]).is(202);
    portal.run(JobKind::TakeDelivery);
    let preview = archivist.get("/api/v1/desk/deliveries/1").text();
    assert!(preview.contains("“Báo cáo tiến độ” becomes “=Báo cáo quý”"), "{preview}");
    assert_eq!(portal.record(OPEN_TOO)["title"], "Báo cáo tiến độ");

    portal.at_desk("deliveries/1/confirmation", json!({})).is(200);
    portal.run(JobKind::TakeDelivery);
    portal.catch_up();
    assert_eq!(
        column(&portal.search_by("from=1960&to=1960&dossier=P1.K")["hits"], "title"),
        ["=Báo cáo quý"]
    );
    assert_eq!(portal.access(SECRET), "hidden");
}

#[test]
fn a_row_is_refused_by_itself_and_never_undoes_a_later_change() {
    let portal = Portal::stocked();
    let mut sheet = Sheet::of(&portal, DOSSIER);
    for code in [OPEN, DOSSIER] {
        portal.at_desk(&format!("records/{}", id(code)), json!({ "title": "Đã sửa" })).is(200);
    }
    sheet.set(OPEN, "keyword", "cầu");
    sheet.set(OPEN_TOO, "issuedDate", "31/02/1990");
    sheet.set(CONDITIONAL, "title", "Danh sách");
    let reports = portal.import_with(&portal.write("a.csv", sheet.csv()), Options::default());
    let statuses: Vec<Status> = reports.iter().map(|it| it.status).collect();
    assert_eq!(statuses, [Status::Refused, Status::Refused, Status::Imported]);
    assert!(reports[0].errors[0].contains("has changed since the export"));
    assert_eq!(portal.tree(DOSSIER), "Đã sửa, Báo cáo tiến độ, Danh sách");
    assert_eq!(portal.record(DOSSIER)["title"], "Đã sửa");
}

#[test]
fn documents_stay_in_their_dossier_when_its_new_code_is_refused() {
    let portal = Portal::stocked();
    let (mut sheet, before) = (Sheet::of(&portal, DOSSIER), portal.tree(DOSSIER));
    sheet.set(OPEN, "parent", "P2.01");
    sheet.set(DOSSIER, "code", "P2.01");
    let reports = portal.import_with(&portal.write("a.csv", sheet.csv()), Options::default());
    assert_eq!((reports[0].status, portal.tree(DOSSIER)), (Status::Refused, before));
}
