//! `validate` on packages: a sound one, and a sample that breaks each rule.

use super::*;
use crate::ingest::corpus::corpus;
use crate::support::outside::python;

const REP: &str = "representations/rep1/METS.xml";
const EAD: &str = "metadata/descriptive/EAD.xml";
const PREMIS: &str = "metadata/preservation/PREMIS.xml";

fn sound(folder: &Path, more: &[&str]) -> Pack {
    let zip = pack(folder, &[("H01.2020.01", &["Quyết định", "Báo cáo"])], more).remove(0);
    assert_eq!(findings(&validate(&zip, &[])), [""; 0]);
    unpacked(&zip)
}

/// Each sample has its finding, by the start of its line and some words.
#[track_caller]
fn assert_each_is_found(folder: &Path, samples: Vec<(Pack, &str, &str)>) {
    for (sample, start, words) in samples {
        let own = tempfile::tempdir_in(folder).unwrap();
        assert_finds(&validate(&sample.folder(own.path()), &[]), start, words);
    }
}

#[test]
fn each_rule_of_the_annexes_is_found_broken() {
    let folder = tempfile::tempdir().unwrap();
    let (aip, sip) = (sound(folder.path(), &[]), sound(folder.path(), &["--sip", "NL.1"]));
    let with = |path: &str, old: &str, new: &str| aip.clone().replace(path, old, new);
    let mut renamed = Pack::of("khac", &[]);
    renamed.files.clone_from(&aip.files);
    let mut bare = aip.clone();
    bare.files.retain(|path, _| !path.starts_with("schemas/"));
    let mut extra = aip.clone();
    extra.files.insert("representations/rep1/data/thua.pdf".into(), files::pdf(&["thừa"]));
    let samples = vec![
        (renamed, "error I.1", "root folder"),
        (bare, "error I.1", "schemas/*.xsd"),
        (extra, "error I.1", "thua.pdf"),
        (aip.clone().without(PREMIS), "error I.1", "PREMIS.xml"),
        (aip.clone().without(".1.pdf"), "error I.1", ".1.pdf"),
        (aip.clone().put(".2.pdf", &files::pdf(&["khác"])), "error I.1", "checksum"),
        (aip.clone().put("METS.xml", b"<mets"), "error", "METS.xml"),
        (with("METS.xml", " PROFILE=", " X="), "error I.1", "PROFILE"),
        (with("METS.xml", "OBJID=\"urn_", "OBJID=\"x"), "warning I.1", "OBJID"),
        (with("METS.xml", "CREATEDATE=\"", "CREATEDATE=\"x"), "error I.1", "CREATEDATE"),
        (with("METS.xml", "RECORDSTATUS=\"NEW", "RECORDSTATUS=\"MOI"), "error I.1", "RECORDSTATUS"),
        (with("METS.xml", "LABEL=\"CSIP\"", "LABEL=\"X\""), "error I.1", "CSIP"),
        (with("METS.xml", "DMDID=\"", "DMDID=\"x"), "error I.1", "nothing has it"),
        (with(REP, "ROLE=\"ARCHIVIST\"", "ROLE=\"OTHER\""), "error I.1", "ARCHIVIST"),
        (with(REP, " MIMETYPE=", " X="), "error I.1", "MIMETYPE"),
        (with(EAD, "<maintenance>01", "<maintenance>"), "error I.2", "<maintenance>"),
        (with(EAD, "<maintenance>01", "<maintenance>99"), "error I.2", "99"),
        (with(EAD, "<mode>01", "<mode>09"), "error I.2", "09"),
        (with(EAD, "<totalDoc>2", "<totalDoc>3"), "error I.2", "3"),
        (with(EAD, "30/12/2020", "30/12/2019"), "error I.2", "before the start"),
        (with(EAD, "02/01/2020", "31/02/2020"), "error I.2", "31/02/2020"),
        (with(EAD, "<title>", "<tieuDe/><title>"), "warning I.2", "tieuDe"),
        (with(PREMIS, "eventType>", "kind>"), "error I.3", "eventType"),
        (
            sip.clone().replace("METS.xml", "SUBMISSIONAGREEMENT", "X"),
            "error III.1",
            "registration",
        ),
        (sip.replace(EAD, "<maintenance>01", "<maintenance>"), "error III.2", "<maintenance>"),
    ];
    assert_each_is_found(folder.path(), samples);
}

#[test]
fn the_other_specifications_have_their_own_clauses() {
    let folder = tempfile::tempdir().unwrap();
    let (slovak, czech) =
        (samples::slovak(samples::MODS, ""), samples::mimoskart("neurčeno", "neurčeno"));
    let plus = |pack: &Pack, path: &str| {
        let mut pack = pack.clone();
        pack.files.insert(path.into(), b"a".into());
        pack
    };
    let samples = vec![
        (slovak.clone(), "error I.1 (CDA)", "PROFILE"),
        (slovak.clone(), "error I.2 (CDA)", "LASTMODDATE"),
        (slovak.clone(), "error I.3 (CDA)", "MAIN"),
        (slovak.clone(), "error G (CDA)", "mets-md.sig"),
        (plus(&slovak, "ngoai.pdf"), "error B (CDA)", "content"),
        (plus(&slovak, "content/có dấu.pdf"), "error F (CDA)", "characters"),
        (plus(&slovak, "content/a.docx"), "warning H (CDA)", "formats"),
        (slovak.replace("mets-md.xml", "CUSTODIAN", "OTHER"), "error I.2 (CDA)", "CUSTODIAN"),
        (plus(&czech, "jinde/a.pdf"), "error", "komponenty"),
        (czech.replace("mets.xml", "msk1", "x1"), "error", "msk1"),
        (samples::e_ark(), "warning 17", "layout"),
    ];
    assert_each_is_found(folder.path(), samples);
}

