//! Seeded properties of the whole pipeline, over generated terms and contexts.

mod engines;
mod finding;
mod hazards;
mod interaction;
mod objects;
mod pairs;
mod runner;
mod shrinking;
mod theorems;
mod typing;
