// @ts-check
"use strict";

const TOKEN = /\(\*|\*\)|"[^"]*"|#?\b\d+\b|#\(\)|#?[\p{L}_][\p{L}\d_']*/gu;
const KEYWORD = /^(let|rec|in|t?fun|if|then|else|match|with|end|try|do|fork|Fork|yield|pick|assert|(un)?fold|(un)?pack|type|import|hole|Definition|λ|Λ)$/;
const CONSTANT = /^(#|\d|(true|false|None|NONE)$)/;

/** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
const all = (root, selector) => Array.from(root.querySelectorAll(selector));

/** Colours a listing. It only ever makes text nodes and spans.
 * @param {HTMLElement} listing */
function colour(listing) {
  let openComments = 0;
  for (const line of all(listing, ".line")) {
    if (line.classList.contains("after-gap")) openComments = 0;
    const [code] = all(line, "code");
    const text = code.textContent ?? "";
    let done = 0;
    /** @type {(end: number, kind: string) => void} */
    const emit = (end, kind) => {
      const piece = code.appendChild(document.createElement("span"));
      piece.className = openComments > 0 ? "comment" : kind;
      piece.textContent = text.slice(done, end);
      done = end;
    };
    code.textContent = "";
    for (const { 0: token, index } of text.matchAll(TOKEN)) {
      emit(index, "");
      if (token === "(*") openComments += 1;
      emit(index + token.length, KEYWORD.test(token) ? "keyword" : CONSTANT.test(token) ? "constant" : "");
      if (token === "*)" && openComments > 0) openComments -= 1;
    }
    emit(text.length, "");
  }
}

/** Marks the characters `from` to `to` of a coloured line.
 * @type {(line: HTMLElement, from: number, to: number) => void} */
function mark(line, from, to) {
  const range = new Range();
  let offset = 0;
  for (const { firstChild: text } of all(line, "span")) {
    if (!(text instanceof Text)) continue;
    if (offset <= from && from < offset + text.length) range.setStart(text, from - offset);
    if (offset < to && to <= offset + text.length) range.setEnd(text, to - offset);
    offset += text.length;
  }
  CSS.highlights?.set("cited", new Highlight(range));
}

/** Scrolls `pane`, and not the page, until `item` is well inside it.
 * @type {(pane: HTMLElement, item: HTMLElement) => void} */
function reveal(pane, item) {
  const [outer, inner] = [pane.getBoundingClientRect(), item.getBoundingClientRect()];
  const margin = 66;
  pane.scrollTop += Math.min(0, inner.top - outer.top - margin) + Math.max(0, inner.bottom - outer.bottom + margin);
  pane.scrollLeft += Math.min(0, inner.left - outer.left) + Math.max(0, inner.right - outer.right);
}

/** Steps through one schedule. */
class Player {
  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.steps = all(root, ".step");
    this.listings = all(root, ".code");
    this.position = 0;
    const lanes = all(root, ".heads span:not(.minor)").length;
    root.classList.toggle("narrow", lanes < 2);
    root.classList.toggle("wide", lanes > 2);
    this.steps.forEach((step, index) => step.addEventListener("click", () => this.show(index)));
    this.part(".back").addEventListener("click", () => this.move(-1));
    this.part(".forward").addEventListener("click", () => this.move(1));
    this.part("input").addEventListener("change", () => {
      this.part(".schedule").classList.toggle("all");
      this.show(this.visible().findLast((index) => index <= this.position) ?? this.visible()[0]);
    });
    root.addEventListener("pointerdown", () => (active = this));
    new ResizeObserver(() => this.drawMessages()).observe(this.part("ol"));
    if (this.visible().length === 0) this.part("input").click();
    this.move(Infinity);
  }

  /** @param {string} selector */
  part(selector) {
    return all(this.root, selector)[0];
  }

  /** The indices of the steps on show. */
  visible() {
    const showsAll = this.part(".schedule").classList.contains("all");
    return [...this.steps.keys()].filter((index) => showsAll || !this.steps[index].classList.contains("minor"));
  }

  /** @param {number} distance */
  move(distance) {
    const visible = this.visible();
    const target = visible.indexOf(this.position) + distance;
    this.show(visible[Math.max(0, Math.min(visible.length - 1, target))]);
  }

  /** @param {number} position */
  show(position) {
    const step = this.steps[position];
    if (!step) return;
    this.position = position;
    for (const old of all(this.root, ".current, .lit, .changed")) old.classList.remove("current", "lit", "changed");
    step.classList.add("current");
    reveal(this.part(".lanes"), all(step, "div")[0]);

    const visible = this.visible();
    const count = visible.indexOf(position) + 1;
    this.part("output").textContent = `step ${count} of ${visible.length}`;
    this.part(".back").toggleAttribute("disabled", count === 1);
    this.part(".forward").toggleAttribute("disabled", count === visible.length);

    CSS.highlights?.clear();
    const listing = this.listings[Number(step.dataset.listing)];
    const [line] = listing ? all(listing, `[data-number="${step.dataset.line}"]`) : [];
    if (line) {
      line.classList.add("lit");
      mark(line, Number(step.dataset.from), Number(step.dataset.to));
      reveal(listing, line);
    }
    this.showCells(step);
  }

  /** Shows each cell as it is after `current`. A crash keeps only the durable ones.
   * @param {HTMLElement} current */
  showCells(current) {
    /** @type {Map<string | undefined, string | undefined>} */
    const values = new Map();
    const cells = all(this.root, ".cell");
    for (const step of this.steps.slice(0, this.position + 1)) {
      if (step.classList.contains("restart")) {
        cells.filter((cell) => !cell.closest("[data-durable]")).forEach((cell) => values.delete(cell.dataset.cell));
      }
      for (const { dataset } of all(step, "data")) values.set(dataset.cell, dataset.value);
    }
    const changed = all(current, "data").map((change) => change.dataset.cell);
    for (const cell of cells) {
      const value = values.get(cell.dataset.cell);
      cell.hidden = value === undefined;
      cell.classList.toggle("changed", changed.includes(cell.dataset.cell));
      all(cell, "code")[0].textContent = value ?? "";
    }
  }

  /** An arrow from each message's `send` to the `recv` that got it. */
  drawMessages() {
    const namespace = "http://www.w3.org/2000/svg";
    const list = this.part("ol");
    const canvas = list.querySelector("svg") ?? list.appendChild(document.createElementNS(namespace, "svg"));
    canvas.replaceChildren();
    const origin = list.getBoundingClientRect();
    for (const receipt of all(list, "[data-sent-by]")) {
      const sending = this.steps[Number(receipt.dataset.sentBy)];
      const [from, to] = [sending, receipt].map((step) => all(step, "code")[0].getBoundingClientRect());
      if (from.width === 0 || to.width === 0) continue;
      const direction = Math.sign(Number(receipt.dataset.lane) - Number(sending.dataset.lane));
      const x1 = (direction < 0 ? from.left - 5 : from.right + 5) - origin.left;
      const x2 = (direction > 0 ? to.left - 5 : to.right + 5) - origin.left;
      const [y1, y2] = [from, to].map((box) => box.top + box.height / 2 - origin.top);
      const [leave, arrive] = [direction < 0 ? -1 : 1, direction > 0 ? -1 : 1];
      const curve = `M${x1} ${y1} C${x1 + 45 * leave} ${y1} ${x2 + 45 * arrive} ${y2} ${x2} ${y2}`;
      const head = `m${6 * arrive} -4 L${x2} ${y2} l${6 * arrive} 4`;
      canvas.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", `${curve} ${head}`);
    }
  }
}

/** The schedule that the keys move.
 * @type {Player | undefined} */
let active;
/** @type {Map<HTMLElement, Player>} */
const players = new Map();

/** Brings to life what has come into view, so that a large suite opens at once.
 * @param {ParentNode} root */
function start(root) {
  const isOpen = (/** @type {HTMLElement} */ element) => !element.closest("details:not([open])");
  all(root, ".code").filter(isOpen).forEach(colour);
  const panes = all(root, ".player").filter(isOpen);
  for (const pane of panes) {
    if (!players.has(pane)) players.set(pane, new Player(pane));
  }
  active = players.get(panes[0]) ?? active;
  active?.move(0);
}

start(document);
for (const row of all(document, "details")) row.addEventListener("toggle", () => start(row));

/** @type {Record<string, number>} */
const MOVES = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity };
document.addEventListener("keydown", (event) => {
  const distance = MOVES[event.key];
  const isModified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!distance || isModified || !active || active.root.closest("details:not([open])")) return;
  event.preventDefault();
  active.move(distance);
});
