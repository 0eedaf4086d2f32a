//! Date-times and times of day, as seconds.
//!
//! The text is scanned here, because its format is not known in advance. jiff checks each date
//! and counts the days. These are some of the forms:
//!
//! | text | read as |
//! | --- | --- |
//! | `2024-01-31 23:59:59.5`, `31 Jan 2024`, `Jan 31, 2024 11:59 pm` | local time since 1970 |
//! | `2024-01-31T23:59:59Z`, `20240131T235959Z`, `31/Jan/2024:23:59:59 +0100` | UTC since 1970 |
//! | `01/02/2024` | local time since 1970, once the [`Order`] is known |
//! | `23:59:59` | the time since midnight |

use fairq_model::DoubleDouble;
use jiff::civil::{Date, date};

use crate::decimal::{self, split_digits};
use crate::error::Fault;
use crate::text::quoted;
use crate::{Flag, Message};

/// How to read `01/02/2024`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Order {
    DayFirst,
    MonthFirst,
}

/// What a time is counted from. Times on different clocks cannot be compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Clock {
    /// An unknown origin, as for a plain number or a time of day.
    Number,
    /// The start of 1970, in an unknown time zone.
    Local,
    /// The start of 1970, in UTC.
    Utc,
}

impl Clock {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Local => "a date-time with no time zone",
            Self::Utc => "a date-time with a time zone",
        }
    }
}

/// Reads the dates of one file, all of which must put day and month in the same order.
#[derive(Debug, Clone)]
pub(crate) struct Dates(pub(crate) Option<Order>);

impl Dates {
    /// Takes the order from a cell ahead, if it can be read in only one way.
    pub(crate) fn learn(&mut self, cell: &str) {
        if self.0.is_none() {
            self.0 =
                match (parse(cell, Some(Order::DayFirst)), parse(cell, Some(Order::MonthFirst))) {
                    (Some(_), None) => Some(Order::DayFirst),
                    (None, Some(_)) => Some(Order::MonthFirst),
                    _ => None,
                };
        }
    }

    /// `None` if the cell is no date or time in any order.
    pub(crate) fn read(&self, cell: &str) -> Result<Option<(DoubleDouble, Clock)>, Fault> {
        let cause = match (parse(cell, self.0), self.0) {
            (None, None) if is_date(cell) => "is ambiguous: the day or the month could come first",
            (None, Some(_)) if is_date(cell) => "has its day and month the other way round",
            (time, _) => return Ok(time),
        };
        let remedy = Message::naming(
            "write dates as 2024-01-31, or give `--dates dmy` or `--dates mdy`",
            &[Flag::With("dates", "dmy"), Flag::With("dates", "mdy")],
        );
        Err(Fault::new(format!("{} {cause}", quoted(cell)), remedy).of_whole_file())
    }
}

/// Whether the cell is a date or a time, with its day and month in either order.
pub(crate) fn is_date(cell: &str) -> bool {
    [Order::DayFirst, Order::MonthFirst].into_iter().any(|order| parse(cell, Some(order)).is_some())
}

/// The seconds in `cell`, and what they count from. `None` if it is no time, or needs an `order`.
fn parse(cell: &str, order: Option<Order>) -> Option<(DoubleDouble, Clock)> {
    let mut scanner = Scanner(cell);
    if split_digits(cell).1.starts_with(':') {
        // A time alone needs its seconds: `12:30` could be hours and minutes, or minutes and seconds.
        let seconds = scanner.time().filter(|_| cell.matches(':').count() == 2)?;
        return scanner.0.is_empty().then_some((seconds, Clock::Number));
    }
    // With its zone, a stamp needs no `T` to tell it from a number.
    if let Some(digits) = cell.strip_suffix('Z').filter(|digits| digits.len() >= 12)
        && let Some(seconds) = compact_stamp(digits)
    {
        return Some((seconds, Clock::Utc));
    }
    if let Some(stamp) = with_separators(cell) {
        return parse(&stamp, None);
    }
    let midnight =
        DoubleDouble::from(scanner.date(order)?.duration_since(date(1970, 1, 1)).as_secs());
    if scanner.0.is_empty() {
        return Some((midnight, Clock::Local));
    }
    scanner.0 = scanner.0.strip_prefix(['T', 't', ' ', ':', ',', '_'])?.trim_start();
    let local = midnight + scanner.time()?;
    match scanner.0.trim_start() {
        "" => Some((local, Clock::Local)),
        zone => Some((local - offset(zone)?.into(), Clock::Utc)),
    }
}

/// `20240131T235959Z`, the basic format of ISO 8601, as `2024-01-31T23:59:59Z`.
fn with_separators(cell: &str) -> Option<String> {
    let (date, rest) = Some(split_digits(cell)).filter(|(date, _)| date.len() == 8)?;
    let (time, zone) = split_digits(rest.strip_prefix(['T', 't', '_', '-', ' '])?);
    let time = match time.len() {
        1 | 2 if zone.starts_with(':') => time.to_owned(),
        // After a space, four or six digits could be the next column.
        _ if rest.starts_with(' ') => return None,
        4 => format!("{}:{}", &time[..2], &time[2..]),
        6 => format!("{}:{}:{}", &time[..2], &time[2..4], &time[4..]),
        _ => return None,
    };
    Some(format!("{}-{}-{}T{time}{zone}", &date[..4], &date[4..6], &date[6..]))
}

