//! ISO base media files (ISO/IEC 14496-12), and the formats that share their boxes: QuickTime, HEIF, JPEG 2000 and JPEG XL.

mod boxes;
mod fragments;
mod items;
mod movie;

pub(crate) use boxes::Brands;
pub(crate) use movie::Movie;
