//! An archive can leave with everything.

use phongdoc::services::ingest::discover;

use super::*;
use crate::ingest::corpus::corpus;
use crate::support::outside::assert_commons_ip_accepts;

fn export(portal: &Portal, code: &str, out: &Path) -> Vec<PathBuf> {
    let (config, out) = (&portal.archive().config, out.join(code));
    let mut command = Command::new(PROGRAM);
    command.args(["export", code, "--out"]).arg(&out).env("PHONGDOC_DATA", &config.data);
    command.env("PHONGDOC_DATABASE_URL", config.database_url.as_deref().unwrap_or_default());
    command.env("PHONGDOC_STORAGE_URL", config.storage_url.as_deref().unwrap_or_default());
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    discover(&out)
}

/// Exports every fonds, and imports that elsewhere. Gives the packages.
fn assert_round_trip(portal: &Portal) -> Vec<PathBuf> {
    let (other, out) = (Portal::new(), portal.folder.path().join("ra"));
    let fonds = column(&portal.search_by("level=fonds")["hits"], "code");
    let all: Vec<PathBuf> = fonds.iter().flat_map(|code| export(portal, code, &out)).collect();
    for zip in &all {
        assert_eq!(other.import_path(zip).errors, [""; 0], "{zip:?}");
    }
    let (before, after) = (portal.catalogue(), other.catalogue());
    assert_eq!(column(&json!(before), "code"), column(&json!(after), "code"));
    for (before, after) in before.iter().zip(&after) {
        let plain = |it: &Value, url| serde_json::to_string_pretty(it).unwrap().replace(url, "");
        let (before, after) = (plain(before, &portal.url), plain(after, &other.url));
        let first = before.lines().zip(after.lines()).find(|it| it.0 != it.1);
        assert!(before == after, "{first:?}\n{before}\n{after}");
    }
    all
}

fn varied() -> Portal {
    let portal = Portal::stocked();
    let attached =
        Doc::new("Tờ trình", "01", "zzchinh").attach("phụ lục.pdf", files::pdf(&["kèm"]));
    portal.import(&Pack::dossier(
        "P3.01",
        "Hồ sơ <kèm> & giấy",
        "01",
        &[attached, Doc::undigitised("Bản giấy")],
    ));
    portal.import_file("ead.xml", finding_aids::nested());
    let correction = json!({ "fields": { "place": "Huế" }, "title": "Tên đã sửa" });
    portal.at_desk(&format!("records/{}", id(OPEN)), correction).is(200);
    portal.set_mode(OPEN_TOO, "conditional");
    portal
}

#[test]
fn an_export_imports_to_the_same_records() {
    assert_round_trip(&varied());
}

#[test]
fn an_export_has_the_secret_record_the_metadata_as_it_came_and_the_events() {
    let portal = Portal::stocked();
    let package = Pack::dossier("P3.01", "Hồ sơ", "01", &[Doc::new("Tờ trình", "01", "zzchinh")]);
    portal.import(&package);
    portal.check();
    portal.set_mode("P3.01.0000001", "secret");
    let zip = export(&portal, "P3.01", &portal.folder.path().join("ra")).remove(0);
    let exported = unpacked(&zip);
    let mut kept =
        zip::ZipArchive::new(std::io::Cursor::new(&exported.files["documentation/received-1.zip"]))
            .unwrap();
    for (path, bytes) in &package.files {
        let found =
            kept.by_name(path).ok().map(|it| std::io::read_to_string(it).unwrap().into_bytes());
        assert_eq!(found.as_ref(), Some(bytes).filter(|_| !path.ends_with(".pdf")), "{path}");
    }
    assert!(exported.files.values().any(|it| *it == files::pdf(&["zzchinh"])));
    let premis = exported.files.iter().filter(|(path, _)| path.contains("preservation/PREMIS"));
    let events: Vec<String> = premis
        .flat_map(|(_, it)| in_xml(std::str::from_utf8(it).unwrap(), "eventType", None))
        .collect();
    assert!(
        ["ingestion", "fixity check"].iter().all(|it| events.contains(&(*it).to_owned())),
        "{events:?}"
    );
    let other = Portal::new();
    other.import_path(&zip);
    assert_eq!(other.access("P3.01.0000001"), "hidden");
    let trail = portal.api("admin").get("/api/v1/audit?first_day=2000-01-01&last_day=2100-01-01");
    assert!(trail.text().contains("exported"), "{}", trail.text());
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn commons_ip_accepts_an_export() {
    let portal = varied();
    let out = portal.folder.path().join("ra");
    for zip in ["P3.01", ALONE].iter().flat_map(|code| export(&portal, code, &out)) {
        assert_commons_ip_accepts(
            zip.parent().unwrap(),
            zip.file_name().unwrap().to_str().unwrap(),
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "PHONGDOC_CORPUS is not set")]
fn the_packages_of_the_corpus_leave_as_the_same_records() {
    let portal = Portal::new();
    for name in [
        "tt05/hoso-legal.zip",
        "tt05/hoso-mixed.zip",
        "tt05/hoso-with-link.zip",
        "packages/cz/nsesss2024_4files",
        "packages/eark/roda_fonds",
    ] {
        discover(&corpus(name)).iter().for_each(|it| drop(portal.import_path(it)));
    }
    assert!(assert_round_trip(&portal).len() >= 5);
}

#[test]
fn no_day_opens_what_a_restriction_above_it_would_have_kept_closed() {
    let (portal, other) = (Portal::stocked(), Portal::new());
    portal
        .change_access(
            "authority",
            ALONE,
            json!({ "mode": "conditional", "opens_on": "2027-03-10" }),
        )
        .is(200);
    portal.set_mode("P1", "conditional");
    other.import_path(&export(&portal, ALONE, portal.folder.path())[0]);
    other.set_time("2027-03-11T08:00:00+07:00");
    other.sweep();
    assert_eq!(other.access(ALONE), "conditional");
}
