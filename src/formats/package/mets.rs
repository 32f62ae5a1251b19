//! The parts of a METS file that say what a package holds.

use roxmltree::Node;

use super::descriptions::{self, Entities};
use super::unit::Agent;
use super::xml::{self, Element};
use super::{Checksum, Container, ContentFile, Finding, copy_checked, has_extension};
use crate::domain::access::Mode;
use crate::domain::vietnamese::tidy;

pub const CONTENT_FOLDERS: [&str; 3] = ["data", "komponenty", "content"];
const ABOUT_THE_PACKAGE: [&str; 3] = ["schemas", "documentation", "metadata"];

#[derive(Debug, Default)]
pub struct Mets {
    pub path: String,
    pub objid: Option<String>,
    pub label: Option<String>,
    pub package_type: Option<String>,
    /// The organisation whose fonds it is.
    pub creator: Agent,
    pub descriptions: Vec<Reference>,
    /// The descriptions within the file, by the id of their section.
    pub wrapped: Vec<(String, Entities)>,
    pub provenance: Vec<Reference>,
    pub files: Vec<Reference>,
    pub pointers: Vec<String>,
    /// The top division of each structural map.
    pub maps: Vec<Division>,
    /// What the sections on rights allow, if there are any.
    pub rights: Option<Mode>,
    /// Each `altRecordID`, after its type.
    pub other_ids: Vec<(String, String)>,
    /// The ids of the administrative sections that tell of a failed virus check.
    pub infected: Vec<String>,
}

#[derive(Debug)]
pub struct Reference {
    pub id: String,
    pub href: String,
    pub checksum: Option<Checksum>,
    pub size: Option<u64>,
    /// Of a file: its `USE` or its group's, in lower case.
    pub usage: String,
    /// Of a file: shared by the forms of one page.
    pub group: Option<String>,
    pub media_type: Option<String>,
    /// The ids of its administrative sections.
    pub history: Vec<String>,
    pub descriptions: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Division {
    /// In lower case.
    pub kind: String,
    pub label: String,
    pub descriptions: Vec<String>,
    pub files: Vec<String>,
    pub children: Vec<Division>,
}

fn description_ids(node: Node) -> Vec<String> {
    node.attr("DMDID").unwrap_or_default().split_whitespace().map(str::to_owned).collect()
}

fn reference(id: Node, location: Node, facts: Node) -> Reference {
    let checksum = facts.attr("CHECKSUM");
    Reference {
        id: id.attr("ID").unwrap_or_default().to_owned(),
        href: location.attr("href").unwrap_or_default().to_owned(),
        checksum: checksum.and_then(|value| Checksum::new(facts.attr("CHECKSUMTYPE"), value)),
        size: facts.attr("SIZE").and_then(|size| size.parse().ok()),
        usage: facts.ancestors().find_map(|it| it.attr("USE")).unwrap_or_default().to_lowercase(),
        group: facts.attr("GROUPID").map(str::to_owned),
        media_type: facts.attr("MIMETYPE").map(str::to_lowercase),
        history: facts
            .attr("ADMID")
            .unwrap_or_default()
            .split_whitespace()
            .map(str::to_owned)
            .collect(),
        descriptions: description_ids(facts),
    }
}

fn text_of(node: Option<Node>) -> Option<String> {
    node.map(|node| tidy(&node.content())).filter(|text| !text.is_empty())
}

/// A creator with a code, as the circular has it, or else the first organisation that is named.
fn creator(root: Node) -> Agent {
    let agents = || root.all("metsHdr").flat_map(|header| header.all("agent"));
    let with_role = |role| agents().filter(move |agent| agent.attr("ROLE") == Some(role));
    let name = |agent: Node| text_of(agent.child("name"));
    let coded = with_role("CREATOR").find_map(|agent| {
        let note = agent.all("note").find(|it| it.attr("NOTETYPE") == Some("IDENTIFICATIONCODE"));
        let is_software = ["TYPE", "OTHERTYPE"].iter().any(|it| agent.attr(it) == Some("SOFTWARE"));
        Some((name(agent).filter(|_| !is_software), Some(text_of(note)?)))
    });
    coded.unwrap_or_else(|| {
        let named = ["ARCHIVIST", "CREATOR", "CUSTODIAN"].into_iter().flat_map(with_role);
        (named.filter(|it| it.attr("TYPE") == Some("ORGANIZATION")).find_map(name), None)
    })
}

/// Open only under section K of the Slovak rules: PREMIS grants all, without restriction, to the
/// public domain, and no agent owns the rights.
fn rights(root: Node) -> Option<Mode> {
    let says = |section: Node, name, value: &str| {
        let mut stated = section.all(name).peekable();
        stated.peek().is_some() && stated.all(|it| it.content().trim().eq_ignore_ascii_case(value))
    };
    let is_owned = root.all("agent").any(|agent| agent.attr("ROLE") == Some("IPOWNER"));
    let sections = root.all("rightsMD").filter(|it| it.first_element_child().is_some());
    let modes = sections.map(|section| {
        let is_free =
            says(section, "grantingAgent", "PUBLIC_DOMAIN") && says(section, "restriction", "none");
        if is_free && !is_owned { Mode::Open } else { Mode::Conditional }
    });
    modes.max()
}

/// A section counts by its last check, and so do the sections within it.
fn infected(root: Node) -> Vec<String> {
    let says = |event: Node, name, words: &[&str]| {
        event
            .all(name)
            .any(|it| words.iter().any(|word| it.content().trim().to_lowercase().contains(word)))
    };
    let has_failed = |section: &Node| {
        let last =
            section.all("event").filter(|it| says(*it, "eventType", &["antivir", "virus"])).last();
        last.is_some_and(|it| says(it, "eventOutcome", &["false", "fail", "infect"]))
    };
    let sections = root.all("amdSec").chain(root.all("digiprovMD")).filter(has_failed);
    sections.filter_map(|it| it.attr("ID")).map(str::to_owned).collect()
}

impl Division {
    fn of(node: Node) -> Self {
        let pointers = node.children().filter(|it| it.is("fptr")).flat_map(|it| it.descendants());
        let mut children: Vec<Node> = node.children().filter(|child| child.is("div")).collect();
        children
            .sort_by_key(|child| child.attr("ORDER").and_then(|order| order.parse::<u32>().ok()));
        Self {
            kind: node.attr("TYPE").unwrap_or_default().to_lowercase(),
            label: tidy(node.attr("LABEL").unwrap_or_default()),
            descriptions: description_ids(node),
            files: pointers.filter_map(|it| it.attr("FILEID")).map(str::to_owned).collect(),
            children: children.into_iter().map(Self::of).collect(),
        }
    }

