// Unified diffs. The plus and minus signs stay, so that colour is not needed.
"use strict";

const DIFF_LINE_KINDS = { "+": "added", "-": "removed", "@": "hunk" };

function diffCounts(files) {
  const lines = files.flatMap((file) => file.diff.split("\n"));
  const starting = (sign) => count(lines.filter((line) => line.startsWith(sign)).length);
  return h("span.figure", null, `+${starting("+")} \u2212${starting("-")}`);
}

/** Its content is built when it is first opened, since a large site has thousands of lines to show. */
function disclosure(summary, build, open = false) {
  const details = h("details", { open }, h("summary", null, summary));
  const complete = () => details.open && details.children.length === 1 && details.append(h("div", null, build()));
  details.addEventListener("toggle", complete);
  complete();
  return details;
}

function fileDiff(file, open) {
  const line = (text) => h(`span.${DIFF_LINE_KINDS[text[0]] ?? "same"}`, null, `${text}\n`);
  const lines = () => h("pre.diff", null, file.diff.split("\n").map(line));
  return disclosure([h("span.title", null, file.name), diffCounts([file])], lines, open);
}
