//! An archivist approves a draft. The result is a round of its own, so that it is downloaded,
//! verified, barred and deleted as a copy is.

use std::path::Path;

use diesel::prelude::*;

use super::draft::{Draft, Origin, Part};
use crate::domain::copies::USUAL_DAYS_OF_USE;
use crate::domain::ids::{ItemId, RoundId};
use crate::domain::inquiry::{Form, ListField};
use crate::domain::time::{MAX_READING_DAYS, Moment};
use crate::domain::workflow::ItemState;
use crate::formats::hashing::sha256_hex;
use crate::formats::media::{self, Stamp};

use crate::formats::pdf::answer::{Answer, Block};
use crate::formats::spreadsheet::{Cell, Table, XLSX};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{copies, items, made_files, rounds};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::storage::Key;
use crate::services::accounts::{self, User};
use crate::services::copies::files::Purpose;
use crate::services::copies::make::new_code;
use crate::services::copies::verification::Copy;
use crate::services::notifications::News;
use crate::services::requests::settle;

struct Issue<'a> {
    archive: &'a Archive,
    draft: &'a Draft,
    reader: User,
    code: String,
    now: Moment,
}

impl Issue<'_> {
    fn say(&self, key: &str) -> String {
        self.draft.language.text(key).to_string()
    }

    fn link(&self, part: &Part) -> Result<String> {
        self.archive.config.link(&format!("/records/{}", part.record.id))
    }

    /// A list, or all figures under one another.
    fn table(&self) -> Result<Table> {
        let Draft { inquiry, language, parts, charts, .. } = self.draft;
        let mut table = Table {
            issuer: self.archive.config.name.clone(),
            title: language.named("form", inquiry.form).to_string(),
            period: format!("{}: {}", self.say("label-verification_code"), self.code),
            ..Table::default()
        };
        if inquiry.form == Form::Statistics {
            table.columns = [("column-chart", 40), ("column-group", 50), ("column-count", 12)]
                .map(|(key, width)| (self.say(key), width))
                .into();
            let bars =
                charts.iter().flat_map(|chart| chart.bars.iter().map(move |bar| (chart, bar)));
            table.rows = bars
                .map(|(chart, (label, value))| {
                    vec![chart.title.clone().into(), label.clone().into(), (*value).into()]
                })
                .collect();
            return Ok(table);
        }
        let width = |field| match field {
            ListField::Title => 40,
            ListField::Code => 30,
            ListField::Creator => 22,
            _ => 15,
        };
        table.columns.push((self.say("column-row"), 7));
        table.columns.extend(
            inquiry
                .fields
                .iter()
                .map(|it| (language.named("list-field", it).to_string(), width(*it))),
        );
        for (part, number) in parts.iter().zip(1..) {
            let link = self.link(part)?;
            let cell = |field: &ListField| match part.field(*field, *language) {
                code if *field == ListField::Code => format!("{code}\n{link}").into(),
                value => value.into(),
            };
            table.rows.push(
                [Cell::Number(number)].into_iter().chain(inquiry.fields.iter().map(cell)).collect(),
            );
        }
        Ok(table)
    }

    fn quotations(&self) -> Result<Vec<Block>> {
        let (language, mut blocks, mut last) = (self.draft.language, Vec::new(), String::new());
        for (part, passage) in
            self.draft.parts.iter().filter_map(|it| Some((it, it.passage.as_ref()?)))
        {
            let year = part.record.description.period().map(|(first, _)| first.year);
            let heading = match (self.draft.inquiry.form, year) {
                (Form::Synthesis, Some(year)) => {
                    language.text("result-year").with("year", year).to_string()
                }
                (Form::Synthesis, None) => self.say("result-undated"),
                _ => part.record.title.clone(),
            };
            if heading != last {
                blocks.push(Block::Heading(heading.clone()));
                last = heading;
            }
            let source = language
                .text("result-source")
                .with("title", &part.record.title)
                .with("code", &part.record.code)
                .with("page", passage.page);
            let mark = (passage.origin != Origin::Text)
                .then(|| language.named("origin", passage.origin).to_string());
            let notes = [Some(source.to_string()), mark, Some(self.link(part)?)];
            blocks.push(Block::Quotation(
                passage.text.clone(),
                notes.into_iter().flatten().collect(),
            ));
        }
        Ok(blocks)
    }

    fn write_pdf(&self, out: &Path) -> Result<Vec<u8>> {
        let (Draft { request, inquiry, language, charts, .. }, config) =
            (self.draft, &self.archive.config);
        let signer = self.archive.seal().ok();
        if signer.is_none() && inquiry.form.quotes() {
            return Err(Error::refused(Kind::Conflict, "cannot_certify"));
        }
        let blocks = match inquiry.form {
            Form::List => vec![Block::Table(self.table()?)],
            Form::Extracts | Form::Synthesis => self.quotations()?,
            Form::Statistics => charts
                .iter()
                .flat_map(|it| {
                    [Block::Heading(it.title.clone()), Block::Bars(it.bars.clone(), it.highest())]
                })
                .collect(),
        };
        let link = config.link(&format!("/verify/{}", self.code))?;
        let facts = [
            ("label-question", inquiry.subject.clone()),
            ("label-years", request.years()),
            ("verify-recipient", self.reader.name.clone()),
            ("label-verification_code", self.code.clone()),
            ("verify-until", self.now.end_of_day_after(USUAL_DAYS_OF_USE).date()),
        ];
        let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
        let stamp = Stamp {
            archive: config.name.clone(),
            code: self.code.clone(),
            verification: language.text("result-verify").with("link", &link).to_string(),
            font: config.font.clone(),
            signed_at: signer.as_ref().map(|_| self.now),
        };
        let answer = Answer {
            stamp: &stamp,
            issued: self.now,
            number: &request.code,
            date: self.now.local().strftime(&self.say("result-date")).to_string(),
            title: language.named("form", inquiry.form).to_string(),
            facts: facts.map(|(key, value)| format!("{}: {value}", self.say(key))).collect(),
            introduction: &self.draft.introduction,
            blocks,
            link: &link,
            signed: self.say("result-signed"),
        };
        answer.write(&|value| language.number(value), out)?;
        signer.iter().try_for_each(|signer| signer.sign_pdf(out))?;
        std::fs::read(out).during("read the result")
    }

    /// Extension, media type and bytes of each.
    fn files(&self) -> Result<Vec<(&'static str, &'static str, Vec<u8>)>> {
        let mut files = vec![(
            "pdf",
            media::PDF,
            self.write_pdf(&self.archive.scratch()?.path().join("result"))?,
        )];
        if !self.draft.inquiry.form.quotes() {
            files.push(("xlsx", XLSX, self.table()?.xlsx().during("write a workbook")?));
        }
        Ok(files)
    }
}