    /// Itself and all below it.
    pub fn all(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.children.iter().flat_map(Self::all)).collect()
    }
}

impl Reference {
    /// The listed file, unless it is a schema or otherwise about the package itself.
    pub fn content(
        &self,
        container: &Container,
        mets: &str,
    ) -> Result<Option<ContentFile>, Finding> {
        let resolved = container.resolve(mets, &self.href);
        let shown = percent_encoding::percent_decode_str(&self.href).decode_utf8_lossy();
        let place = resolved.as_deref().unwrap_or(&shown).to_lowercase();
        let is_in = |names: &[&str]| place.split(['/', '\\']).any(|part| names.contains(&part));
        let is_said =
            self.usage.is_empty() || ABOUT_THE_PACKAGE.iter().any(|it| self.usage.contains(it));
        if is_in(&ABOUT_THE_PACKAGE)
            && !is_in(&CONTENT_FOLDERS)
            && (is_said || has_extension(&place, &["xsd", "xml"]))
        {
            return Ok(None);
        }
        let path =
            resolved.ok_or_else(|| match shown.contains("://") && !shown.starts_with("file:") {
                true => Finding::new("remote", &shown),
                false => Finding::new("missing", &shown),
            })?;
        let (checksum, stated_size) = (self.checksum.clone(), self.size);
        Ok(Some(ContentFile { path, checksum, stated_size, ..ContentFile::default() }))
    }
}