/// The seconds of a time stamp from 1970 to 2099 that is written as a number: `20240131235959`.
/// It may stop after the day or the minute, or go on to a fraction of a second.
pub(crate) fn compact_stamp(cell: &str) -> Option<DoubleDouble> {
    let (digits, rest) = split_digits(cell);
    let (date, time) = digits.split_at_checked(8).filter(|it| ("1970".."2100").contains(&it.0))?;
    let stamp = match (time.len(), rest) {
        (0, "") => format!("{date}T0000"),
        (4, "") | (6, _) => format!("{date}T{time}{rest}"),
        (9 | 12, "") => format!("{date}T{}.{}", &time[..6], &time[6..]),
        _ => return None,
    };
    parse(&stamp, None).filter(|time| time.1 == Clock::Local).map(|time| time.0)
}

/// Seconds ahead of UTC.
fn offset(zone: &str) -> Option<i64> {
    let zone =
        ["Z", "z", "UTC", "GMT"].iter().find_map(|utc| zone.strip_prefix(utc)).unwrap_or(zone);
    if zone.is_empty() {
        return Some(0);
    }
    let (hours, minutes) = zone.strip_prefix(['+', '-'])?.split_at_checked(2)?;
    let minutes =
        if minutes.is_empty() { "00" } else { minutes.strip_prefix(':').unwrap_or(minutes) };
    let part = |text: &str, most| text.parse::<u8>().ok().filter(|&n| n <= most && text.len() == 2);
    let seconds = i64::from(part(hours, 23)?) * 3600 + i64::from(part(minutes, 59)?) * 60;
    Some(if zone.starts_with('-') { -seconds } else { seconds })
}

/// One of the three fields of a date. A `Number` is a day or a month.
#[derive(Clone, Copy)]
enum Part {
    Year(i16),
    Number(i8),
    Month(i8),
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn digits(&mut self) -> &'a str {
        let digits;
        (digits, self.0) = split_digits(self.0);
        digits
    }

    fn eat(&mut self, marks: &[char]) -> Option<char> {
        let mark = self.0.chars().next().filter(|mark| marks.contains(mark))?;
        self.0 = &self.0[1..];
        Some(mark)
    }

    /// Three fields with one mark between them. A comma may follow the second.
    fn date(&mut self, order: Option<Order>) -> Option<Date> {
        use Part::*;
        const MARKS: &[char] = &['-', '/', '.', ' '];
        let (first, mark, second) = (self.part()?, self.eat(MARKS)?, self.part()?);
        self.eat(&[',']);
        self.eat(&[mark])?;
        let (year, month, day) = match (first, second, self.part()?) {
            (Number(day), Month(month), Year(year)) | (Month(month), Number(day), Year(year)) => {
                (year, month, day)
            }
            // Numbers between spaces are more likely to be three columns.
            _ if mark == ' ' => return None,
            (Year(year), Number(month) | Month(month), Number(day)) => (year, month, day),
            // Dates with points, as in 01.02.2024, have the day first wherever they are used.
            (Number(a), Number(b), Year(year)) => {
                match order.or((mark == '.').then_some(Order::DayFirst))? {
                    Order::DayFirst => (year, b, a),
                    Order::MonthFirst => (year, a, b),
                }
            }
            _ => return None,
        };
        Date::new(year, month, day).ok()
    }

    fn part(&mut self) -> Option<Part> {
        const MONTHS: &str =
            "january february march april may june july august september october november december";
        let digits = self.digits();
        match digits.len() {
            0 => {}
            1 | 2 => return digits.parse().ok().map(Part::Number),
            4 => return digits.parse().ok().map(Part::Year),
            _ => return None,
        }
        let word;
        (word, self.0) =
            self.0.split_at(self.0.bytes().take_while(u8::is_ascii_alphabetic).count());
        let is_named =
            |month: &str| month.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
        let month = MONTHS.split(' ').position(is_named).filter(|_| word.len() >= 3)?;
        Some(Part::Month(month as i8 + 1))
    }

    fn number(&mut self, most: u8) -> Option<i64> {
        self.digits().parse::<u8>().ok().filter(|&number| number <= most).map(i64::from)
    }

    /// The seconds since midnight. The hour may be 24, and the second 60, which is a leap second.
    fn time(&mut self) -> Option<DoubleDouble> {
        let (mut hours, _, minutes) = (self.number(24)?, self.eat(&[':'])?, self.number(59)?);
        let (mut seconds, mut fraction) = (0, DoubleDouble::default());
        if self.eat(&[':']).is_some() {
            seconds = self.number(60)?;
            if self.eat(&['.', ',']).is_some() {
                // So that .5 and .500 round alike.
                let digits = self.digits().trim_end_matches('0');
                fraction = decimal::times_ten_to(
                    decimal::parse(digits).unwrap_or_default(),
                    -(digits.len() as i64),
                );
            }
        }
        if let Some((half, rest)) = self.0.trim_start().split_at_checked(2)
            && let Some(is_pm) = ["am", "pm"].iter().position(|it| it.eq_ignore_ascii_case(half))
        {
            hours = (1..=12).contains(&hours).then_some(hours % 12 + 12 * is_pm as i64)?;
            self.0 = rest;
        }
        Some(DoubleDouble::from(hours * 3600 + minutes * 60 + seconds) + fraction)
    }
}
