//! The parts of a METS file that say what a package holds.

use std::collections::HashMap;

use roxmltree::Node;

use super::xml::{self, Element};
use super::{Checksum, Finding};
use crate::vietnamese::tidy;

#[derive(Debug, Default)]
pub struct Mets {
    pub path: String,
    pub objid: Option<String>,
    pub package_type: Option<String>,
    /// Name and code of the creating organisation, which is the fonds.
    pub creator: (Option<String>, Option<String>),
    pub descriptions: Vec<Reference>,
    pub provenance: Vec<Reference>,
    pub files: Vec<Reference>,
    /// The METS files of the representations.
    pub pointers: Vec<String>,
    pub links: Vec<Link>,
    /// File ids of attachments, by the id of their main file.
    pub attachments: HashMap<String, Vec<String>>,
}

#[derive(Debug)]
pub struct Reference {
    pub id: String,
    pub href: String,
    pub checksum: Option<Checksum>,
    pub size: Option<u64>,
}

/// Ties descriptions to files.
#[derive(Debug)]
pub struct Link {
    pub descriptions: Vec<String>,
    pub files: Vec<String>,
}

fn reference(id: Node, location: Node, facts: Node) -> Reference {
    Reference {
        id: id.attr("ID").unwrap_or_default().to_owned(),
        href: location.attr("href").unwrap_or_default().to_owned(),
        checksum: facts
            .attr("CHECKSUM")
            .and_then(|value| Checksum::new(facts.attr("CHECKSUMTYPE"), value)),
        size: facts.attr("SIZE").and_then(|size| size.parse().ok()),
    }
}

fn file_ids(div: Node) -> Vec<String> {
    div.children()
        .filter(|child| child.is("fptr"))
        .filter_map(|fptr| fptr.attr("FILEID"))
        .map(str::to_owned)
        .collect()
}

fn text_of(node: Option<Node>) -> Option<String> {
    node.map(|node| tidy(&node.content())).filter(|text| !text.is_empty())
}

impl Mets {
    pub fn parse(path: &str, bytes: &[u8]) -> Result<Self, Finding> {
        xml::with_root(path, bytes, |root| root.is("mets").then(|| Self::from_root(path, root)))?
            .ok_or_else(|| Finding::new(path, "its root element is not <mets>"))
    }

    fn from_root(path: &str, root: Node) -> Self {
        let mut mets =
            Self { path: path.to_owned(), objid: root.attr("OBJID").map(tidy), ..Self::default() };
        mets.package_type = root
            .all("metsHdr")
            .find_map(|header| header.attr("OAISPACKAGETYPE").map(tidy))
            .or_else(|| text_of(root.all("OAISPACKAGETYPE").next()));

        let mut creators = root.all("agent").filter(|agent| agent.attr("ROLE") == Some("CREATOR"));
        if let Some((agent, code)) = creators.find_map(|agent| {
            Some((
                agent,
                text_of(
                    agent
                        .all("note")
                        .find(|note| note.attr("NOTETYPE") == Some("IDENTIFICATIONCODE")),
                )?,
            ))
        }) {
            mets.creator = (text_of(agent.all("name").next()), Some(code));
        }

        for section in
            root.all("dmdSec").filter(|section| section.attr("STATUS") != Some("SUPERSEDED"))
        {
            mets.descriptions
                .extend(section.all("mdRef").map(|target| reference(section, target, target)));
        }
        for section in root.all("digiprovMD") {
            mets.provenance
                .extend(section.all("mdRef").map(|target| reference(section, target, target)));
        }
        for file in root.all("file") {
            mets.files.push(reference(file, file.all("FLocat").next().unwrap_or(file), file));
        }
        mets.pointers = root
            .all("mptr")
            .filter_map(|pointer| pointer.attr("href"))
            .map(str::to_owned)
            .collect();

        for div in root.all("div") {
            let attached =
                div.parent().is_some_and(|parent| parent.attr("LABEL") == Some("AttachmentFile"));
            match (div.attr("LABEL"), div.attr("DMDID")) {
                (Some(main), _) if attached => {
                    mets.attachments.entry(main.to_owned()).or_default().extend(file_ids(div))
                }
                (_, Some(ids)) => mets.links.push(Link {
                    descriptions: ids.split_whitespace().map(str::to_owned).collect(),
                    files: file_ids(div),
                }),
                _ => {}
            }
        }
        mets
    }
}
