//! Finds a request's route. Applications read paths differently, so each path is read in two ways.

use percent_encoding::{CONTROLS, percent_decode, percent_encode};

pub struct Routes<T>(Vec<Route<T>>);

struct Route<T> {
    host: Option<String>,
    /// As it was written, and normalized.
    prefixes: [Vec<u8>; 2],
    value: T,
}

/// The two readings of a path choose different routes.
#[derive(Debug, PartialEq, Eq)]
pub struct Ambiguous;

impl<T> Default for Routes<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Routes<T> {
    /// Returns whether the route is new.
    pub(super) fn add(&mut self, host: Option<&str>, prefix: &str, value: T) -> bool {
        let (host, prefixes) = (host.map(plain_host), readings(prefix.as_bytes()));
        let is_new = !self.0.iter().any(|route| route.host == host && route.prefixes == prefixes);
        self.0.push(Route { host, prefixes, value });
        is_new
    }

    /// The longest route that either reading matches.
    pub fn find(&self, authority: &str, path: &[u8]) -> Result<Option<&T>, Ambiguous> {
        let (host, [written, normal]) = (plain_host(authority), readings(path));
        let longest = |reading: usize, path: &[u8]| {
            let matches = |route: &&Route<T>| {
                route.host.as_ref().is_none_or(|own| *own == host)
                    && route.prefixes.get(reading).is_some_and(|prefix| path.starts_with(prefix))
            };
            self.0.iter().filter(matches).max_by_key(|route| (route.prefixes[1].len(), route.host.is_some()))
        };
        match (longest(0, &written), longest(1, &normal)) {
            (Some(first), Some(second)) if !std::ptr::eq(first, second) => Err(Ambiguous),
            (first, second) => Ok(first.or(second).map(|route| &route.value)),
        }
    }
}

/// With no port, and no dot for the root.
fn plain_host(authority: &str) -> String {
    let name = authority.rsplit_once(':').filter(|(_, port)| !port.contains(']')).map_or(authority, |(name, _)| name);
    name.trim_end_matches('.').to_ascii_lowercase()
}

/// Neither reading has a query, `;parameters` or capitals.
fn readings(target: &[u8]) -> [Vec<u8>; 2] {
    let path = before(target, b"?#");
    let written: Vec<_> = path.split(|&b| b == b'/').map(|segment| before(segment, b";")).collect();
    // Browsers escape what is not ASCII, and an operator need not.
    let written = percent_encode(&written.join(&b'/'), CONTROLS).to_string().into_bytes();
    let decoded: Vec<u8> = percent_decode(&written).collect();
    let (mut segments, mut is_folder) = (Vec::new(), false);
    for segment in decoded.split(|&b| b == b'/' || b == b'\\').map(|segment| before(segment, b";")) {
        is_folder = matches!(segment, b"" | b"." | b"..");
        if segment == b".." {
            segments.pop();
        } else if !is_folder {
            segments.push(segment);
        }
    }
    segments.extend(is_folder.then_some(&b""[..]));
    let normal = [b"/", &segments.join(&b'/')[..]].concat();
    [written, normal].map(|path| String::from_utf8_lossy(&path).to_lowercase().into_bytes())
}

fn before<'a>(text: &'a [u8], ends: &[u8]) -> &'a [u8] {
    text.split(|byte| ends.contains(byte)).next().unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(authority: &str, path: &str) -> Result<Option<u8>, Ambiguous> {
        let mut routes = Routes::default();
        let all = [(None, "/avatar"), (None, "/avatar/large"), (None, "/docs/"), (Some("A.example"), "/avatar")];
        assert!((0..).zip(all).all(|(value, (host, prefix))| routes.add(host, prefix, value)));
        routes.find(authority, path.as_bytes()).map(Option::<&u8>::copied)
    }

    #[test]
    fn a_route_is_found_however_its_path_is_spelled() {
        let paths = "/avatar //avatar /a/../avatar /%61vatar /AVATAR /a/..;x/avatar /./avatar?a=/docs/ /a%2F..%2Favatar \
            /avatar/../other /\\avatar /;a/avatar";
        for path in paths.split(' ') {
            assert_eq!(find("b.example", path), Ok(Some(0)), "{path}");
        }
        assert_eq!(find("b.example", "/docs;v=1/a"), Ok(Some(2)));
        assert_eq!(find("b.example", "/other?/avatar"), Ok(None));
    }

    #[test]
    fn the_longest_route_wins_and_then_the_one_with_a_host() {
        assert_eq!(find("a.EXAMPLE.:8080", "/avatar/1"), Ok(Some(3)));
        assert_eq!(find("a.example", "/avatar/large/1"), Ok(Some(1)));
    }

    #[test]
    fn a_path_as_browsers_escape_it_has_one_reading() {
        let mut routes = Routes::default();
        assert!(routes.add(None, "/a", 0) && routes.add(None, "/a/größe", 1));
        assert_eq!(routes.find("", b"/a/gr%C3%B6%C3%9Fe"), Ok(Some(&1)));
    }

    #[test]
    fn readings_that_choose_different_routes_are_ambiguous() {
        assert_eq!(find("b.example", "/docs/../avatar"), Err(Ambiguous));
    }
}