/// With the job that deletes its files, so that none stays behind if the rest fails.
fn open_round(tx: &mut Tx, draft: &Draft, archivist: &User, expires_at: Moment) -> Result<RoundId> {
    let round: RoundId = diesel::insert_into(rounds::table)
        .values((
            rounds::request_id.eq(draft.request.id),
            rounds::decided_by.eq(archivist.id),
            rounds::decided_at.eq(tx.now),
            rounds::expires_at.eq(expires_at),
            rounds::days_of_use.eq(USUAL_DAYS_OF_USE),
        ))
        .returning(rounds::id)
        .get_result(tx.conn)?;
    queue::add(tx, JobKind::DeleteCopies, round.0, expires_at.deletion_time()).map(|()| round)
}

/// Art. 47, where the settings ask for it: one archivist has worked on the draft since the last
/// result, and another, who has changed nothing in it, approves.
fn require_second_person(
    archive: &Archive,
    tx: &mut Tx,
    draft: &Draft,
    approver: &User,
) -> Result<()> {
    if !archive.config.desk.second_approver {
        return Ok(());
    }
    let rows = audit::about(
        tx,
        Subject::Request(draft.request.id),
        &["draft_seen", "draft_edited", "answered"],
    )?;
    let mut since = rows.iter().rev().take_while(|it| it.action != "answered");
    let has_edited =
        since.any(|it| it.action == "draft_edited" && it.actor_id == Some(approver.id));
    if has_edited || rows.iter().all(|it| it.actor_id == Some(approver.id)) {
        return Err(Error::refused(Kind::Forbidden, "needs_second_person"));
    }
    Ok(())
}

