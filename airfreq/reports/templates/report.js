// Sorting and filtering of tables, and the keys of a view. The page reads without any of it.
"use strict";
document.documentElement.classList.add("scripted");

const FEWEST_ROWS_TO_FILTER = 12;

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// The number in a cell such as "−1,200", "+3.5%" or "<1%", and NaN for a dash.
function numberIn(text) {
  return parseFloat(text.replace("−", "-").replaceAll(",", "").replace(/^<\d+/, "0"));
}

// Compares two rows by one column. Cells without a number come last in both directions.
function byColumn(place, numeric, sign) {
  return (first, second) => {
    const a = first.cells[place].textContent;
    const b = second.cells[place].textContent;
    if (!numeric) return sign * a.localeCompare(b, "en", { numeric: true });
    const x = numberIn(a);
    const y = numberIn(b);
    return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : sign * (x - y);
  };
}

function enliven(box) {
  const table = box.querySelector("table");
  const body = table.tBodies[0];
  const headers = [...table.tHead.rows[0].cells];
  const original = [...body.rows];
  const atFirst = original.filter((row) => !row.classList.contains("later")).length;
  const label = `Filter ${table.getAttribute("aria-label")}`;
  const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: label });
  const more = element("button", { className: "more" });
  let expanded = false;

  function refresh() {
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    let matches = 0;
    for (const row of body.rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
      if (!row.hidden) matches += 1;
      row.classList.toggle("later", !expanded && matches > atFirst);
    }
    more.hidden = matches > 0 && matches <= atFirst;
    more.disabled = matches === 0;
    more.textContent = expanded ? "Show fewer" : `Show all ${matches}`;
    if (matches === 0) more.textContent = "No row matches";
    box.classList.toggle("chosen", expanded || words.length > 0);
  }

  // A click sorts figures downwards and names upwards, a second reverses, and a third restores.
  function sortBy(header) {
    const numeric = header.classList.contains("n");
    const orders = numeric ? ["descending", "ascending"] : ["ascending", "descending"];
    const order = orders[orders.indexOf(header.getAttribute("aria-sort")) + 1];
    const rows = [...original];
    for (const other of headers) other.removeAttribute("aria-sort");
    if (order) {
      header.setAttribute("aria-sort", order);
      rows.sort(byColumn(header.cellIndex, numeric, order === "ascending" ? 1 : -1));
    }
    body.append(...rows);
    refresh();
  }

  if (original.length < 2) return;
  for (const header of headers) {
    header.replaceChildren(element("button", { textContent: header.textContent }));
    header.addEventListener("click", () => sortBy(header));
  }
  filter.addEventListener("input", refresh);
  more.addEventListener("click", () => {
    expanded = !expanded;
    refresh();
  });
  const long = original.length >= FEWEST_ROWS_TO_FILTER || atFirst < original.length;
  const listsRoutes = body.querySelector("a") && !box.classList.contains("stacked");
  if (long || listsRoutes) box.prepend(filter);
  box.querySelector(".scroll").after(more);
  refresh();
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".table").forEach(enliven);
});

// An open view takes the keyboard. Escape or a click beside it closes it, and gives that back.
let openedFrom = null;
document.addEventListener("click", (event) => {
  openedFrom = event.target.closest("main a") ?? openedFrom;
  if (event.target.matches("aside")) location.hash = "closed";
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && document.querySelector("aside:target")) location.hash = "closed";
});
window.addEventListener("hashchange", () => {
  const next = location.hash === "#closed" ? openedFrom : document.querySelector("aside:target a");
  next?.focus({ preventScroll: true });
});
