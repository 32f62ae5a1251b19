//! Finds the years in a date as catalogues word it: spans, lists, decades, quarters, lunar dates,
//! reign years, and months in French or English. The wording itself is kept by the caller.

use std::ops::Range;

use super::tokens::{self, Token, after};
use super::{RecordDate, reigns};

/// Longer text is a note, of which only the start is read.
const MOST_TOKENS: usize = 400;
const YEARS: std::ops::RangeInclusive<u32> = 1000..=2199;
/// A year of two digits up to this one is taken for 20xx.
const LAST_SHORT_YEAR: i16 = 29;
/// Only the year that is named is searchable.
const OPEN_ENDED: &[&str] =
    &["truoc", "before", "after", "avant", "apres", "present", "ve sau", "tro di"];

const UNDATED: &[&str] = &[
    "khong ngay",
    "khong co ngay",
    "khong ro",
    "khong de",
    "khong ghi",
    "khong xac dinh",
    "chua ro",
    "chua xac dinh",
    "undated",
    "no date",
    "unknown",
    "sans date",
    "non date",
];
const LUNAR: &[&str] = &["am lich", "al", "lunar", "lunaire", "chap"];

/// What a wording says. Without any span, and unless it says "undated", it is not understood.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dating {
    /// Each with its first and its last date, in the order of the wording.
    pub spans: Vec<(RecordDate, RecordDate)>,
    pub is_undated: bool,
    /// Its century, or the meaning of `2010-11`, is a guess.
    pub is_guess: bool,
    /// It names a day that does not exist. Its year still counts.
    pub is_impossible: bool,
}

/// Tokens that give a year, or a run of years such as a decade.
struct Point {
    at: Range<usize>,
    first: i16,
    last: i16,
}

fn year(token: &Token) -> Option<i16> {
    match token {
        Token::Number(value, 4) if YEARS.contains(value) => Some(*value as i16),
        _ => None,
    }
}

fn date(year: i16, month: Option<i8>, day: Option<i8>) -> Option<RecordDate> {
    // Catalogues write 00 for what is not known.
    let month = month.filter(|it| *it != 0);
    let day = day.filter(|it| *it != 0 && month.is_some());
    jiff::civil::Date::new(year, month.unwrap_or(1), day.unwrap_or(1)).ok()?;
    Some(RecordDate { year, month, day })
}

/// `20100305` and `05032010` become three numbers, and `19201939` two years.
fn spell_out(token: Token) -> Vec<Token> {
    let Token::Number(value, 8) = token else { return vec![token] };
    let is_date = |[year, month, day]: &[u32; 3]| {
        YEARS.contains(year) && date(*year as i16, Some(*month as i8), Some(*day as i8)).is_some()
    };
    let (high, low) = (value / 10_000, value % 10_000);
    let orders = [[high, low / 100, low % 100], [low, high % 100, high / 100]];
    match orders.into_iter().find(is_date) {
        Some([year, month, day]) => {
            vec![Token::Number(year, 4), Token::Number(month, 2), Token::Number(day, 2)]
        }
        None if YEARS.contains(&high) && YEARS.contains(&low) && high <= low => {
            vec![Token::Number(high, 4), Token::Mark('-'), Token::Number(low, 4)]
        }
        None => vec![token],
    }
}

