// The search's side of EnglishWithLabels, in sphinx_search.py, which defines LABEL.
var splitQuery = (query) => query.replace(LABEL, "$1~$2").match(/\w+~(?:a\.)?\d+(?:\.\d+)?|[\p{L}\p{N}_]+/giu) ?? [];

// Sphinx names the hit of an index entry only by its page.
Scorer.score = (hit) => {
  const [, page, anchor, , score, , kind] = hit;
  if (kind === "index" && anchor) hit[1] = `${page} > ${anchor.slice(1).replace("-", " ")}`;
  return score;
};
