//! The methods against published figures, closed forms and one another.

mod chain;
mod classical;
mod dps;
mod fayolle;
mod framework;
mod published;
mod support;
mod weights;
