// The class browser. Children are fetched when a class is unfolded, so size does not matter.

import { element, failure, note, number, table } from "./dom.js";
import { picture } from "./picture.js";

export async function classesPanel(knowledge) {
  const details = element("div", { className: "details" }, note("Click a class to see its ancestors and axioms."));
  let selected = null;

  async function describe(entry) {
    selected = entry;
    const content = await knowledge.work("describe", { iri: entry.iri }).then(
      (about) => [picture(about.picture), about.axioms.rows.length ? table(about.axioms) : ""],
      (error) => [failure(error)]);
    if (selected !== entry) return;
    details.replaceChildren(element("h3", {}, entry.label || entry.short), note(entry.iri), ...content);
  }

  function item(entry) {
    const name = element("button", { type: "button", className: "link", onclick: () => describe(entry) },
      entry.label || entry.short, entry.label && element("span", { className: "origin" }, entry.short));
    if (!entry.children) return element("li", { className: "leaf" }, name);
    const branch = element("details", {}, element("summary", {}, name));
    const unfold = async () => branch.append(await list({ under: entry.iri }));
    branch.addEventListener("toggle", unfold, { once: true });
    return element("li", {}, branch);
  }

  async function list(parameters) {
    const { classes, total } = await knowledge.lookUp("classes", parameters);
    const hidden = total - classes.length;
    return element("ul", {}, classes.map(item),
      hidden > 0 && element("li", {}, note(`and ${number(hidden)} more; search to find them`)),
      total === 0 && element("li", {}, note("No classes.")));
  }

  const tree = element("div", { className: "tree" }, await list({}));
  const search = element("input", { type: "search", id: "search", placeholder: "Search the classes" });
  search.oninput = async () => {
    const text = search.value;
    const found = await list({ search: text }).catch(failure);
    if (text === search.value) tree.replaceChildren(found);
  };
  return element("div", { className: "split" }, element("div", {}, search, tree), details);
}
