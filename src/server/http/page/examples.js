// Small files to try. All are inert.

// A black picture of 64 by 48 pixels.
const PICTURE =
  "iVBORw0KGgoAAAANSUhEUgAAAEAAAAAwAQAAAACJMEGyAAAADklEQVR4nGNgGAVDCQAAAbAAAZFQESkAAAAASUVORK5CYII=";

// It holds `../../run.sh`, which has nothing but its first line.
const ARCHIVE =
  "UEsDBBQAAAAAAAAAIQAdnfsECgAAAAoAAAAMAAAALi4vLi4vcnVuLnNoIyEvYmluL3NoClBLAQIUAxQAAAAAAAAAIQAdnfsECgAAAAoAAAAMAA" +
  "AAAAAAAAAAAACAAQAAAAAuLi8uLi9ydW4uc2hQSwUGAAAAAAEAAQA6AAAANAAAAAAA";

const PAGE = "<!doctype html><title>Hello</title><script>void 0</script>";

const DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" onload="void 0"><circle r="9"/></svg>';

const DOCUMENT = `%PDF-1.7
1 0 obj<</Type/Catalog/Pages 2 0 R/OpenAction<</S/JavaScript/JS(void 0)>>>>endobj
2 0 obj<</Type/Pages/Count 1/Kids[3 0 R]>>endobj
3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]>>endobj
trailer<</Root 1 0 R>>
%%EOF
`;

/** @param {string} text */
function decode(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

export const EXAMPLES = {
  "An honest picture": new File([decode(PICTURE)], "photo.png", { type: "image/png" }),
  "A page in disguise": new File([PAGE], "avatar.png", { type: "image/png" }),
  "An SVG with script": new File([DRAWING], "logo.svg", { type: "image/svg+xml" }),
  "A PDF that acts": new File([DOCUMENT], "invoice.pdf", { type: "application/pdf" }),
  "A ZIP that escapes": new File([decode(ARCHIVE)], "photos.zip", { type: "application/zip" }),
};
