// The search's side of EnglishWithLabels, in sphinx_search.py, which defines LABEL.
var splitQuery = (query) => query.replace(LABEL, "$1~$2").match(/\w+~(?:a\.)?\d+(?:\.\d+)?|[\p{L}\p{N}_]+/giu) ?? [];

const SHORT_FORMS = { alg: "Algorithm", fig: "Figure", lem: "Lemma", prop: "Proposition", thm: "Theorem" };
const SHORT_LABEL = new RegExp(`\\b(${Object.keys(SHORT_FORMS).join("|")})[.\\s]*(?=\\d|A\\.\\d)`, "gi");
const queryAsTyped = Search.query;
Search.query = (query) => queryAsTyped(query.replace(SHORT_LABEL, (_, short) => `${SHORT_FORMS[short.toLowerCase()]} `));

// Sphinx names the hit of an index entry only by its page. Of two lessons with one label, the earlier one states it.
Scorer.score = (hit) => {
  const [name, title, anchor, , score, , kind] = hit;
  if (kind !== "index") return score;
  if (anchor) hit[1] = `${title} > ${anchor.slice(1).replace("-", " ")}`;
  const lesson = /^\d/.test(name) ? parseInt(name) : 100;
  return score - lesson / 1000;
};
