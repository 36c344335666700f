// Fit equations and tables to the width of the page, and mark whatever still has to scroll.
//
// MathJax 3 breaks no lines. So a formula that is too wide is cut into the symbols that MathJax has
// already drawn, and copies of those are set again in lines, as TeX sets a paragraph: each break has
// a penalty, and the cheapest set of breaks wins. The TeX is not touched, nor what a screen reader reads.
window.bookIsFitted = (() => {
  const BOXES = "div.math > mjx-container, .tied, .bd-table, .pst-scrollable-table-container, pre";
  const SCALES = [1, 0.92, 0.84, 0.76, 0.7]; // of the type's size, in the order of trial
  const TABLE_SCALES = [1, 0.92, 0.84];
  const INDENT = 1; // em, of a line that continues a statement
  const PENALTY = { statement: 1, relation: 10, comma: 20, sum: 30, product: 45, factor: 70, unit: 90 };
  const PER_BRACKET = 60; // more, for each pair of brackets that a break is inside
  const PER_SCALE = 400; // for smaller type, so that 8% smaller is as bad as a break in a sum

  const is = (node, tag) => node?.localName === `mjx-${tag}`;
  const widthOf = (node) => node.getBoundingClientRect().width;
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;

  /** The character of an operator, even if it is enlarged or has an exponent. */
  function sign(node) {
    while (is(node, "texatom") || is(node, "msup")) node = node.firstElementChild;
    const code = is(node, "mo") && node.querySelector("[class*=mjx-c]")?.className.match(/mjx-c(\w+)/);
    return code ? String.fromCodePoint(parseInt(code[1], 16)) : "";
  }
  const opens = (node) => /[([{]/.test(sign(node));
  const closes = (node) => /[)\]}]/.test(sign(node));
  const gap = (node) => (is(node, "mstyle") && node.childElementCount === 1
    && parseFloat(node.querySelector(":scope > mjx-mspace")?.style.width)) || 0;

  /** A formula's statements, each a list of symbols. Rows, pairs of columns and \quad part them. */
  function statements(nodes) {
    nodes = nodes.filter((node) => !is(node, "tstrut"));
    if (is(nodes[0], "mtable") && nodes.slice(1).every((node) => /[.,]/.test(sign(node)))) {
      const pairs = [...nodes[0].querySelector("mjx-itable").children].flatMap((row) =>
        [...row.children].flatMap((cell, k) =>
          k % 2 ? [] : [[...cell.children, ...(cell.nextElementSibling?.children ?? [])]]));
      const found = pairs.flatMap(statements);
      found.at(-1).push(...nodes.slice(1));
      return found;
    }
    const found = [[]];
    for (const node of nodes) {
      if (gap(node) >= 1) found.push(Object.assign([], { mayFollow: found.at(-1).length > 0 }));
      else if (is(node, "mrow") && !node.querySelector("mjx-mtable")) found.at(-1).push(...opened(node));
      else if (!is(node, "mi") || node.childElementCount) found.at(-1).push(node);
    }
    return found.filter((statement) => statement.length);
  }

  /** What stands between \left and \right, with those two. */
  const opened = (row) => [...row.children].flatMap((node) =>
    is(node, "mrow") && !node.querySelector("mjx-mtable") ? opened(node) : [node]);

  /** The kind of break that may come between two symbols, if any may. */
  function kindOfBreak(before, node, after) {
    if (/[=≈<>≤≥→⇒⟹⇌∝≡]/.test(sign(node))) return "relation";
    if (/[,;:]/.test(sign(before))) return "comma";
    if (node.getAttribute("space") === "3" && /[+−±]/.test(sign(node))) return "sum";
    if (/[×⋅]/.test(sign(node))) return "product";
    const ends = closes(before) || is(before, "mfrac");
    if (ends && [node, gap(node) && after].some((n) => n && (opens(n) || is(n, "mfrac")))) return "factor";
    if (is(node, "mtext") && !opens(before) && node.querySelector(".mjx-cA0:first-child")) return "unit";
  }

  /** Each symbol, with its width in em and the penalty for starting a line with it. */
  function measure(math) {
    const em = parseFloat(getComputedStyle(math).fontSize);
    return statements([...math.children]).flatMap((statement) => {
      const continues = /[=≈+−×]/.test(sign(statement[0])) && !statement.mayFollow;
      let depth = 0;
      return statement.map((node, k) => {
        const kind = k ? kindOfBreak(statement[k - 1], node, statement[k + 1]) : "statement";
        const penalty = kind ? PENALTY[kind] + PER_BRACKET * Math.max(depth, 0) : Infinity;
        depth += opens(node) - closes(node);
        const space = k || !statement.mayFollow ? parseFloat(getComputedStyle(node).marginLeft) / em : 1;
        const mustBreak = !k && !statement.mayFollow;
        return { node, space, width: widthOf(node) / em, penalty, mustBreak, indent: k || continues ? INDENT : 0 };
      });
    });
  }

  /** The cheapest lines that fit in `room` em, by dynamic programming, or undefined if none do. */
  function setLines(symbols, room) {
    const best = [{ cost: 0, lines: [] }]; // best[k] sets the first k symbols
    for (let end = 1; end <= symbols.length; end++) {
      let width = 0, holdsTwo = false;
      for (let start = end - 1; start >= 0; start--) {
        const first = symbols[start];
        const spare = room - (width += first.width) - first.indent;
        // A statement that is broken shares no line with another. Of equal breaks, take the latest.
        const isWhole = first.penalty === PENALTY.statement && (symbols[end]?.penalty ?? 1) === PENALTY.statement;
        const cost = best[start]?.cost + first.penalty + (end < symbols.length ? (spare / room) ** 2 : 0);
        if (spare >= 0 && (isWhole || !holdsTwo) && cost < (best[end]?.cost ?? Infinity)) {
          best[end] = { cost, lines: [...best[start].lines, symbols.slice(start, end)] };
        }
        if (first.mustBreak) break;
        holdsTwo ||= first.penalty === PENALTY.statement;
        width += first.space;
      }
    }
    return best[symbols.length];
  }

  function draw(math, lines, scale) {
    const broken = document.createElement("span");
    broken.className = "bd-lines";
    broken.style.fontSize = `${scale}em`;
    for (const symbols of lines) {
      const line = broken.appendChild(math.cloneNode(false));
      symbols.forEach(({ node, space, indent }, k) => {
        const startsLine = !k && math.hasAttribute("display");
        line.appendChild(node.cloneNode(true)).style.marginLeft = `${startsLine ? indent : space}em`;
      });
    }
    return broken;
  }

  /** Measures a formula that is too wide for `room` pixels. Returns a function that breaks it. */
  function planFormula(math, room) {
    const symbols = measure(math);
    const em = parseFloat(getComputedStyle(math).fontSize);
    const trials = SCALES.map((scale) => ({ scale, ...setLines(symbols, (room - 3) / (em * scale)) }));
    const cost = (trial) => trial.cost + PER_SCALE * (1 - trial.scale);
    const [best] = trials.filter((trial) => trial.lines).sort((a, b) => cost(a) - cost(b));
    return () => best && math.before(draw(math, best.lines, best.scale));
  }

  function restoreTable(box) {
    for (const property of ["zoom", "--bd-cell-padding"]) box.querySelector("table")?.style.removeProperty(property);
  }

  /** Closer columns, and then smaller type. A table that must scroll anyway is left as it was. */
  function shrinkTable(box) {
    const { style } = box.querySelector("table");
    style.setProperty("--bd-cell-padding", "0.27em");
    for (const scale of TABLE_SCALES) {
      style.zoom = scale;
      if (!overflows(box)) return;
    }
    restoreTable(box);
  }

  /** Measures a box. Returns a function that fits it: to measure all, and then change all, is quicker. */
  function plan(box) {
    if (box.querySelector("table")) return overflows(box) ? () => shrinkTable(box) : undefined;
    const math = box.querySelector("mjx-math");
    if (!math || !overflows(box)) return;
    if (box.matches(".tied")) return planFormula(math, box.clientWidth - (box.scrollWidth - widthOf(math)));
    // An equation takes its number's room, and the number goes below it.
    const room = box.parentElement.clientWidth;
    const mend = widthOf(math) > room - 1 ? planFormula(math, room) : undefined;
    return () => {
      box.parentElement.classList.add("bd-wide");
      mend?.();
    };
  }

  const markEnd = (box) =>
    box.classList.toggle("bd-more", box.scrollLeft + box.clientWidth < box.scrollWidth - 2);

  function fit(boxes) {
    for (const box of boxes) {
      box.querySelectorAll(".bd-lines").forEach((lines) => lines.remove());
      restoreTable(box);
      box.parentElement.classList.remove("bd-wide");
      box.classList.remove("bd-scrolls", "bd-more");
    }
    boxes.map(plan).forEach((change) => change?.());
    for (const box of boxes.filter(overflows)) {
      box.classList.add("bd-scrolls", "bd-more");
      box.onscroll = () => markEnd(box);
    }
  }

  // A box is fitted again when its surroundings change width, as when a fold opens or a phone turns.
  const widths = new WeakMap();
  const holder = (box) => box.parentElement.closest("p, div, li, dd, section");
  function fitChanged() {
    const boxes = [...document.querySelectorAll(`article :is(${BOXES})`)];
    const changed = boxes.filter((box) => widths.get(box) !== holder(box).clientWidth);
    fit(changed);
    changed.forEach((box) => widths.set(box, holder(box).clientWidth));
  }

  return (async () => {
    await new Promise((resolve) => addEventListener("load", resolve));
    await window.MathJax?.startup?.promise;
    document.body.getBoundingClientRect(); // which makes the browser ask for the formulas' fonts
    await document.fonts.ready;
    fitChanged();
    document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
    const later = () => requestAnimationFrame(fitChanged);
    new ResizeObserver(later).observe(document.body);
    addEventListener("input", later); // a slider may replace its table
  })();
})();
