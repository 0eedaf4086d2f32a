//! What is wrong with an input, where, and what to do about it.

use std::fmt::{self, Display};

use fairq_model::Interrupted;
use miette::{Diagnostic, LabeledSpan, SourceCode};

use crate::message::{Flag, Message};
use crate::text::Excerpt;

/// A fault in an input. It displays as `file:line: cause`; a miette handler adds the line itself and
/// the remedy.
#[derive(Debug, Clone, PartialEq)]
pub struct InputError(Box<Details>);

#[derive(Debug, Clone, PartialEq)]
struct Details {
    place: Message,
    line: Option<u64>,
    cause: Message,
    remedy: Message,
    excerpt: Option<Excerpt>,
    kind: Kind,
    /// Whether the rest of the file can be read without the row at fault.
    is_of_one_row: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A wrong key, name or type. Unlike a wrong value, it is wrong at every point of a sweep.
    Form,
    /// A number that the model cannot have.
    Value,
    /// A load of 1 or more, in a scenario that is otherwise right.
    Overload,
    Io,
    Interrupted,
}

impl InputError {
    /// A fault at `place`: a file, a flag or a key. An empty place is left out.
    pub fn new(place: &str, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Self {
        Self::with_flags(place, cause.as_ref(), remedy.as_ref())
    }

    /// As [`InputError::new`], where the place, the cause or the remedy names a flag.
    #[doc(hidden)]
    pub fn with_flags(
        place: impl Into<Message>,
        cause: impl Into<Message>,
        remedy: impl Into<Message>,
    ) -> Self {
        Self(Box::new(Details {
            place: place.into(),
            line: None,
            cause: cause.into(),
            remedy: remedy.into(),
            excerpt: None,
            kind: Kind::Form,
            is_of_one_row: false,
        }))
    }

    pub(crate) fn io(file: &str, error: &std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        let (cause, remedy) = match error.kind() {
            NotFound => ("there is no such file".into(), "check the path"),
            InvalidData => (error.to_string(), "copy it or pack it again"),
            IsADirectory => ("this is a folder, not a file".into(), "name a file inside it"),
            _ => {
                (format!("the file cannot be read: {error}"), "check the file and its permissions")
            }
        };
        Self::new(file, cause, remedy).of_kind(Kind::Io)
    }

    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn showing(mut self, excerpt: Excerpt) -> Self {
        self.0.line = Some(excerpt.line());
        self.0.excerpt = Some(excerpt);
        self
    }

    pub(crate) fn of_kind(mut self, kind: Kind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn kind(&self) -> Kind {
        self.0.kind
    }

    pub(crate) fn is_of_one_row(&self) -> bool {
        self.0.is_of_one_row
    }

    /// The same error, with more at the end of its remedy.
    pub(crate) fn advising(mut self, more: Message) -> Self {
        self.0.remedy = std::mem::take(&mut self.0.remedy) + more;
        self
    }

    /// The same error, with each flag replaced by the plain text that `spell` gives.
    pub(crate) fn respelt(mut self, spell: impl Fn(Flag) -> String) -> Self {
        for message in [&mut self.0.place, &mut self.0.cause, &mut self.0.remedy] {
            *message = message.spelt(&spell).into();
        }
        self
    }

    /// The line at fault, counted from 1, if the input has lines.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        self.0.cause.as_str()
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        self.0.remedy.as_str()
    }

    /// The cause and the remedy, without the place. Results give this for a point that cannot run,
    /// since they must not depend on where the file lies.
    #[doc(hidden)]
    pub fn reason(&self) -> String {
        format!("{}; {}", self.cause(), self.remedy())
    }

    /// The error's text and its remedy, with each flag written as `spell` writes it.
    #[doc(hidden)]
    pub fn spelt(&self, spell: impl Fn(Flag) -> String) -> (String, String) {
        let Details { place, line, cause, remedy, .. } = &*self.0;
        let (place, cause) = (place.spelt(&spell), cause.spelt(&spell));
        let text = match line {
            Some(line) => format!("{place}:{line}: {cause}"),
            None if place.is_empty() => cause,
            None => format!("{place}: {cause}"),
        };
        (text, remedy.spelt(spell))
    }

    /// Whether the scenario is well formed, but has a load of 1 or more.
    pub fn is_overload(&self) -> bool {
        self.0.kind == Kind::Overload
    }

    /// Whether a file could not be opened or read.
    pub fn is_io(&self) -> bool {
        self.0.kind == Kind::Io
    }

    /// Whether reading stopped because its [`fairq_model::Monitor`] asked it to.
    pub fn is_interrupted(&self) -> bool {
        self.0.kind == Kind::Interrupted
    }
}

impl From<Interrupted> for InputError {
    fn from(interrupted: Interrupted) -> Self {
        Self::new("", interrupted.to_string(), "run it again").of_kind(Kind::Interrupted)
    }
}

impl Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(|flag| flag.to_string()).0)
    }
}

impl std::error::Error for InputError {}

impl Diagnostic for InputError {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.remedy()))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.0.excerpt.as_ref()?.span();
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }
}

/// A cause and a remedy, from code that does not know where its text came from.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) cause: Message,
    pub(crate) remedy: Message,
    is_of_whole_file: bool,
}

impl Fault {
    pub(crate) fn new(cause: impl Into<Message>, remedy: impl Into<Message>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into(), is_of_whole_file: false }
    }

    /// Marks a fault that skipping its row would only hide, such as a limit or a doubtful convention.
    pub(crate) fn of_whole_file(self) -> Self {
        Self { is_of_whole_file: true, ..self }
    }

    /// The error for this fault at `place`.
    pub(crate) fn at(self, place: &str) -> InputError {
        let mut error = InputError::with_flags(place, self.cause, self.remedy);
        error.0.is_of_one_row = !self.is_of_whole_file;
        error
    }
}