#[test]
fn the_desk_gives_the_verdict_of_the_command_and_prints_its_papers() {
    let portal = Portal::new();
    let folder = portal.folder.path();
    let spoilt = sound(folder, &[]).replace(EAD, "<maintenance>01", "<maintenance>");
    let zip = spoilt.zip(folder);
    let archivist = portal.api("archivist");
    archivist
        .upload("/api/v1/desk/deliveries", &[], &[("a.zip", &std::fs::read(&zip).unwrap())])
        .is(202);
    let path = "/api/v1/desk/deliveries/1/inspection";
    archivist.post(path, json!({})).is(202);
    portal.run(JobKind::InspectDelivery);
    let verdict = archivist.get(path).is(200).json()["verdict"].clone();
    assert_eq!(findings(&verdict), findings(&validate(&zip, &["--papers", "giay"])));
    assert_finds(&verdict, "error I.2", "<maintenance>");
    let page = portal.browser("archivist").get("/desk/deliveries/1/inspection").is(200).text();
    assert!(page.contains("Điền trường này") && !page.contains('⟦'));
    for (name, words) in
        [("bao-cao-kiem-tra.pdf", "maintenance"), ("bien-ban-nghiem-thu.pdf", "Không đạt")]
    {
        let printed = std::fs::read(folder.join("giay").join(name)).unwrap();
        for pdf in [archivist.get(&format!("{path}/{name}")).is(200).body, printed] {
            assert!(portal.text_of(&pdf).concat().contains(words), "{name}");
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "PHONGDOC_CORPUS is not set")]
fn the_corpus_gets_its_verdicts() {
    let of = |name: &str| validate(&corpus(name), &["--verapdf", ""]);
    assert_finds(&of("tt05/refuse-bad-checksum.zip"), "error I.1", "checksum");
    assert_finds(&of("tt05/dialect-labels.zip"), "error I.1", "paired with one by name");
    assert_finds(&of("tt05/dialect-careless.zip"), "error I.2", "");
    assert_finds(&of("pdf/made-ccitt300.pdf"), "error 8.2a", "colour depth is 1 bits");
    assert_finds(&of("pdf/signed-scan-no-text.pdf"), "error 8.2a", "no text layer");
    assert_finds(&of("pdf/made-jpeg200.pdf"), "error 8.1c", "no digital signature");
    let layered = findings(&of("pdf/made-ocr-sandwich.pdf")).concat();
    assert!(!layered.contains("text layer") && !layered.contains("resolution"), "{layered}");
    for name in ["hoso-legal", "hoso-mixed", "hoso-with-link", "tailieu-conditional"] {
        let all = findings(&of(&format!("tt05/{name}.zip")));
        // They say that they are digitised, but name no paper, and their files are published texts.
        let is_known = |it: &&String| {
            ["error 8.", "warning"].iter().any(|start| it.starts_with(start))
                || it.contains("<numberOfPaper>")
                || it.contains("<paperFileCode>")
        };
        assert_eq!(all.iter().find(|it| !is_known(it)), None, "{name}");
    }
}

#[test]
#[ignore = "needs the judges that scripts/test installs"]
fn the_signatures_of_the_corpus_are_reported_as_pyhanko_reports_them() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["signed-23-times.pdf", "signed-cades.pdf", "signed-scan-no-text.pdf"] {
        let real = std::fs::read(corpus(&format!("pdf/{name}"))).unwrap();
        let mut altered = real.clone();
        altered[7] ^= 1;
        for bytes in [real, altered] {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            let theirs = python(folder.path(), include_str!("../judges/signatures.py"), name);
            let verdict = validate(&folder.path().join(name), &["--verapdf", ""]);
            let line = |it: &Value| {
                json!([
                    it["field"],
                    it["signer"],
                    it["intact"],
                    it["valid"],
                    it["covers_whole_file"]
                ])
            };
            let ours: Value = verdict["signatures"].as_array().unwrap().iter().map(line).collect();
            assert!(ours != json!([]));
            assert_eq!(ours, serde_json::from_str::<Value>(&theirs).unwrap(), "{name}");
        }
    }
}

#[test]
fn a_file_beside_sound_packages_is_checked_too() {
    let folder = tempfile::tempdir().unwrap();
    let zip = pack(folder.path(), &[("H01.2020.01", &["Quyết định"])], &[]).remove(0);
    std::fs::write(zip.with_file_name("H01.2020.01.2.pdf"), files::pdf(&["lẻ"])).unwrap();
    assert_finds(&validate(zip.parent().unwrap(), &[]), "error 8.2a", "H01.2020.01.2.pdf");
}