/// A decade, a century or a year of the French Republic: its years, and how many tokens name it.
fn period(tokens: &[Token], is_guess: &mut bool) -> Option<(i16, i16, usize)> {
    let is_blank = |it: &Token| it.is("x xx u uu") || it.is_mark("-?._");
    let century = |count: i8| (i16::from(count) * 100 - 99, i16::from(count) * 100);
    let range_end =
        |at: usize| tokens.get(at).filter(|it| it.starts_range()).and(tokens.get(at + 1));
    let following = |phrases: &[&str]| {
        let rest = phrases.iter().find_map(|phrase| after(tokens, phrase))?;
        Some((rest.first()?, tokens.len() - rest.len() + 1))
    };
    if let Some((next, length)) =
        following(&["thap nien", "thap ky", "thap ki", "nhung nam", "annees"])
    {
        let short = next.small().filter(|it| *it >= 10).map(|it| 1900 + i16::from(it));
        let first = year(next).or(short).filter(|it| it % 10 == 0)?;
        // "Những năm 1960-1965" is a span of years.
        if matches!(tokens.get(length..), Some([_, end, ..]) if year(end).is_some_and(|it| it % 10 != 0))
        {
            return None;
        }
        *is_guess |= short.is_some();
        return Some(match range_end(length).and_then(Token::small).filter(|it| it % 10 == 0) {
            Some(last) if first / 100 * 100 + i16::from(last) > first => {
                (first, first / 100 * 100 + i16::from(last) + 9, length + 2)
            }
            _ => (first, first + 9, length),
        });
    }
    let (first, last, length) = match tokens {
        [word, ..] if word.is("the tk") => {
            let (next, length) = following(&["the ky", "the ki", "tk"])?;
            let (first, last) = century(next.ordinal()?);
            match range_end(length).and_then(Token::ordinal).map(century) {
                Some((_, end)) if end > last => (first, end, length + 2),
                _ => (first, last, length),
            }
        }
        [an, count, ..] if an.is("an") => {
            let count = i16::from(count.ordinal().filter(|it| *it <= 14)?);
            (1791 + count, 1792 + count, 2)
        }
        [start, s, ..] | [start, Token::Mark('\'' | '’'), s, ..]
            if s.is("s") && year(start).is_some() =>
        {
            (year(start)?, year(start)? + 9, 2)
        }
        [Token::Number(start @ 100..=219, 3), blank, ..] if is_blank(blank) => {
            (*start as i16 * 10, *start as i16 * 10 + 9, 2)
        }
        [Token::Number(start @ 15..=20, 2), rest @ ..]
            if matches!(rest, [it] if it.is("xx uu"))
                || matches!(rest, [one, two] | [one, two, Token::Mark(']')] if is_blank(one) && is_blank(two)) =>
        {
            (*start as i16 * 100, *start as i16 * 100 + 99, 2)
        }
        [count, rest @ ..] if rest.iter().take(2).any(|it| it.is("century siecle")) => {
            let (first, last) = century(count.ordinal()?);
            (first, last, 2)
        }
        _ => return None,
    };
    YEARS.contains(&(last as u32)).then_some((first, last, length))
}

/// `1954-75`. `2010-11` is also November, which lies within the same years.
fn short_span(tokens: &[Token], is_guess: &mut bool) -> Option<(i16, i16, usize)> {
    let [start, Token::Mark(mark @ ('-' | '/')), Token::Number(end, 2), rest @ ..] = tokens else {
        return None;
    };
    let first = year(start)?;
    let last = first / 100 * 100 + *end as i16;
    let goes_on = rest.first().is_some_and(|it| it.is_mark("-/") || matches!(it, Token::Word(_)))
        || matches!(rest, [Token::Mark('.'), Token::Number(..), ..]);
    if goes_on || last <= first || (*end <= 12 && (last != first + 1 || *mark == '/')) {
        return None;
    }
    *is_guess |= *end <= 12;
    Some((first, last, 3))
}

/// Gives `5/3/85`, `05-Mar-10` and `Mar-10` their century.
fn lengthen_years(tokens: &mut [Token]) {
    for at in 2..tokens.len() {
        let Some((before, [Token::Number(short, 2), rest @ ..])) = tokens.split_at_checked(at)
        else {
            continue;
        };
        let ends_date = match before {
            [.., day, Token::Mark(one), month, Token::Mark(two)]
                if one == two && day.small().is_some() && month.small().is_some() =>
            {
                true
            }
            [.., month, mark] if mark.is_mark("-/") => {
                month.month().is_some() || (*short > 31 && month.small().is_some_and(|it| it <= 12))
            }
            _ => false,
        };
        let goes_on = rest.first().is_some_and(|it| it.is_mark("/"));
        let long = short + if *short as i16 <= LAST_SHORT_YEAR { 2000 } else { 1900 };
        if let Some(token) = tokens.get_mut(at).filter(|_| ends_date && !goes_on) {
            *token = Token::Number(long, 4);
        }
    }
}

