//! What the end-to-end tests share: they run the real programs in temporary folders.

pub mod brute_force;
mod cases;
mod folder;
pub mod formulas;
mod library;
mod programs;
mod script;
pub mod variants;

pub use cases::{Case, cases};
pub use folder::{Certified, Folder, Run, certified};
pub use library::solved;
pub use programs::{program, python_package, workspace, z3_program};
pub use script::{answers, assert_equivalent, commands, has_quantifier, tokens, z3};