/// The bytes of a metadata file, with a warning if they are not the ones that METS states.
pub fn checked_bytes(
    container: &Container,
    path: &str,
    reference: Option<&Reference>,
    warnings: &mut Vec<Finding>,
) -> Result<Vec<u8>, Finding> {
    let bytes = container.read(path)?;
    let stated = reference.and_then(|it| it.checksum.as_ref());
    let copied = copy_checked(bytes.as_slice(), std::io::sink(), stated);
    warnings.extend(copied.ok().and_then(|copied| copied.mismatch(path)));
    Ok(bytes)
}

impl Mets {
    pub fn parse(path: &str, bytes: &[u8]) -> Result<Self, Finding> {
        xml::with_root(path, bytes, |root| root.is("mets").then(|| Self::from_root(path, root)))?
            .ok_or_else(|| Finding::new("not_mets", path))
    }

    fn from_root(path: &str, root: Node) -> Self {
        let part = |name| root.children().filter(move |node| node.is(name));
        let is_past = |status: &str| {
            ["superseded", "deleted"].iter().any(|it| status.to_lowercase().contains(it))
        };
        let current = || part("dmdSec").filter(|it| !it.attr("STATUS").is_some_and(is_past));
        let target = |section: Node| section.child("mdRef").map(|it| reference(section, it, it));
        let wrapped = current().filter_map(|section| {
            let (id, wrap) = (section.attr("ID").unwrap_or_default(), section.child("mdWrap")?);
            Some((id.to_owned(), descriptions::read(wrap.child("xmlData").unwrap_or(wrap))))
        });
        let files = part("fileSec").flat_map(|section| section.all("file"));
        let package_type = part("metsHdr").find_map(|header| header.attr("OAISPACKAGETYPE"));
        Self {
            path: path.to_owned(),
            objid: root.attr("OBJID").or(root.attr("ID")).map(tidy),
            label: root.attr("LABEL").map(tidy),
            package_type: package_type
                .map(tidy)
                .or_else(|| text_of(root.all("OAISPACKAGETYPE").next())),
            creator: creator(root),
            descriptions: current().filter_map(target).collect(),
            wrapped: wrapped.collect(),
            provenance: root.all("digiprovMD").filter_map(target).collect(),
            files: files.map(|it| reference(it, it.child("FLocat").unwrap_or(it), it)).collect(),
            pointers: root
                .all("mptr")
                .filter_map(|it| it.attr("href"))
                .map(str::to_owned)
                .collect(),
            maps: part("structMap").map(Division::of).collect(),
            rights: rights(root),
            other_ids: part("metsHdr")
                .flat_map(|header| header.all("altRecordID"))
                .map(|it| (it.attr("TYPE").unwrap_or_default().to_owned(), tidy(&it.content())))
                .collect(),
            infected: infected(root),
        }
    }

    pub fn other_id(&self, kind: &str) -> Option<&str> {
        let mut all = self.other_ids.iter().filter(|(_, id)| !id.is_empty());
        all.find(|(own, _)| own.eq_ignore_ascii_case(kind)).map(|(_, id)| id.as_str())
    }

    /// The code of the transfer that a SIP belongs to. The table of annex III misnames its type.
    pub fn agreement(&self) -> Option<&str> {
        self.other_id("SUBMISSIONAGREEMENT").or(self.other_id("SOFTWARE VERSION"))
    }

    /// The METS files of the representations.
    pub fn representations(
        &self,
        container: &Container,
        warnings: &mut Vec<Finding>,
    ) -> Result<Vec<Self>, Finding> {
        // Pointers also name other packages.
        let own =
            self.pointers.iter().filter(|href| href.to_lowercase().contains("representations"));
        if let Some(href) = own.into_iter().find(|it| container.resolve(&self.path, it).is_none()) {
            return Err(Finding::new("missing", href));
        }
        let is_representation = |path: &&str| {
            let path = path.to_lowercase();
            matches!(path.split('/').collect::<Vec<_>>()[..], ["representations", _, "mets.xml"])
        };
        let read = |path: &str| {
            let mut listed = self.files.iter();
            let listed =
                listed.find(|it| container.resolve(&self.path, &it.href).as_deref() == Some(path));
            Self::parse(path, &checked_bytes(container, path, listed, warnings)?)
        };
        container.paths().filter(is_representation).map(read).collect()
    }
}
