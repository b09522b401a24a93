// Marks what the chosen step cites. Folding and following citations need no script.
"use strict";
const LISTED = 30;
const panel = document.getElementById("cited");
let marked = [];

function mark(element, kind) {
  element.classList.add(kind);
  marked.push(element);
}

// A fact of an attack also has a box in the graph, and arrows into it.
function markFact(step, kind) {
  mark(step, kind);
  const box = document.getElementById(`box-${step.id}`);
  if (box) mark(box, kind);
}

function choose(step) {
  if (step?.classList.contains("chosen")) return;
  for (const element of marked) element.classList.remove("chosen", "cited", "holds-cited");
  marked = [];
  panel.replaceChildren();
  if (!step) return;
  markFact(step, "chosen");
  for (const arrow of document.querySelectorAll(`path[data-to="${step.id}"]`)) mark(arrow, "chosen");
  const cited = (step.dataset.cites?.split(" ") ?? []).map((id) => document.getElementById(id));
  for (const fact of cited) {
    markFact(fact, "cited");
    for (let fold = fact; (fold = fold.parentElement.closest("details")); ) mark(fold, "holds-cited");
  }
  if (cited.length) list(cited);
  if (step.closest(".source")) {
    for (const user of document.querySelectorAll(`.row[data-cites~="${step.id}"]`)) mark(user, "cited");
  }
  reveal(cited.find((fact) => fact.closest(".source")));
}

// A source that stands beside its chart scrolls by itself, and the page stays where it is.
function reveal(line) {
  const pane = line?.closest(".source");
  if (!pane) return;
  const [inner, outer] = [line, pane].map((each) => each.getBoundingClientRect());
  const bottom = Math.min(outer.bottom, innerHeight - panel.offsetHeight);
  if (inner.top < outer.top || inner.bottom > bottom) pane.scrollTop += inner.top - (outer.top + bottom) / 2;
}

// The cited facts may be far away, or folded.
function list(cited) {
  const add = (name, text) => {
    panel.appendChild(document.createElement(name)).textContent = text;
  };
  add("b", "The chosen step cites:");
  for (const fact of cited.slice(0, LISTED)) {
    const copy = fact.cloneNode(true);
    copy.querySelector(".place")?.remove();
    add("div", copy.textContent);
  }
  if (cited.length > LISTED) add("div", `and ${cited.length - LISTED} more`);
}

function stepOf(element) {
  const box = element.closest?.("svg a");
  return box ? document.getElementById(box.id.slice("box-".length)) : element.closest?.(".step");
}

function isFolded(line) {
  const inside = line.matches("summary") ? line.parentElement : line;
  return inside.parentElement.closest("details:not([open])");
}

function move(from, by) {
  const lines = [...document.querySelectorAll(".step, summary")];
  let at = lines.indexOf(from) + by;
  while (lines[at] && isFolded(lines[at])) at += by;
  const line = lines[at];
  (line?.matches("summary") ? line : line?.querySelector(".label"))?.focus();
}

function chooseTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target?.matches(".step")) return;
  for (let fold; (fold = isFolded(target)); ) fold.open = true;
  target.querySelector(".label").focus();
  choose(target);
}

// The mouse chooses on its click: a panel that opened sooner could come between it and a link.
document.addEventListener("focusin", ({ target }) => {
  if (target.matches(":focus-visible") && stepOf(target)) choose(stepOf(target));
});
document.addEventListener("click", (event) => {
  const { target } = event;
  if (target.matches("button")) {
    for (const fold of target.closest("section").querySelectorAll("details.case")) {
      fold.open = target.value === "open";
    }
  }
  const step = stepOf(target);
  if (!step) return;
  if (target.closest("a")?.hash === location.hash) setTimeout(chooseTarget); // no hashchange follows
  if (target.closest("svg")) event.preventDefault(); // stay at the graph
  else if (!target.closest("a, summary") && getSelection().isCollapsed) {
    step.querySelector(".label").focus({ preventScroll: true });
    step.scrollIntoView({ block: "nearest" }); // clear of the panel
  }
  choose(step);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") choose(null);
  const line = event.target.closest(".step, summary");
  if (!line || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const fold = line.closest("details");
  if (event.key === "ArrowDown") move(line, 1);
  else if (event.key === "ArrowUp") move(line, -1);
  else if (event.key === "ArrowRight" && line.matches("summary")) fold.open = true;
  else if (event.key === "ArrowLeft" && fold?.open) {
    fold.open = false;
    fold.firstElementChild.focus();
  } else return;
  event.preventDefault();
});
for (const name of ["load", "hashchange"]) addEventListener(name, chooseTarget);
for (const controls of document.querySelectorAll(".controls")) controls.hidden = false;
document.body.classList.add("scripted");
for (const goal of document.querySelectorAll("svg .goal")) {
  const frame = goal.closest(".scroll"); // a wide graph starts at its goal
  const { x, width } = goal.getBoundingClientRect();
  frame.scrollLeft += x + (width - innerWidth) / 2;
}
