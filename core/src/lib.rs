//! Removes quantifiers from SMT-LIB problems, with a certificate of every step.
#![allow(dead_code, unused_imports)]

mod alternation;
mod engine;
mod model;
mod passes;
mod pipeline;
mod proof;
mod repair;
mod term;
