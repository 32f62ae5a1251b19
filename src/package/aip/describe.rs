//! Gives each record a code, a title and a mode, also where its description leaves them blank.

use super::pairing::Paired;
use crate::domain::access::Mode;
use crate::domain::codes;
use crate::domain::description::{Description, Medium};
use crate::package::{Described, Document, Finding, file_name};

const MAX_CODE_CHARS: usize = 200;

pub fn check_code(path: &str, code: &str) -> Result<(), Finding> {
    if code.chars().count() > MAX_CODE_CHARS {
        return Err(Finding::new(
            path,
            format!("a code has more than {MAX_CODE_CHARS} characters"),
        ));
    }
    Ok(())
}

pub struct Describer<'a> {
    pub in_dossier: bool,
    pub blank_mode: Option<Mode>,
    pub warnings: &'a mut Vec<Finding>,
}

impl Describer<'_> {
    /// The strictest mode stated. One that cannot be understood is conditional, never open.
    fn stated_mode(&mut self, path: &str, description: &Description) -> Option<Mode> {
        let read = |text: &String| {
            Mode::from_description(text).unwrap_or_else(|| {
                self.warnings.push(Finding::new(
                    path,
                    format!("the access mode {text:?} is unknown; taken as conditional"),
                ));
                Mode::Conditional
            })
        };
        description.all("mode").iter().map(read).max()
    }

    fn or_default(&mut self, mode: Option<Mode>, path: &str) -> Option<Mode> {
        let mode = mode.or(self.blank_mode);
        if mode.is_none() {
            self.warnings
                .push(Finding::new(path, "the access mode is blank; taken as conditional"));
        }
        mode.or(Some(Mode::Conditional))
    }

    /// The description at the package's root: of a dossier, or the cover of a stand-alone document.
    pub fn top(
        &mut self,
        path: &str,
        description: Description,
        documents: usize,
    ) -> Result<Described, Finding> {
        let code = description
            .get("arcFileCode")
            .ok_or_else(|| Finding::new(path, "<arcFileCode> is missing or blank"))?;
        let mut mode = self.stated_mode(path, &description);
        if self.in_dossier {
            mode = self.or_default(mode, path);
            if description.get("title").is_none() {
                self.warnings
                    .push(Finding::new(path, "<title> is blank; the code stands in for it"));
            }
        }
        if let Some(stated) =
            description.get("totalDoc").filter(|stated| stated.parse() != Ok(documents))
        {
            self.warnings.push(Finding::new(
                path,
                format!("<totalDoc> is {stated}, but the package holds {documents}"),
            ));
        }
        Ok(Described {
            code: code.to_owned(),
            title: description.get("title").unwrap_or(code).to_owned(),
            mode,
            description,
        })
    }

    pub fn document(&mut self, paired: Paired, top: &Described, position: usize) -> Document {
        let Paired { path, mut description, files } = paired;
        let code = match description.get("arcDocCode") {
            Some(code) if !code.starts_with('.') => code.to_owned(),
            partial => {
                let code = format!(
                    "{}{}",
                    top.code,
                    partial.map_or_else(|| format!(".{position:07}"), str::to_owned)
                );
                self.warnings.push(Finding::new(
                    &path,
                    format!("<arcDocCode> is blank or incomplete; taken as {code}"),
                ));
                code
            }
        };

        let mut mode = self.stated_mode(&path, &description);
        if !self.in_dossier {
            mode = self.or_default(mode.max(top.mode), &path);
            for name in ["source", "description", "title"] {
                top.description.all(name).iter().for_each(|value| description.add(name, value));
            }
        }

        let stated =
            description.first_of(&["subject", "imageTitle", "movieTitle", "title", "eventName"]);
        let title = stated.map(str::to_owned).unwrap_or_else(|| {
            let kind = description
                .get("typeName")
                .map(|kind| codes::DOCUMENT_TYPE.get(kind).map_or(kind, |it| it.vi));
            let title = format!(
                "{} {}",
                kind.unwrap_or("Tài liệu"),
                description.reference().unwrap_or_else(|| code.clone())
            );
            self.warnings
                .push(Finding::new(&path, format!("the document has no title; named {title:?}")));
            title
        });
        Document {
            medium: medium(&path, &description),
            described: Described { code, title, mode, description },
            files,
        }
    }
}

fn medium(path: &str, description: &Description) -> Medium {
    let name = file_name(path).to_lowercase();
    if name.starts_with("ead_media") || description.first_of(&["typeMedia", "movieTitle"]).is_some()
    {
        Medium::Recording
    } else if name.starts_with("ead_pic")
        || description.first_of(&["typePic", "imageTitle"]).is_some()
    {
        Medium::Photograph
    } else {
        Medium::Text
    }
}
