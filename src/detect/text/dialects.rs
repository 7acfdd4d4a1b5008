//! XML dialects, by the name and the namespace of the root.

use super::prolog::Root;
use crate::bytes::Bytes;
use crate::catalog::Format;
use crate::catalog::{data, document, image, model, office, web};

/// Whether a root with no namespace is enough. It is for formats that are often written so.
#[derive(PartialEq, Eq)]
enum Bare {
    Counts,
    IsNotEnough,
}
use Bare::{Counts, IsNotEnough};

/// A root's local name, a part of its namespace, and the format that they make.
static DIALECTS: &[(&str, &str, Bare, &Format)] = &[
    ("svg", "w3.org/2000/svg", Counts, &image::SVG),
    ("html", "w3.org/1999/xhtml", IsNotEnough, &web::XHTML),
    ("math", "w3.org/1998/Math", Counts, &web::MATHML),
    ("stylesheet", "w3.org/1999/XSL/Transform", IsNotEnough, &web::XSLT),
    ("transform", "w3.org/1999/XSL/Transform", IsNotEnough, &web::XSLT),
    ("rss", "", Counts, &web::RSS),
    ("feed", "w3.org/2005/Atom", IsNotEnough, &web::ATOM),
    ("feed", "purl.org/atom", IsNotEnough, &web::ATOM),
    ("entry", "w3.org/2005/Atom", IsNotEnough, &web::ATOM),
    ("MPD", "", Counts, &web::DASH),
    ("smil", "", Counts, &web::SMIL),
    ("playlist", "xspf.org/ns", IsNotEnough, &web::XSPF),
    ("asx", "", Counts, &web::ASX),
    ("ASX", "", Counts, &web::ASX),
    ("tt", "w3.org/", IsNotEnough, &web::TTML),
    ("RDF", "rdf-syntax-ns", Counts, &data::RDF),
    ("xmpmeta", "adobe:ns:meta", IsNotEnough, &data::RDF),
    ("xapmeta", "adobe:ns:meta", IsNotEnough, &data::RDF),
    ("plist", "", Counts, &data::PLIST),
    ("gpx", "", Counts, &data::GPX),
    ("kml", "", Counts, &data::KML),
    ("xliff", "", Counts, &data::XLIFF),
    ("tmx", "", Counts, &data::TMX),
    ("xfdf", "", Counts, &document::XFDF),
    ("xdp", "ns.adobe.com/xdp", IsNotEnough, &document::XDP),
    ("FictionBook", "", Counts, &document::FICTIONBOOK),
    ("article", "jats.nlm.nih.gov", IsNotEnough, &document::JATS),
    ("article", "docbook.org/ns", IsNotEnough, &document::DOCBOOK),
    ("book", "docbook.org/ns", IsNotEnough, &document::DOCBOOK),
    ("chapter", "docbook.org/ns", IsNotEnough, &document::DOCBOOK),
    ("TEI", "tei-c.org", Counts, &document::TEI),
    ("teiCorpus", "tei-c.org", Counts, &document::TEI),
    ("opml", "", Counts, &document::OPML),
    ("root", "w3.org/1999/XSL/Format", IsNotEnough, &document::XSL_FO),
    ("score-partwise", "", Counts, &document::MUSICXML),
    ("score-timewise", "", Counts, &document::MUSICXML),
    ("mxfile", "", Counts, &document::DRAWIO),
    ("mxGraphModel", "", Counts, &document::DRAWIO),
    ("package", "idpf.org/2007/opf", IsNotEnough, &document::OPF),
    ("TS", "", Counts, &data::LINGUIST),
    ("TrainingCenterDatabase", "", Counts, &data::TCX),
    ("osm", "", Counts, &data::OSM),
    ("collection", "loc.gov/MARC21", IsNotEnough, &data::MARCXML),
    ("record", "loc.gov/MARC21", IsNotEnough, &data::MARCXML),
    ("definitions", "xmlsoap.org/wsdl", IsNotEnough, &data::WSDL),
    ("xbel", "", Counts, &data::XBEL),
    ("X3D", "", Counts, &model::X3D),
    ("amf", "", Counts, &model::AMF),
    ("COLLADA", "", Counts, &model::COLLADA),
    ("wordDocument", "microsoft.com/office/word/2003", IsNotEnough, &office::WORDML),
    ("Workbook", "microsoft-com:office:spreadsheet", IsNotEnough, &office::SPREADSHEETML),
];

pub(super) fn identify(root: Root<'_>, doctype: &[u8]) -> Option<&'static Format> {
    let (local_name, namespace) = (root.split_name().1, root.namespace());
    let is_in = |part: &str| namespace.is_some_and(|uri| uri.holds(part.as_bytes()));
    match local_name {
        b"RDF" if root.attributes().any(|(_, uri)| uri == b"http://purl.org/rss/1.0/") => Some(&web::RSS),
        b"package" if is_in("office/2006/xmlPackage") && root.rest.holds(b"word/") => Some(&office::FLAT_WORD),
        b"document" if is_in("opendocument:xmlns:office") => flat_open_document(root),
        _ if is_in("w3.org/1999/xhtml") && doctype.holds(b"//DTD XHTML") => Some(&web::XHTML),
        _ if doctype.holds(b"//DTD DITA") => Some(&document::DITA),
        b"article" if doctype.holds(b"//NLM//DTD") || root.attributes().any(|(name, _)| name == b"dtd-version") => {
            Some(&document::JATS)
        }
        _ if doctype.holds(b"//DTD DocBook XML") => Some(&document::DOCBOOK),
        _ => {
            // Illustrator names its namespaces through entities.
            let is_bare = namespace.is_none_or(|uri| uri.starts_with(b"&"));
            let mut named = DIALECTS.iter().filter(|dialect| dialect.0.as_bytes() == local_name);
            named.find(|(_, part, bare, _)| is_in(part) || (is_bare && *bare == Counts)).map(|dialect| dialect.3)
        }
    }
}

fn flat_open_document(root: Root<'_>) -> Option<&'static Format> {
    let (_, mimetype) = root.attributes().find(|(name, _)| name.ends_with(b":mimetype"))?;
    let kind = mimetype.strip_prefix(b"application/vnd.oasis.opendocument.")?;
    [
        ("text", &office::FODT),
        ("spreadsheet", &office::FODS),
        ("presentation", &office::FODP),
        ("graphics", &office::FODG),
    ]
    .into_iter()
    .find_map(|(name, format)| kind.starts_with(name.as_bytes()).then_some(format))
}