fn points(tokens: &[Token], is_guess: &mut bool) -> Vec<Point> {
    let (mut found, mut whole_reigns, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(rest @ [token, ..]) = tokens.get(at..) {
        let plain = period(rest, is_guess)
            .or_else(|| short_span(rest, is_guess))
            .or_else(|| year(token).map(|year| (year, year, 1)));
        let start = at;
        at += 1;
        if let Some((first, last, length)) = plain {
            at = start + length;
            found.push(Point { at: start..at, first, last });
        } else if let Some(reign) = reigns::at(tokens, start) {
            at = reign.end;
            let point = Point { at: start..at, first: reign.first, last: reign.last };
            if reign.is_whole { &mut whole_reigns } else { &mut found }.push(point);
        }
    }
    if found.is_empty() { whole_reigns } else { found }
}

/// Whether what stands between two years makes a span of them, and not a list.
fn is_span(between: &[Token]) -> bool {
    let lists = |it: &Token| it.is_mark(",;&") || it.is("va and et");
    let has_words = between.iter().any(|it| matches!(it, Token::Word(_)));
    let is_listed = between.first().is_some_and(lists) || (!has_words && between.iter().any(lists));
    !is_listed && between.iter().any(|it| it.starts_range() || (it.is_mark("/") && !has_words))
}

enum Day {
    Known(RecordDate),
    Impossible,
    Unclear,
}

/// The day or the month of tokens that have one year.
fn day(tokens: &[Token]) -> Day {
    let Some((at, year)) = tokens.iter().enumerate().find_map(|(at, it)| Some((at, year(it)?)))
    else {
        return Day::Unclear;
    };
    let (before, after) = tokens.split_at(at);
    let [before, after] =
        [before, after].map(|part| part.iter().filter_map(Token::small).collect::<Vec<_>>());
    // Vietnamese has "mai" too.
    let is_vietnamese = tokens.iter().any(|it| it.is("thang"));
    let named: Vec<i8> =
        tokens.iter().filter_map(Token::month).filter(|_| !is_vietnamese).collect();
    let has_mark = |marks| tokens.iter().any(|it| it.is_mark(marks));
    let has_several = has_mark("/") && has_mark("-");
    let (month, day) = match (&named[..], &before[..], &after[..]) {
        ([], [], []) => (None, None),
        ([month], [day], []) | ([month], [], [day]) => (Some(month), Some(day)),
        ([month], ..) | ([], [month], []) | ([], [], [month]) => (Some(month), None),
        ([], [day, month], []) | ([], [], [month, day]) if !has_several => (Some(month), Some(day)),
        ([], [_, _, month], []) if has_mark(",") || has_several => (Some(month), None),
        _ => return Day::Unclear,
    };
    match date(year, month.copied(), day.copied()) {
        Some(date) => Day::Known(date),
        None if day.is_some() => Day::Impossible,
        None => Day::Unclear,
    }
}

/// The months of `Quý I/2010`.
fn quarter(tokens: &[Token], year: i16) -> Option<(RecordDate, RecordDate)> {
    let at = tokens.iter().position(|it| it.is("quy qui q quarter trimestre"))?;
    let count = tokens.get(at + 1).and_then(Token::ordinal).or_else(|| tokens.first()?.ordinal());
    let month = |month| RecordDate { year, month: Some(month), day: None };
    let whole = (RecordDate::of_year(year), RecordDate::of_year(year));
    Some(count.filter(|it| *it <= 4).map_or(whole, |it| (month(3 * it - 2), month(3 * it))))
}

/// The two ends of a span, parted where that tells the most of both.
fn ends(tokens: &[Token], between: Range<usize>) -> Option<(RecordDate, RecordDate)> {
    let parted = between.filter_map(|at| {
        let (first, [mark, last @ ..]) = tokens.split_at_checked(at)? else { return None };
        match (mark.starts_range() || mark.is_mark("/"), day(first), day(last)) {
            (true, Day::Known(first), Day::Known(last)) => Some((first, last)),
            _ => None,
        }
    });
    parted.max_by_key(|(first, last)| {
        [first.month, first.day, last.month, last.day].iter().flatten().count()
    })
}

/// The last two months of a lunar year can lie in the next solar year.
fn is_late_in_lunar_year(tokens: &[Token]) -> bool {
    let late = |it: &Token| matches!(it.small(), Some(11 | 12)) || it.is("chap");
    let in_words =
        tokens.windows(2).any(|it| matches!(it, [word, month] if word.is("thang") && late(month)));
    in_words || matches!(day(tokens), Day::Known(RecordDate { month: Some(11 | 12), .. }))
}

/// `12-III-1965`, and the French `7bre` for September.
fn spell_out_months(tokens: &mut Vec<Token>) {
    let mut at = 0;
    while let Some(rest @ [_, ..]) = tokens.get(at..) {
        match rest {
            [Token::Number(month @ 7..=10, _), end, ..] if end.is("bre") => {
                let name = ["sep", "oct", "nov", "dec"]
                    .get(*month as usize - 7)
                    .copied()
                    .unwrap_or_default();
                tokens.splice(at..at + 2, [Token::Word(name.into())]);
            }
            [day, Token::Mark(one), month @ Token::Word(_), Token::Mark(two), ..]
                if day.small().is_some() && one == two =>
            {
                let month = month
                    .ordinal()
                    .filter(|it| *it <= 12)
                    .map_or(month.clone(), |it| Token::Number(it as u32, 2));
                tokens.splice(at + 2..at + 3, [month]);
            }
            _ => {}
        }
        at += 1;
    }
}

impl Dating {
    pub fn read(text: &str) -> Self {
        let mut tokens: Vec<Token> =
            tokens::of(text).into_iter().take(MOST_TOKENS).flat_map(spell_out).collect();
        let mut dating = Self::default();
        spell_out_months(&mut tokens);
        // The end of a span may have its year in two digits.
        if let [.., mark, day, Token::Mark('/'), month, Token::Mark('/'), Token::Number(_, 2)] =
            &tokens[..]
            && mark.starts_range()
            && day.small().is_some()
            && month.small().is_some()
            && tokens.iter().any(|it| year(it).is_some())
        {
            lengthen_years(&mut tokens);
            dating.is_guess = true;
        }
        let mut found = points(&tokens, &mut dating.is_guess);
        if found.is_empty() {
            lengthen_years(&mut tokens);
            found = points(&tokens, &mut dating.is_guess);
            dating.is_guess = !found.is_empty();
        }
        let words: Vec<Token> = tokens.iter().filter(|it| !it.is_mark(".[]()")).cloned().collect();
        let is_short = |it: &&str| after(&words, it).is_some_and(<[Token]>::is_empty);
        dating.is_undated =
            tokens::has(&tokens, UNDATED) || ["s d", "n d", "sd", "nd", "knt"].iter().any(is_short);
        dating.join(&tokens, &found);
        dating.is_guess |= !found.is_empty()
            && (tokens::has(&tokens, OPEN_ENDED) || tokens.last().is_some_and(|it| it.is("nay")));
        let is_plain = |point: &Point| point.at.len() == 1 && point.first == point.last;
        let is_reign =
            (0..tokens.len()).any(|at| reigns::at(&tokens, at).is_some_and(|it| !it.is_whole));
        if is_reign || tokens::has(&tokens, LUNAR) {
            let late = dating.spans.last_mut().filter(|_| is_late_in_lunar_year(&tokens));
            late.into_iter().for_each(|(_, last)| last.year += 1);
        } else if found.iter().all(is_plain) && !tokens::has(&tokens, &["thang dau", "thang cuoi"])
        {
            dating.find_days(&tokens, &found);
        }
        dating
    }

    fn join(&mut self, tokens: &[Token], points: &[Point]) {
        let mut end = 0;
        for point in points {
            let [first, last] = [point.first, point.last].map(RecordDate::of_year);
            match self
                .spans
                .last_mut()
                .filter(|_| tokens.get(end..point.at.start).is_some_and(is_span))
            {
                Some(span) => *span = (span.0.min(first), span.1.max(last)),
                None => self.spans.push((first, last)),
            }
            end = point.at.end;
        }
    }

    /// Only one date, or one span, is read to the day.
    fn find_days(&mut self, tokens: &[Token], points: &[Point]) {
        let [span] = &mut self.spans[..] else { return };
        let exact = match points {
            [only] => quarter(tokens, only.first).or_else(|| match day(tokens) {
                Day::Known(date) => Some((date, date)),
                other => {
                    self.is_impossible = matches!(other, Day::Impossible);
                    None
                }
            }),
            [first, last] => ends(tokens, first.at.end..last.at.start),
            _ => None,
        };
        *span = exact.filter(|(first, last)| first.year <= last.year).unwrap_or(*span);
    }

    /// The first and the last date of all its spans.
    pub fn period(&self) -> Option<(RecordDate, RecordDate)> {
        self.spans.iter().copied().reduce(|all, span| (all.0.min(span.0), all.1.max(span.1)))
    }

    pub fn is_understood(&self) -> bool {
        !self.is_impossible && (self.is_undated || !self.spans.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        let span = |(first, last): &(RecordDate, RecordDate)| match first == last {
            true => first.iso(),
            false => format!("{}/{}", first.iso(), last.iso()),
        };
        Dating::read(text).spans.iter().map(span).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn every_wording_gives_its_years_and_no_others() {
        let cases = "
            1954 - 1975 | 1954 đến 1975 | từ năm 1954 đến năm 1975 | 1954-75 | 1954/1975 | 19541975 = 1954/1975
            05/01/2010 - 30/06/2010 | 2010-01-05/2010-06-30 | 20100105/20100630 | 5-1-2010 – 30-6-2010 = 2010-01-05/2010-06-30
            1954 (?) | [1954] | khoảng 1954 | circa 1954 | ../../1954 | undated, 1954 | 05/03/1954 (âm lịch) = 1954
            5 / 3 / 2010 | 05 03 2010 | 2010 03 05 | 20100305 | 05032010 | 05-Mar-10 | 2010 March 5 = 2010-03-05
            Mai Châu, ngày 5 tháng 3 năm 2010 | Quang Trung, ngày 5/3/2010 | March 5, 2010 | 5 mars 2010 = 2010-03-05
            2010 tháng 3 | T3/2010 | xx/03/2010 | /03/2010 | 05,06/03/2010 | 05-07/03/2010 | Mar-10 = 2010-03
            5/3/85 = 1985-03-05
            Quý I/2010 | quý 1 năm 2010 | 1er trimestre 2010 = 2010-01/2010-03
            2010-11 = 2010/2011
            1930, 1945-1962 | 1930; 1945 - 1962 | 1930 và 1945-1962 = 1930 1945/1962
            5-3-2010, 6-4-2012 | 2010-03-05, 2012-04-06 = 2010 2012
            Nov. 29, 1949 -April 8, 1950 = 1949-11-29/1950-04-08
            1960s | thập niên 1960 | thập niên 60 | những năm 1960 | années 1960 | 196x | [196-?] = 1960/1969
            những năm 1960-1965 = 1960/1965
            1950s-1990s. = 1950/1999
            thế kỷ XIX | 19th century | XIXe siècle = 1801/1900
            Bảo Đại năm thứ 5 | Bảo-Đại ngũ niên | năm Bảo Đại thứ năm | năm thứ 5 triều Bảo Đại | 保大五年 = 1930
            5e année de Bao Dai | Bảo Đại, năm Canh Ngọ | ngày 3 tháng 2 năm Bảo Đại thứ 5 = 1930
            Tự Đức năm thứ hai mươi mốt | Tự Đức nhị thập nhất niên = 1868
            Gia Long nguyên niên = 1802
            Minh Mạng thứ tám | Minh Mệnh bát niên = 1827
            Tự Đức năm thứ 5 - 10 = 1852/1857
            triều Khải Định = 1916/1925
            20/12/1953 âm lịch | tháng chạp năm 1953 = 1953/1954
            1791-an III = 1791/1795
            3-5/1975 | 6 tháng đầu năm 1975 | trước 1975 = 1975
            thế kỷ XIX-XX = 1801/2000
            thập niên 60-70 = 1960/1979
            1965/66 = 1965/1966
            15/12/1975-20/1/76 = 1975-12-15/1976-01-20
            12-IX-1888 | 12 7bre 1888 = 1888-09-12
            嗣德貳拾年 = 1867
            19 janvier-8 juin 1791 = 1791
            Không ngày tháng | năm Ất Dậu | 12345 | tập 2 =";
        for line in cases.lines().skip(1) {
            let (wordings, spans) = line.split_once('=').unwrap();
            for wording in wordings.split('|') {
                assert_eq!(read(wording), spans.trim(), "{wording}");
            }
        }
    }

    #[test]
    fn what_is_guessed_or_cannot_be_is_told_apart() {
        let flags = |text| {
            let dating = Dating::read(text);
            (dating.is_understood(), dating.is_guess)
        };
        assert_eq!(["s.d.", "không rõ", "1954-75"].map(flags), [(true, false); 3]);
        assert_eq!(
            ["5/3/85", "2010-11", "thập niên 60", "1954 đến nay"].map(flags),
            [(true, true); 4]
        );
        assert_eq!(["31/02/2010", "hôm qua"].map(flags), [(false, false); 2]);
    }

    #[test]
    fn no_text_gives_a_span_that_ends_before_it_starts() {
        let parts: Vec<&str> = "1954 2010 99 12 0 196 99999999 - / , s an xx thế kỷ Bảo Đại thứ mười tháng quý May century".split(' ').collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: Vec<&str> =
                (0..random.usize(..9)).map(|_| *random.choice(&parts).unwrap()).collect();
            for (first, last) in Dating::read(&text.join(" ")).spans {
                assert!((900..2300).contains(&first.year) && first.year <= last.year, "{text:?}");
            }
        }
    }
}
