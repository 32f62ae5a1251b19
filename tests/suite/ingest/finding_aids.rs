//! Finding aids lose nothing, and a fonds has any number of them.

use std::collections::HashMap;

use phongdoc::services::ingest::Status;
use roxmltree::{Document, Node, ParsingOptions};
use serde_json::json;

use super::corpus::{corpus, validate};
use crate::support::finding_aids::*;
use crate::support::*;

fn exported(portal: &Portal, id: &str) -> String {
    portal.anonymous().get(&format!("/records/{id}/ead.xml")).is(200).text()
}

#[test]
fn notes_and_links_are_kept_shown_and_exported_and_the_rest_is_named() {
    let kept = ["odd", "phystech", "altformavail", "acqinfo", "relatedmaterial", "custodhist"];
    let notes = kept.map(|it| format!("<{it}><p>zz{it}</p></{it}>")).concat();
    let links = r#"<dao xlink:href="https://kho.example/zzmot" xlink:title="Ảnh"/>
        <daogrp><daoloc xlink:href="https://kho.example/zzhai"/></daogrp><dao xlink:href="javascript:zzba"/>"#;
    let more =
        format!(r#"{notes}{links}<odd audience="internal"><p>zzrieng</p></odd><zzla>1</zzla>"#);
    let portal = Portal::new();
    let report =
        portal.import_file("a.xml", finding_aid("Q1", &component("file", "1", "Sổ", &more)));
    let warnings = report[0].warnings.concat();
    assert!(warnings.contains("<zzla> is left out") && warnings.contains("internal"), "{warnings}");
    let seen = || {
        [
            portal.anonymous().get(&format!("/records/{}", id("F.1"))).text(),
            exported(&portal, &id("F")),
        ]
    };
    for text in seen() {
        for word in kept.iter().chain(&["mot", "hai"]) {
            assert!(text.contains(&format!("zz{word}")), "{word}");
        }
        assert!(!text.contains("zzrieng") && !text.contains("<a href=\"javascript"));
    }
    assert_eq!(portal.search("zzphystech")["total"], 1);
    portal.set_mode("F.1", "conditional");
    assert!(!seen().concat().contains("kho.example"));
}

#[test]
fn a_fonds_has_several_finding_aids_and_each_is_corrected_by_itself() {
    let portal = Portal::new();
    let volume = |name: &str, files: &[(&str, &str)]| {
        let files: String =
            files.iter().map(|(code, title)| component("file", code, title, "")).collect();
        portal.import_file("a.xml", finding_aid(name, &files))[0].status
    };
    volume("Q2", &[("200", "Kênh")]);
    volume("Q1", &[("1", "Cầu")]);
    volume("Q10", &[("1", "Đập")]);
    assert_eq!(portal.tree("F"), "Cầu, Kênh, Đập");
    volume("Q1", &[("1", "Cầu"), ("2", "Cống")]);
    assert_eq!(
        [volume("Q2", &[("200", "Kênh")]), volume("Q10", &[("1", "Đập")])],
        [Status::Unchanged; 2]
    );
    assert_eq!(portal.tree("F"), "Cầu, Cống, Kênh, Đập");
}

#[test]
fn unlike_fonds_with_one_code_stay_apart_or_are_reported() {
    let portal = Portal::new();
    let aid = |name: &str, title: &str, keeper: &str| {
        let head = format!("{title}</unittitle><repository>{keeper}</repository>");
        let closed = component("file", "9", "Kín", r#"<accessrestrict type="closed"/>"#);
        let aid =
            finding_aid(name, &(component("file", name, name, "") + &closed.replace("Kín", title)));
        portal.import_file("a.xml", aid.replace("Ty Công chánh</unittitle>", &head))[0]
            .warnings
            .concat()
    };
    aid("Q1", "Tòa sứ", "Kho 1");
    assert_eq!(portal.access("F.9"), "conditional");
    assert!(aid("Q2", "Bệnh viện", "Kho 2").contains("gets the code F-"));
    assert_eq!(portal.tree("F"), "Q1, Tòa sứ");
    assert!(aid("Q3", "Bưu điện", "Kho 1").contains("has another name"));
}

#[test]
fn a_code_that_would_be_too_long_is_shortened() {
    let portal = Portal::new();
    let deep = (0..60).fold(component("item", "", "zzsau", ""), |inner, _| {
        component("series", "", "Nhóm", &inner)
    });
    let title = "Tài liệu về đê điều ".repeat(20);
    let aid =
        finding_aid("", &deep).replace("<unitid>F</unitid>", "").replace("Ty Công chánh", &title);
    portal.import_file("a.xml", aid);
    let code = column(&portal.search("zzsau")["hits"], "code").remove(0);
    assert_eq!(portal.record(&code)["ancestors"].as_array().unwrap().len(), 61);
}

fn is_component(node: &Node) -> bool {
    let name = node.tag_name().name();
    node.is_element()
        && name.strip_prefix('c').is_some_and(|it| it.bytes().all(|it| it.is_ascii_digit()))
}

fn is_unit(node: &Node) -> bool {
    is_component(node) || node.has_tag_name("archdesc")
}

fn letters(node: Node) -> String {
    let texts = node.descendants().filter(Node::is_text).filter_map(|it| it.text());
    let text = phongdoc::domain::vietnamese::tidy(&texts.collect::<String>());
    text.chars().filter(|it| it.is_alphanumeric()).collect()
}

/// For each unit in order, its depth and the elements that describe it.
fn units<'a>(document: &'a Document) -> Vec<(usize, Vec<Node<'a, 'a>>)> {
    let mut own = HashMap::<_, Vec<_>>::new();
    for node in document.descendants().filter(|it| it.is_element() && !is_unit(it)) {
        own.entry(node.ancestors().find(is_unit).map(|it| it.id())).or_default().push(node);
    }
    let unit = |it: Node| {
        (it.ancestors().filter(is_unit).count(), own.remove(&Some(it.id())).unwrap_or_default())
    };
    document.descendants().filter(is_unit).map(unit).collect()
}

#[test]
#[ignore = "needs PHONGDOC_CORPUS and xmllint"]
fn real_finding_aids_keep_their_tree_dates_and_notes_and_export_as_valid_ead() {
    let all =
        ["real/ead", "packages/ead"].into_iter().flat_map(|it| corpus(it).read_dir().unwrap());
    let all: Vec<_> = all
        .map(|it| it.unwrap().path())
        .filter(|it| it.extension().is_some_and(|it| it == "xml"))
        .collect();
    assert!(all.len() >= 9);
    let mut lost = Vec::new();
    for path in all {
        let (portal, name) = (Portal::new(), path.file_name().unwrap().to_str().unwrap());
        let bytes = std::fs::read(&path).unwrap();
        let text = String::from_utf8(bytes.clone())
            .unwrap_or_else(|_| encoding_rs::WINDOWS_1252.decode(&bytes).0.into());
        // What is meant for staff would be hidden, and could not be counted.
        let text = text.replace("audience=\"internal\"", "");
        let text = text.split_at(text.find("<?xml").map_or(0, |_| text.find("?>").unwrap() + 2)).1;
        portal.import_file(name, text);
        let fonds =
            column(&portal.anonymous().get("/api/v1/fonds").json()["entries"], "id").remove(0);
        // Only an open record shows its links.
        let code = &portal.anonymous().get(&format!("/api/v1/records/{fonds}")).json()["code"];
        portal
            .at_desk(
                "access",
                json!({ "code": code, "mode": "open", "inside": true, "reason": "thử" }),
            )
            .is(200);
        let export = exported(&portal, &fonds);
        portal.write("out.xml", &export);
        validate(portal.folder.path(), "ead2002.xsd", "out.xml");

        let options = || ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let documents =
            [text, &export].map(|it| Document::parse_with_options(it, options()).unwrap());
        let [before, after] = documents.each_ref().map(units);
        let depths = |all: &[(usize, _)]| all.iter().map(|it| it.0).collect::<Vec<_>>();
        assert_eq!(depths(&before), depths(&after), "{name}");
        let (mut dates, mut notes) = (0, 0);
        for ((_, before), (_, after)) in before.iter().zip(&after) {
            let said: String = after
                .iter()
                .filter(|it| it.parent().is_some_and(|it| is_unit(&it)))
                .map(|it| letters(*it))
                .collect();
            for node in before.iter().filter(|it| !letters(**it).is_empty()) {
                let is_kept = match node.tag_name().name() {
                    "unitdate" | "unitdatestructured" => {
                        dates += 1;
                        let has_year = letters(*node)
                            .as_bytes()
                            .windows(4)
                            .any(|it| it.iter().all(u8::is_ascii_digit));
                        after.iter().any(|it| {
                            it.has_tag_name("unitdate") && (!has_year || it.has_attribute("normal"))
                        })
                    }
                    "p" | "abstract" | "physdesc" | "physloc" | "unittitle" | "item" => {
                        notes += 1;
                        node.descendants()
                            .filter(Node::is_text)
                            .all(|it| said.contains(&letters(it)))
                    }
                    _ => true,
                };
                lost.extend(
                    (!is_kept).then(|| format!("{name}: {}", text.get(node.range()).unwrap())),
                );
            }
        }
        println!(
            "{name}: {} components, {dates} dates, {notes} titles and notes",
            before.len() - 1
        );
    }
    assert!(lost.is_empty(), "{} are lost: {:#?}", lost.len(), &lost[..lost.len().min(20)]);
}
