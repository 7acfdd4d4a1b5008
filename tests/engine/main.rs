//! Tests of the library through its public API.

mod active;
mod allow_list;
mod build;
mod carried;
mod cases;
mod catalog;
mod compound;
mod containers;
mod corpus;
mod documents;
mod field_cases;
mod html;
mod multipart;
mod office;
mod ordinary;
mod packages;
mod partial;
mod pdf;
mod properties;
mod recordings;
mod saved_text;
mod signatures;
mod text;
mod types;
mod vectors;
mod verdicts;
