//! The report crate, through its public interface.

mod folder;
mod page;
mod samples;
mod terminal;
mod text_formats;
