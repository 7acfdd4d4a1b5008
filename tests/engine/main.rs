//! Tests of the library through its public API.

mod active;
mod build;
mod cases;
mod catalog;
mod containers;
mod corpus;
mod documents;
mod field_cases;
mod html;
mod multipart;
mod ordinary;
mod partial;
mod properties;
mod recordings;
mod text;
mod types;
mod vectors;
mod verdicts;
