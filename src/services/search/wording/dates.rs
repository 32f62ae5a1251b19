//! The ways to write a day or a month.

use super::{Alternative, Form, Input};
use crate::services::search::dates::{self, Date, MONTHS};
use crate::services::search::marks;

fn forms(date: &Date) -> Vec<Form> {
    let Date { month, year, .. } = *date;
    let Some((vietnamese, [french, english])) = MONTHS.get(usize::from(month) - 1) else {
        return Vec::new();
    };
    let names = [month.to_string()].into_iter().chain(vietnamese.iter().map(|it| (*it).to_owned()));
    let mut months: Vec<String> = names
        .flat_map(|it| {
            ["năm ", "", "dl ", "dương lịch năm "].map(|word| format!("tháng {it} {word}{year}"))
        })
        .collect();
    months.extend([format!("{french} {year}"), format!("{english} {year}")]);
    let Some(day) = date.day else {
        let figures = Form::of(format!("{month}/{year}")).marked(marks::month(month, year));
        return months.into_iter().map(Form::of).chain([figures]).collect();
    };
    let mut all = vec![
        format!("{day}/{month}/{year}"),
        format!("{day}/{month} năm {year}"),
        format!("{day}-{}-{year}", marks::roman(month)),
        format!("{year}-{month:02}-{day:02}"),
        format!("{english} {day}, {year}"),
    ];
    all.extend(
        (year / 100 == 19)
            .then(|| format!("{day}/{month}/{:02}", year % 100))
            .filter(|_| year % 100 > 31),
    );
    all.extend((day == 1).then(|| format!("1er {french} {year}")));
    all.extend(months.iter().map(|it| format!("{day} {it}")));
    all.into_iter().map(Form::of).collect()
}

pub fn alternatives(input: &Input) -> Vec<Alternative> {
    let (words, numbers) = (&input.typed.words, &input.typed.number_spans);
    let short = numbers.iter().filter_map(|span| dates::with_short_year(words, span));
    let of_date = |date: Date| {
        forms(&date).into_iter().map(move |form| Alternative::by_rule(date.span.clone(), form))
    };
    dates::find(words, numbers).into_iter().chain(short).flat_map(of_date).collect()
}
