// Completion of the name or path step before the cursor.

import { element } from "./dom.js";

// A label that several entities share cannot be the spelling, but it is what the user typed.
const hint = ({ spelling, short, label, kind }) => (spelling === short ? label || kind : short);

export function attachCompletion(input, list, lookUp) {
  let offered = [];
  let active = -1;
  let turn = 0;

  function render() {
    list.hidden = offered.length === 0;
    input.ariaExpanded = String(!list.hidden);
    list.replaceChildren(...offered.map((offer, index) =>
      element("li", { role: "option", ariaSelected: String(index === active), onmousedown: (e) => accept(e, index) },
        offer.spelling,
        element("span", { className: "origin" }, hint(offer)))));
  }

  function close() {
    turn += 1;
    offered = [];
    render();
  }

  function accept(event, index) {
    event.preventDefault();
    const { spelling, start, end } = offered[index];
    input.setRangeText(spelling, start, end, "end");
    close();
  }

  input.addEventListener("input", async () => {
    close();
    const mine = turn;
    const end = input.selectionStart;
    const { typed, completions } = await lookUp(input.value.slice(0, end));
    if (mine !== turn) return;
    offered = completions.map((offer) => ({ ...offer, start: end - typed.length, end }));
    active = -1;
    render();
  });

  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (offered.length && step) {
      event.preventDefault();
      active = Math.min(Math.max(active + step, 0), offered.length - 1);
      render();
    } else if (offered.length && (event.key === "Tab" || (event.key === "Enter" && active >= 0))) {
      accept(event, Math.max(active, 0));
    } else if (event.key === "Enter" || event.key === "Escape") {
      close();
    }
  });
  input.addEventListener("blur", close);
}
