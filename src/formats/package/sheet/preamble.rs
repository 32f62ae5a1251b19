//! What the lines above the headers say of all rows, where no column says it. A list names its office
//! above its title, and the forms of Decree 30/2020 number their dossiers anew each year.

use super::columns::{Section, Sheet};
use super::headers::{self, Side};
use super::{modes, phrases};
use crate::formats::package::{Finding, Place};

impl Sheet {
    /// With their rows and columns. A label and its value in two cells are one line.
    fn lines_above(&self) -> Vec<(usize, usize, String)> {
        let (hidden, mut lines) = (&self.table.hidden, Vec::new());
        for row in (0..self.header_row).filter(|row| hidden.is_sheet || !hidden.has_row(*row)) {
            let cells: Vec<(usize, &str)> = self.table.filled(row).collect();
            match cells[..] {
                [(index, label), (_, value)] if label.ends_with(':') => {
                    lines.push((row, index, format!("{label} {value}")));
                }
                _ if row + 1 == self.header_row
                    && cells.iter().any(|it| headers::find(it.1).is_some()) => {}
                _ => {
                    for (index, cell) in cells {
                        lines.extend(cell.lines().map(|line| (row, index, line.to_owned())));
                    }
                }
            }
        }
        lines
    }

    pub(super) fn preamble(&self, warnings: &mut Vec<Finding>) -> Section {
        let (mut section, mut has_title) = (Section::default(), false);
        let mut office: Option<(Place, String)> = None;
        for (row, index, line) in self.lines_above() {
            let (mut labels, place) = (phrases::labels(&line), self.place(row, index));
            labels.extend(
                phrases::year(&line).filter(|_| self.is_form()).map(|year| ("inventory", year)),
            );
            has_title |= phrases::is_list_title(&line);
            if !labels.is_empty() || modes::in_heading(&line).is_some() {
                section.labels.extend(labels);
            } else if !has_title && phrases::may_name_office(&line) {
                let above = office.filter(|_| phrases::is_part_of_office(&line));
                office = Some((
                    place,
                    above.map_or(line.clone(), |(_, name)| format!("{name} - {line}")),
                ));
            } else if phrases::is_remark(&line) {
                warnings.push(Finding::new("line_left_out", place));
            }
        }
        let has = |keys: &[&str]| keys.iter().any(|key| self.column(Side::Dossier, key).is_some());
        let (has_fonds, names_dossiers) =
            (has(&["fonds", "fondsCode"]), has(&["number", "arcFileCode", "title"]));
        if let Some((place, name)) =
            office.filter(|_| has_title && !has_fonds && !section.labels.contains_key("fonds"))
        {
            warnings.push(Finding::new("fonds_from_heading", place).with("text", &name));
            section.labels.insert("fonds", name);
        }
        section.labels.retain(|key, _| match *key {
            "fonds" => !has_fonds,
            // The codes of other lists were always made without these.
            "inventory" | "box" => !has(&[key]) && (self.is_form() || !names_dossiers),
            _ => !names_dossiers,
        });
        section
    }
}
