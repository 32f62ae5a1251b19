//! Reads a sheet as a person does: which rows are records, which are headings above them, and which
//! are totals and signatures.

use super::cells::UNSAVED;
use super::columns::{Row, Section, Sheet};
use super::headers::{self, Side};
use super::modes;
use super::phrases::{self, Numbering};
use crate::domain::access::Mode;
use crate::formats::package::{Finding, stem};

/// A row with one of these is a record, however little else it has.
const KEYS: [&str; 6] = ["number", "arcFileCode", "position", "arcDocCode", "codeNumber", "file"];
const TITLES: [&str; 2] = ["title", "subject"];
const SHELF: [&str; 4] = ["fonds", "fondsCode", "inventory", "box"];
/// Headers that only the forms of Decree 30/2020, annex V, have.
const OF_THE_FORMS: [&str; 4] = [
    "Tên đề mục và tiêu đề hồ sơ",
    "Số tờ/Số trang",
    "Tờ số/Trang số",
    "Tên loại và trích yếu nội dung văn bản",
];
const DEEPEST: usize = 12;

enum Line {
    Record,
    /// With its column.
    Heading(usize, String),
    Labels(Vec<(&'static str, String)>),
    /// A total, a signature or a note.
    Trailer,
    /// A repeated header, or the numbers of the columns.
    Nothing,
}

/// A heading whose rows have not ended.
struct Open {
    numbering: Numbering,
    /// Among headings without a number: 0 in capitals or about access, 2 for a year, otherwise 1.
    rank: u8,
    has_rows: bool,
    mode: Option<Mode>,
    /// `None` for one that names no group of records.
    series: Option<String>,
}

impl Sheet {
    pub(super) fn key_at(&self, index: usize) -> &'static str {
        self.columns.iter().find(|it| it.index == index).map_or("", |it| it.key)
    }

    pub(super) fn is_form(&self) -> bool {
        self.columns.iter().any(|it| OF_THE_FORMS.contains(&it.name))
    }

    fn repeats_headers(&self, row: Row) -> bool {
        let numbers = || {
            row.cells().map(|(_, cell)| cell.trim_matches(['(', ')', '-']).parse::<usize>().ok())
        };
        let is_numbering = numbers().count() == self.columns.len()
            && numbers().all(|it| it.is_some())
            && numbers().is_sorted()
            && (row.index == self.header_row + 1
                || row.cells().all(|(_, cell)| cell.starts_with('(')));
        let is_header = || {
            row.cells().all(|(column, cell)| cell == self.table.cell(self.header_row, column.index))
        };
        is_numbering || (row.cells().next().is_some() && is_header())
    }

    /// A row with one text, which may follow a numeral in a cell of its own.
    fn lone_text(&self, cells: &[(usize, &str)]) -> Option<Line> {
        let (index, text) = match cells {
            [(index, text)] => (*index, (*text).to_owned()),
            [(_, numeral), (index, text)]
                if matches!(
                    Numbering::of_numeral(numeral),
                    Numbering::Roman | Numbering::Capital
                ) =>
            {
                let is_number = cells.first().is_some_and(|it| KEYS.contains(&self.key_at(it.0)))
                    && *text != text.to_uppercase();
                (!is_number)
                    .then(|| (*index, format!("{}. {text}", numeral.trim_end_matches('.'))))?
            }
            _ => return None,
        };
        let (key, numbering, labels) =
            (self.key_at(index), Numbering::of(&text).0, phrases::labels(&text));
        let is_capitals =
            text.contains(' ') && text == text.to_uppercase() && text != text.to_lowercase();
        let has_numbers =
            ["number", "arcFileCode"].iter().any(|key| self.column(Side::Dossier, key).is_some());
        let year = phrases::year(&text).filter(|_| self.is_form() && self.has_documents);
        let is_heading = match key {
            _ if !labels.is_empty() => return Some(Line::Labels(labels)),
            _ if year.is_some() => return year.map(|year| Line::Labels(vec![("inventory", year)])),
            _ if phrases::is_list_title(&text)
                && is_capitals
                && modes::in_heading(&text).is_none() =>
            {
                return Some(Line::Nothing);
            }
            "mode" | "description" | "subject" | "title"
                if is_capitals && modes::in_heading(&text).is_some() =>
            {
                true
            }
            "mode" | "description" | "file" => false,
            "title" => {
                has_numbers && (is_capitals || numbering != Numbering::None || !self.has_documents)
            }
            "subject" => {
                matches!(numbering, Numbering::Roman | Numbering::Part) || cells.len() == 2
            }
            _ if modes::in_heading(&text).is_some() => true,
            _ if SHELF.contains(&key)
                && numbering == Numbering::None
                && (key == "fonds" || !text.contains(' ')) =>
            {
                return Some(Line::Labels(vec![(key, text)]));
            }
            _ => {
                index < self.width()
                    && text.contains(char::is_alphabetic)
                    && (text.contains(' ') || key.is_empty())
            }
        };
        is_heading.then_some(Line::Heading(index, text))
    }

    /// `is_closing`: the rows before it have begun to close the list.
    fn line(&self, row: Row, is_closing: &mut bool) -> Line {
        let mut cells: Vec<(usize, &str)> = self.table.filled(row.index).collect();
        // A restriction in merged cells is in each of them.
        if cells.windows(2).all(|pair| matches!(pair, [one, next] if one.1 == next.1))
            && cells.first().is_some_and(|it| modes::is_restriction(it.1))
        {
            cells.truncate(1);
        }
        let is_keyed = cells.iter().any(|(index, cell)| {
            let is_code =
                cell.contains(|it: char| it.is_ascii_digit()) && cell.split(' ').count() <= 3;
            KEYS.contains(&self.key_at(*index)) && (is_code || self.key_at(*index) == "file")
        });
        if self.repeats_headers(row) {
            *is_closing = false;
            return Line::Nothing;
        }
        if cells.iter().any(|(_, cell)| *cell == UNSAVED)
            && !cells.first().is_some_and(|it| phrases::is_total(it.1))
        {
            return Line::Record;
        }
        let is_total = cells.first().is_some_and(|(_, first)| phrases::is_total(first));
        if is_total && row.document("file").is_empty() {
            return Line::Trailer;
        }
        *is_closing |= !is_keyed
            && cells.len() <= 3
            && cells.iter().all(|(_, cell)| phrases::is_closing(cell));
        let line = match self.lone_text(&cells) {
            Some(Line::Heading(_, text))
                if *is_closing && Numbering::of(&text).0 == Numbering::None =>
            {
                Line::Trailer
            }
            Some(line) => line,
            None if *is_closing && !is_keyed && cells.len() <= 3 => Line::Trailer,
            None if row.cells().next().is_none() => Line::Trailer,
            None => Line::Record,
        };
        *is_closing &= matches!(line, Line::Trailer);
        line
    }

    /// What ends the table and names no record is a note below it.
    fn mark_last_lines(&self, lines: &mut [(usize, Line)]) {
        let records = lines.iter().filter(|(_, line)| matches!(line, Line::Record));
        let sparse =
            records.clone().filter(|(index, _)| self.table.filled(*index).count() == 1).count();
        let is_lone_usual = 4 * sparse > records.count();
        for (index, line) in lines.iter_mut().rev() {
            let row = Row { sheet: self, index: *index };
            let has = |keys: &[&str]| row.cells().any(|(column, _)| keys.contains(&column.key));
            let is_apart = self.table.filled(*index - 1).next().is_none()
                && self.table.filled(*index).count() == 1;
            let is_note = !has(&KEYS)
                && match has(&TITLES) {
                    true => is_apart && !is_lone_usual,
                    false => self.columns.len() >= 8 && row.cells().count() <= 2,
                };
            match line {
                Line::Record if !is_note => return,
                Line::Record | Line::Heading(..) => *line = Line::Trailer,
                _ => {}
            }
        }
    }

    /// A stamp or a title above the table, the sheet's name, its printed header or footer, and a note
    /// below the table restrict all of it.
    fn whole_mode(&self, trailers: &[usize], warnings: &mut Vec<Finding>) -> Option<Mode> {
        let (table, mut whole) = (&self.table, None);
        let is_header = |row: usize, cell: &str| {
            let is_wide =
                table.filled(row).filter(|(_, it)| headers::find(it).is_some()).count() > 1;
            row + 1 == self.header_row
                && is_wide
                && (headers::find(cell).is_some() || modes::is_about_access(cell))
        };
        let outside = (0..self.header_row).chain(trailers.iter().copied());
        let cells =
            outside.flat_map(|row| table.filled(row).map(move |(index, cell)| (row, index, cell)));
        // The sheet of a CSV file is named after the file.
        let name =
            (table.name != stem(&self.file)).then_some((self.header_row, 0, table.name.as_str()));
        let margins = table.hidden.margins.iter().map(|it| (self.header_row, 0, it.as_str()));
        for (row, index, cell) in
            cells.filter(|(row, _, cell)| !is_header(*row, cell)).chain(name).chain(margins)
        {
            if let Some(stated) = modes::in_heading(cell).filter(|it| it.mode > whole) {
                warnings.push(
                    Finding::new("sheet_restricted", self.place(row, index)).with("text", cell),
                );
                whole = stated.mode;
            }
        }
        whole
    }

    /// A heading holds for the rows down to the next that is numbered like it, or like one above it.
    fn open_heading(
        &self,
        open: &mut Vec<Open>,
        (row, index): (usize, usize),
        text: &str,
        warnings: &mut Vec<Finding>,
    ) {
        let (numbering, mode) =
            (Numbering::of(text).0, modes::in_heading(text).and_then(|it| it.mode));
        warnings.extend(mode.map(|_| {
            Finding::new("section_restricted", self.place(row, index)).with("text", text)
        }));
        let is_statement = modes::is_statement(text);
        let own_rank = match () {
            () if numbering != Numbering::None || is_statement => 0,
            () if phrases::year(text).is_some() => 2,
            () => u8::from(text != text.to_uppercase()),
        };
        // A restriction with no row of its own is meant for the headings below it.
        let is_outer = |it: &Open| {
            numbering == Numbering::None
                && !is_statement
                && !it.has_rows
                && it.mode > Some(Mode::Open)
        };
        let ends = |it: &Open| it.numbering == numbering && it.rank >= own_rank && !is_outer(it);
        open.truncate(open.iter().position(ends).unwrap_or(DEEPEST));
        let is_series =
            !self.table.hidden.has_row(row) && (numbering != Numbering::None || !is_statement);
        let rank = self.sections.len();
        // Such a line could also be a dossier whose number was forgotten.
        let is_doubtful = is_series && own_rank == 1;
        warnings.extend(
            is_doubtful.then(|| {
                Finding::new("taken_as_heading", self.place(row, index)).with("text", text)
            }),
        );
        open.push(Open {
            numbering,
            rank: own_rank,
            has_rows: false,
            mode,
            series: is_series.then(|| format!("{rank} {}", text.replace('\n', " "))),
        });
    }

    pub(super) fn read_layout(&mut self, warnings: &mut Vec<Finding>) {
        let mut is_closing = false;
        let filled = (self.header_row + 1..self.table.rows.len())
            .filter(|row| self.table.filled(*row).next().is_some());
        let mut lines: Vec<(usize, Line)> = filled
            .map(|index| (index, self.line(Row { sheet: self, index }, &mut is_closing)))
            .collect();
        self.mark_last_lines(&mut lines);
        let trailers: Vec<usize> =
            lines.iter().filter(|(_, line)| matches!(line, Line::Trailer)).map(|it| it.0).collect();
        let firsts =
            trailers.iter().filter_map(|row| Some((*row, self.table.filled(*row).next()?.0)));
        warnings
            .extend(firsts.map(|(row, index)| Finding::new("skipped_row", self.place(row, index))));
        warnings.extend(
            self.table
                .hidden
                .strays
                .iter()
                .map(|(row, index)| Finding::new("stray_cell", self.place(*row, *index))),
        );

        let whole = self.whole_mode(&trailers, warnings);
        let (mut section, mut open, mut waiting) =
            (Section { mode: whole, ..self.preamble(warnings) }, Vec::new(), Vec::new());
        self.sections.push((0, section.clone()));
        for (row, line) in lines {
            match line {
                Line::Heading(index, text) => {
                    self.open_heading(&mut open, (row, index), &text, warnings);
                    if self.is_form() && self.column(Side::Dossier, "inventory").is_none() {
                        section.labels.extend(phrases::year(&text).map(|year| ("inventory", year)));
                    }
                    section.mode = open.iter().map(|it| it.mode).fold(whole, Option::max);
                    section.headings = open.iter().filter_map(|it| it.series.clone()).collect();
                }
                Line::Labels(labels) => {
                    let text: Vec<&str> = self.table.filled(row).map(|it| it.1).collect();
                    let mode = modes::in_heading(&text.join(" ")).and_then(|it| it.mode);
                    if labels.iter().any(|(key, _)| *key == "number") {
                        section.labels.remove("title");
                    }
                    for (key, value) in labels {
                        match self.column(Side::Dossier, key) {
                            Some(index) => waiting.push((index, value)),
                            None => drop(section.labels.insert(key, value)),
                        }
                    }
                    section.mode = open.iter().map(|it| it.mode).fold(whole.max(mode), Option::max);
                }
                Line::Record => {
                    for (index, value) in waiting
                        .drain(..)
                        .filter(|(index, _)| self.table.cell(row, *index).is_empty())
                        .collect::<Vec<_>>()
                    {
                        self.table.set(row, index, &value);
                    }
                    open.last_mut().into_iter().for_each(|it| it.has_rows = true);
                    self.body.push(row);
                    continue;
                }
                Line::Trailer | Line::Nothing => continue,
            }
            self.sections.push((row, section.clone()));
        }
    }
}
