//! Decides and eliminates alternating quantifiers.

mod configuration;

pub use configuration::Configuration;
