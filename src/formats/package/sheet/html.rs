//! The tables of a web page or of an Excel 2003 XML file, which some programs export as `.xls`.

use calamine::Dimensions;
use html5gum::{StartTag, Token, Tokenizer};

use super::hidden::Hidden;

/// No real cell spans more.
const WIDEST: usize = 200;

pub fn is_markup(text: &str) -> bool {
    let head: String = text.trim_start().chars().take(1 << 16).collect::<String>().to_lowercase();
    head.starts_with('<') && ["<table", "<html", "<workbook"].iter().any(|tag| head.contains(tag))
}

#[derive(Default)]
pub struct Grid {
    pub rows: Vec<Vec<Box<str>>>,
    pub merges: Vec<Dimensions>,
    pub hidden: Hidden,
    /// Of the open row, and of the open table or sheet.
    is_hidden: [bool; 2],
    /// How many columns have been declared.
    declared: usize,
    /// The table that is being read has its headers, so it is no frame around another one.
    has_headers: bool,
    /// How many tables are open within the current cell.
    inner: usize,
    row: Vec<Box<str>>,
    text: String,
    /// The columns and the rows that the open cell spans.
    cell: Option<(usize, usize)>,
    /// For each column, how many more rows a cell above covers.
    covered: Vec<usize>,
}

fn attribute(tag: &StartTag<()>, name: &str) -> Option<String> {
    let value = tag.attributes.iter().find(|(it, _)| it.as_slice() == name.as_bytes())?.1;
    Some(String::from_utf8_lossy(value.as_slice()).to_lowercase().replace(' ', ""))
}

fn number(tag: &StartTag<()>, name: &str) -> Option<usize> {
    attribute(tag, name)?.parse::<usize>().ok().map(|it| it.min(WIDEST))
}

fn is_hidden(tag: &StartTag<()>) -> bool {
    attribute(tag, "style").is_some_and(|it| it.contains("display:none"))
        || attribute(tag, "hidden").is_some()
        || number(tag, "ss:hidden") == Some(1)
}

impl Grid {
    fn declare_column(&mut self, tag: &StartTag<()>) {
        let first = number(tag, "ss:index").map_or(self.declared, |it| it.saturating_sub(1));
        self.declared = first
            + number(tag, "span").or(number(tag, "ss:span").map(|it| it + 1)).unwrap_or(1).max(1);
        self.hidden.columns.extend(is_hidden(tag).then_some((first, self.declared - 1)));
    }

    /// Text outside any cell is a cell too: the account may be named above the table.
    fn end_cell(&mut self) {
        let text = std::mem::take(&mut self.text);
        let Some((columns, rows)) =
            self.cell.take().or((!text.trim().is_empty()).then_some((1, 1)))
        else {
            return;
        };
        while self.covered.get(self.row.len()).is_some_and(|rows| *rows > 0) {
            self.row.push("".into());
        }
        let (first, end) =
            (self.row.len(), (self.row.len() + columns).min(WIDEST).max(self.row.len() + 1));
        self.row.push(text.trim().into());
        let (top, left) = (self.rows.len() as u32, first as u32);
        self.merges.extend(
            (rows > 1).then(|| Dimensions::new((top, left), (top + rows as u32 - 1, left))),
        );
        self.row.resize(end, "".into());
        self.covered.resize(self.covered.len().max(end), 0);
        self.covered.iter_mut().take(end).skip(first).for_each(|covered| *covered = rows);
    }

    fn end_row(&mut self) {
        self.end_cell();
        if !self.row.is_empty() {
            let at = self.rows.len();
            self.hidden.rows.extend(self.is_hidden.contains(&true).then_some((at, at)));
            self.has_headers = self.has_headers
                || self.row.iter().filter(|it| super::headers::find(it).is_some()).count() > 1;
            self.rows.push(std::mem::take(&mut self.row));
            self.covered.iter_mut().for_each(|rows| *rows = rows.saturating_sub(1));
        }
    }

    fn begin_cell(&mut self, tag: &StartTag<()>) {
        self.end_cell();
        let number = |name: &str| number(tag, name);
        if let Some(index) = number("ss:index").filter(|index| *index > self.row.len()) {
            self.row.resize(index - 1, "".into());
        }
        let span =
            |html, xml| number(html).or(number(xml).map(|more| more + 1)).unwrap_or(1).max(1);
        self.cell = Some((span("colspan", "ss:mergeacross"), span("rowspan", "ss:mergedown")));
    }
}

/// At most one row more than `most`.
pub fn read(text: &str, most: usize) -> Grid {
    const UNSHOWN: [&[u8]; 5] = [b"style", b"script", b"title", b"xml", b"documentproperties"];
    let (mut grid, mut is_shown) = (Grid::default(), true);
    for token in Tokenizer::new(text).flatten() {
        let name = match &token {
            Token::StartTag(tag) => tag.name.as_slice(),
            Token::EndTag(tag) => tag.name.as_slice(),
            Token::String(text) if is_shown => {
                grid.text += &String::from_utf8_lossy(text.as_slice()).replace(['\n', '\r'], " ");
                continue;
            }
            _ => continue,
        };
        match (name, &token) {
            (b"table", Token::StartTag(_)) if grid.has_headers && grid.cell.is_some() => {
                grid.inner += 1
            }
            (b"table", _) if grid.inner > 0 => grid.inner -= 1,
            (b"td" | b"th" | b"tr" | b"col", _) if grid.inner > 0 => grid.text.push('\n'),
            (b"td" | b"th" | b"cell", Token::StartTag(tag)) => grid.begin_cell(tag),
            (b"td" | b"th" | b"cell", _) => grid.end_cell(),
            (b"col" | b"column", Token::StartTag(tag)) => grid.declare_column(tag),
            (b"tr" | b"row" | b"table", _) => {
                grid.end_row();
                grid.has_headers &= name != b"table";
                let [row, table] = &mut grid.is_hidden;
                *(if name == b"table" { table } else { row }) =
                    matches!(&token, Token::StartTag(tag) if is_hidden(tag));
            }
            (b"br" | b"p" | b"div", _) if grid.cell.is_some() => grid.text.push(' '),
            (b"br" | b"p" | b"div" | b"h1" | b"h2" | b"h3", _) => grid.end_row(),
            (name, token) if UNSHOWN.contains(&name) => {
                is_shown = matches!(token, Token::EndTag(_))
            }
            _ => {}
        }
        if grid.rows.len() > most {
            break;
        }
    }
    grid.end_row();
    grid
}