/// A later result takes the place of an earlier one in the reader's account.
pub fn approve(archive: &Archive, archivist: &User, code: &str, fingerprint: &str) -> Result<()> {
    let (draft, reader) = archive.db.read(|tx| {
        let draft = Draft::load(tx, archivist, code)?;
        let reader = accounts::get(tx, draft.request.reader_id)?;
        Ok((draft, reader))
    })?;
    draft.require_seen(fingerprint)?;
    archive.db.read(|tx| require_second_person(archive, tx, &draft, archivist))?;
    if draft.introduction_in_doubt {
        return Err(Error::refused(Kind::Conflict, "introduction_in_doubt"));
    }
    if draft.parts.is_empty() && draft.introduction.is_empty() {
        return Err(Error::refused(Kind::Invalid, "draft_empty"));
    }
    let issue = Issue { archive, draft: &draft, reader, code: new_code()?, now: archive.db.now() };
    let (files, expires_at) = (issue.files()?, issue.now.end_of_day_after(MAX_READING_DAYS));
    let round = archive.db.write(|tx| open_round(tx, &draft, archivist, expires_at))?;
    let mut stored = Vec::new();
    for (extension, media_type, bytes) in files {
        let (sha256, size) = (sha256_hex(&bytes), bytes.len() as i64);
        archive.storage.put(&Key::made(round).file(&sha256), bytes)?;
        stored.push((
            format!("{}_ket-qua.{extension}", draft.request.code),
            media_type,
            size,
            sha256,
        ));
    }

    let standing =
        |draft: &Draft| draft.sources.iter().map(|it| (it.id, it.round_id)).collect::<Vec<_>>();
    archive.db.write(|tx| {
        // Meanwhile a source may have been closed, or someone else may have approved.
        let now = draft.reload(tx, archivist)?;
        let now = now.ok_or_else(|| Error::refused(Kind::Conflict, "draft_moved_on"))?;
        require_second_person(archive, tx, &now, archivist)?;
        let ids: Vec<ItemId> = draft.sources.iter().map(|item| item.id).collect();
        let first = ids.first().filter(|_| standing(&now) == standing(&draft));
        let copy = Copy {
            code: issue.code.clone(),
            item: *first.ok_or_else(|| Error::refused(Kind::Conflict, "draft_moved_on"))?,
            round,
            issuer: archive.config.name.clone(),
            recipient: issue.reader.name.clone(),
            issued_at: issue.now,
            valid_until: issue.now.end_of_day_after(USUAL_DAYS_OF_USE),
            revoked_at: None,
            revoked_reason: None,
        };
        diesel::insert_into(copies::table).values(&copy).execute(tx.conn)?;
        let sources = items::table.filter(items::id.eq_any(&ids));
        // What is printed waits for its reader without end.
        let on_paper = draft.request.is_on_paper();
        let terms =
            (items::expires_at.eq((!on_paper).then_some(expires_at)), items::on_site.eq(on_paper));
        diesel::update(sources)
            .set((items::round_id.eq(round), items::state.eq(ItemState::Active), terms))
            .execute(tx.conn)?;
        for (item, (name, media_type, size, sha256)) in
            ids.iter().flat_map(|id| stored.iter().map(move |it| (id, it)))
        {
            diesel::insert_into(made_files::table)
                .values((
                    made_files::item_id.eq(item),
                    made_files::round_id.eq(round),
                    made_files::code.eq(&copy.code),
                    made_files::purpose.eq(if on_paper {
                        Purpose::Print
                    } else {
                        Purpose::Download
                    }),
                    made_files::name.eq(name),
                    made_files::media_type.eq(media_type),
                    made_files::size.eq(size),
                    made_files::sha256.eq(sha256),
                ))
                .execute(tx.conn)?;
        }
        draft.store(tx)?;
        draft.request.log(tx, Some(archivist.id), "answered", &ids)?;
        settle::settle(tx, &draft.request)?;
        if on_paper { Ok(()) } else { draft.request.tell_reader(tx, News::Answered, &[]) }
    })
}
