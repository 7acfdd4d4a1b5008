use super::XmlScanner;

fn has_script(document: &str, piece: usize) -> bool {
    let document =
        document.replace("XHTML", "http://www.w3.org/1999/xhtml").replace("SVG", "http://www.w3.org/2000/svg");
    let mut scanner = XmlScanner::default();
    let mut end = 0;
    for bytes in document.as_bytes().chunks(piece) {
        end += bytes.len() as u64;
        scanner.feed(bytes, end);
    }
    !scanner.finish().is_empty()
}

#[test]
fn script_is_found_under_any_prefix_and_behind_any_entity() {
    for document in [
        "<a><b:script xmlns:b='XHTML'>x</b:script></a>",
        "<a xmlns:a-prefix-longer-than-any-name-kept='SVG'><a-prefix-longer-than-any-name-kept:script>x",
        "<a><g onload = 'x' xmlns='&#104;ttp://www.w3.org/2000/svg'/></a>",
        "<svg/onload=x>",
        "<svg><script l:href='a.js'/></svg>",
        "<svg><script><!-- a --> <![CDATA[]]]></script></svg>",
        "<svg><script><g/>x</script></svg>",
        "<svg><a l:href='javascript:x'/></svg>",
        "<svg><script TYPE='a/b' l:type='a/b'>x</script></svg>",
        "<?xml-stylesheet href=\"type='text/css'\" type='text/xsl'?><a/>",
        "<?a > <!-- ?><svg><![CDATA[<!--]]]><script>x</script></svg>",
        "<!DOCTYPE a [<!-- ' --><!ENTITY e \"&#60;script xmlns='XHTML'/>\">]><a>&e;</a>",
        "<!DOCTYPE a [<!ENTITY e 'SVG'>]><a xmlns='&e;'><script>x</script></a>",
        "<!DOCTYPE svg [<!ENTITY e 'script:x'>]><svg><a href='java&e;'/></svg>",
        "<!DOCTYPE svg [<!ENTITY e 'javascript'>]><svg><script type='text/&e;'>x</script></svg>",
        "<!DOCTYPE svg [<!ATTLIST svg onload CDATA 'x'>]><svg xmlns='SVG'/>",
        "<!DOCTYPE a [<!ATTLIST script xmlns CDATA 'XHTML'>]><a><script>x</script></a>",
    ] {
        assert!(has_script(document, usize::MAX) && has_script(document, 1), "{document}");
    }
}

#[test]
fn data_that_a_browser_would_not_run_is_not_reported() {
    for document in [
        "<svg><script/>x<script id='a'> <!-- x --><![CDATA[ ]]></script>x</svg>",
        "<project><script onload='x'>make</script></project>",
        "<svg xmlns='SVG'><!-- <script/> --><![CDATA[<script/>]]><a href='?a&amp;b'>&lt;script></a></svg>",
        "<?xml-stylesheet type=\"text/css\" href='a.css'?><svg/>",
        "<!DOCTYPE svg [<!ENTITY ns 'SVG'><!ENTITY s 'fill:&#35;fff'>]><svg xmlns='&ns;' style='&s;'/>",
        "<!DOCTYPE book [<!ENTITY name '<em>Name</em>'>]><book>&name;</book>",
    ] {
        assert!(!has_script(document, usize::MAX) && !has_script(document, 1), "{document}");
    }
}
