// Search SECTIONS, which passages.py writes. A result is a section, and opens at its best paragraph.
(() => {
  const SHOWN = 40; // results
  const EXCERPT = 36; // words
  const WEIGHT = { name: 30, heading: 20, defined: 12, phrase: 3, words: 1 };
  const APPENDIX = 0.5; // of the score that a chapter would have
  const IGNORED = new Set("a an the of for in to and on is are what how does do s".split(" "));
  /** Both the query and the book are put in one spelling, which is nobody's. */
  const SPELLINGS = [
    [/(?<=\w{3})our/, "or"], // vapour
    [/(?<=\w\w[iy])s(?=e|ing|ation|abl)/, "z"], // optimise, analyse
    [/(?<=\w[tb])re(?=s?$)/, "er"], // litre, fibre
    [/sulph/, "sulf"],
    [/ll/g, "l"], // modelling, distill
    [/programme/, "program"],
    [/aluminium/, "aluminum"],
    [/^grey/, "gray"],
    [/^gauge/, "gage"],
    [/^figures?$/, "fig"],
    [/^eqn?s?$/, "equation"],
    [/(?<=\w{3})(ies|y|ing|ed|es|e|(?<!s)s)$/, ""], // the endings of a word's forms
  ];

  const stems = new Map();
  function stem(word) {
    if (!stems.has(word)) stems.set(word, SPELLINGS.reduce((w, rule) => w.replace(...rule), word));
    return stems.get(word);
  }
  const terms = (text) =>
    (text.replace(/\\[a-zA-Z]+/g, " ").normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()
      .match(/\d+(?:\.\d+)*(?!\p{L})|[\p{L}\d]+/gu) ?? []).filter((word) => !IGNORED.has(word)).map(stem);
  const key = (text) => ` ${terms(text).join(" ")} `;

  function search(query) {
    const words = terms(query).map((word) => ` ${word} `), phrase = key(query);
    const share = (text) => words.filter((word) => text.includes(word)).length / words.length;
    const results = SECTIONS.flatMap((section) => {
      const heading = key(`${section.number} ${section.heading}`);
      const passages = section.passages.map(([anchor, text, name, bold]) => {
        const keyed = key(text);
        const score = WEIGHT.name * (key(name) === phrase) + WEIGHT.defined * bold.map(key).includes(phrase)
          + WEIGHT.phrase * keyed.includes(phrase) + WEIGHT.words * share(keyed) ** 3;
        return { anchor, text, keyed, score };
      });
      const all = heading + passages.map((passage) => passage.keyed).join("");
      if (!words.length || share(all + key(section.chapter)) < 1 || share(all) === 0) return [];
      const best = passages.reduce((a, b) => (b.score > a.score ? b : a), { score: -1, text: "" });
      const mentions = passages.filter((passage) => passage.keyed.includes(phrase)).length;
      const inHeading = heading.includes(phrase) ? 1 : share(heading) ** 3 / 4;
      const score = best.score + WEIGHT.heading * inHeading + WEIGHT.phrase * Math.log1p(mentions);
      const anchor = inHeading === 1 || !best.anchor ? section.anchor : best.anchor;
      return [{ section, anchor, text: best.text, score: score * (section.number ? 1 : APPENDIX) }];
    });
    return results.sort((a, b) => b.score - a.score);
  }

  const element = (name, properties) => Object.assign(document.createElement(name), properties);

  /** The words around the first that matches, with the matches marked. A formula is one word. */
  function excerpt(text, query) {
    const words = text.match(/(?:\\\(.*?\\\)|\S)+/g) ?? [], wanted = terms(query);
    const matches = (word) => !word.includes("\\(") && terms(word).some((term) => wanted.includes(term));
    const start = Math.max(0, Math.min(words.findIndex(matches) - EXCERPT / 3, words.length - EXCERPT));
    const paragraph = element("p", { textContent: start ? "… " : "" });
    for (const word of words.slice(start, start + EXCERPT)) {
      paragraph.append(matches(word) ? element("mark", { textContent: word }) : word, " ");
    }
    if (start + EXCERPT < words.length) paragraph.append("…");
    return paragraph;
  }

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const results = search(query);
  const list = element("ol");
  for (const { section, anchor, text } of results.slice(0, SHOWN)) {
    const title = `${section.number} ${section.heading}`;
    list.appendChild(element("li")).append(
      element("small", { textContent: section.chapter }),
      element("a", { href: `${section.page}.html#${anchor}`, textContent: title }),
      excerpt(text, query),
    );
  }
  const count = results.length > SHOWN ? `The best ${SHOWN} of ${results.length} sections.`
    : ["No section has all of those words.", "One section."][results.length] ?? `${results.length} sections.`;
  document.querySelectorAll("input[name=q]").forEach((input) => (input.value = query));
  if (query.trim()) document.getElementById("search-results").append(element("p", { textContent: count }), list);
})();
