//! Makes one DIP for the documents of a round (art. 42): a signed certificate for each, beside its
//! unchanged original.

use std::collections::HashSet;
use std::path::Path;

use super::files::Purpose;
use super::run::{KeptFile, Output, Run, Task};
use crate::domain::access::{Access, Mode};
use crate::domain::codes;
use crate::domain::description::{Description, Medium};
use crate::formats::media;
use crate::formats::package::seal;
use crate::formats::package::writer::{CERTIFICATE, Content, Document, Kind, Outgoing, free_name};
use crate::formats::pdf::certificate::{Attachment, Certificate};
use crate::infra::error::{During, Result};
use crate::infra::i18n::Language::Vietnamese;
use crate::services::preservation::originals;

/// Larger originals only lie beside their certificate.
const MAX_EMBEDDED_BYTES: i64 = 100_000_000;

/// "Khác", in the list of those who pay less.
const NO_PRIORITY: &str = "10";

/// The entries of each task, in order.
pub fn make(run: &Run, tasks: &[Task], scratch: &Path) -> Result<Vec<Vec<KeptFile>>> {
    let (config, request, signer) = (&run.archive.config, &run.request, run.archive.seal()?);
    let (mut taken, mut documents, mut certificates) = (HashSet::new(), Vec::new(), Vec::new());
    for task in tasks {
        let mut files = Vec::new();
        for file in &task.files {
            let (name, path) =
                (free_name(&file.name, &mut taken), originals::path(run.archive, file)?);
            files.push(Content {
                name,
                media_type: file.media_type.clone(),
                path,
                sha256: Some(file.sha256.clone()),
            });
        }
        let path = scratch.join(&task.code);
        write_certificate(run, task, &files, &path)?;
        signer.sign_pdf(&path)?;
        let name = free_name(&format!("{}{CERTIFICATE}", task.item.record.code), &mut taken);
        certificates.push(run.keep(
            Output { path: path.clone(), name: name.clone(), media_type: media::PDF.into() },
            Purpose::Inner,
        )?);
        files.insert(0, Content { name, media_type: media::PDF.into(), path, sha256: None });
        documents.push(Document {
            medium: task.item.record.medium.unwrap_or(Medium::Text),
            description: describe(task),
            files,
        });
    }

    let mut description = Description::default();
    description.add("requestID", &request.code);
    description.add("requestDate", &request.created_at.date());
    description.add("purpose", &request.purpose);
    description.add("purposeContent", &request.purpose_text);
    description.add(
        "feeObjectType",
        request
            .priority
            .as_deref()
            .filter(|_| request.priority_accepted == Some(true))
            .unwrap_or(NO_PRIORITY),
    );
    description.add("researchTopic", request.research_topic.as_deref().unwrap_or_default());
    let package = Outgoing {
        kind: Kind::Dip { request: &request.code, verify_at: &config.link("/verify")? },
        agent_name: &config.name,
        agent_code: &config.code,
        created: run.now,
        description,
        schemas: config.schemas.as_deref(),
        documents,
    };
    let path = scratch.join("package.zip");
    package.write(&path).during("write the DIP")?;
    seal::seal(&path, |digest| signer.sign(digest, Some(run.now)).map(|it| it.0))
        .during("seal the DIP")?;
    let name = format!("{}_DIP_{}.zip", request.code, tasks.first().map_or("", |task| &task.code));
    let package =
        run.keep(Output { path, name, media_type: "application/zip".into() }, Purpose::Download)?;
    Ok(certificates.into_iter().map(|certificate| vec![package.clone(), certificate]).collect())
}

/// The description as it came, with what the portal knows better.
fn describe(Task { item, .. }: &Task) -> Description {
    let (record, mut description) = (&item.record, item.record.description.clone());
    description.set("arcDocCode", &record.code);
    description.set(
        "mode",
        if record.access == Access::Open { Mode::Open } else { Mode::Conditional }.code(),
    );
    ["subject", "imageTitle", "movieTitle"]
        .iter()
        .for_each(|name| description.set(name, &record.title));
    if record.pages > 0 {
        description.set("numberOfPage", &record.pages.to_string());
    }
    description
}

fn write_certificate(run: &Run, task: &Task, files: &[Content], out: &Path) -> Result<()> {
    let (request, record) = (&run.request, &task.item.record);
    let (mut embedded, mut room) = (Vec::new(), MAX_EMBEDDED_BYTES);
    for (file, content) in task.files.iter().zip(files) {
        room -= file.size;
        if room >= 0 {
            originals::check(run.archive, file)?;
            let bytes = std::fs::read(&content.path).during("read an original")?;
            embedded.push(Attachment {
                name: content.name.clone(),
                media_type: file.media_type.clone(),
                bytes,
            });
        }
    }
    let medium = Vietnamese.named("medium", record.medium.unwrap_or(Medium::Text)).to_string();
    let purpose = [Vietnamese.label(codes::PURPOSE, &request.purpose), &request.purpose_text];
    let identity = run.reader.identity(&run.archive.keys, &run.reader)?;
    let certificate = Certificate {
        stamp: &run.stamp(&task.code)?,
        issued: run.now,
        link: &run.archive.config.link(&format!("/verify/{}", task.code))?,
        request: &request.code,
        recipient: &run.reader.name,
        identity: identity.as_deref(),
        archival_code: &record.code,
        reference: record.description.reference(),
        kind: record
            .description
            .get("typeName")
            .map_or(&medium, |kind| Vietnamese.label(codes::DOCUMENT_TYPE, kind)),
        title: &record.title,
        purpose: &purpose
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(": "),
        valid_until: run.valid_until,
        copies: request.copies,
        files: files
            .iter()
            .zip(&task.files)
            .map(|(content, file)| (content.name.as_str(), file.sha256.as_str()))
            .collect(),
    };
    Ok(certificate.write(embedded, out)?)
}
