// The hosts that a virtual router could move to, and the paths that a virtual link could take.
"use strict";

// For the map, where a rule has room for one short word.
const RULE_WORDS = {
  "access port": "access",
  "in service": "out",
  max_flows: "flows",
  "pinned host": "pinned",
  routing: "no path",
  "separate hosts": "taken",
  throughput: "full",
  "unique VLAN": "VLAN",
};

const reasonText = ({ rule, text }) => (rule === "routing" ? text : `${text} (rule: ${rule})`);
const fits = (choice) => choice.reasons.length === 0;

class Chooser {
  /** `choices` is null until the server has answered. */
  constructor(view, choices, choose) {
    Object.assign(this, { view, site: view.site, choices, choose });
  }

  look() {}

  pick() {}

  legend() {
    return [];
  }

  /** Those that break a rule can be chosen too: a swap passes through such a state. */
  choiceRow(choice, { key, title, note, parts, current }) {
    const { view } = this;
    const comparable = choice.reserved != null && !view.editor.problems(view.network.name).length;
    const cost = comparable
      ? rateChange(choice.reserved - view.network.reserved)
      : choice.reserved != null && rate(choice.reserved);
    const attributes = {
      type: "button",
      "data-key": `choice ${key}`,
      "aria-pressed": String(current),
      onclick: () => current || this.choose(choice),
      ...hinting(view.map, parts),
    };
    const mark = h(
      `span.mark.${fits(choice) ? "can" : "cannot"}`,
      { "aria-hidden": true },
      fits(choice) ? "\u2713" : "\u2715",
    );
    const reasons = choice.reasons.map((reason) => h("span", null, reasonText(reason)));
    return row(
      "button.choice",
      attributes,
      [mark, title],
      current ? "current" : cost,
      (note || reasons.length > 0) && [note, reasons],
    );
  }

  lists(noun, words, toRow) {
    if (!this.choices) return h("p.quiet", null, `Checking the ${noun}\u2026`);
    return filterable(this.choices, words, (found) => Chooser.#sections(noun, found, toRow), `Filter the ${noun}`);
  }

  static #sections(noun, choices, toRow) {
    const able = choices.filter(fits).sort((a, b) => a.reserved - b.reserved);
    const unable = choices.filter((choice) => !fits(choice)).sort((a, b) => a.reasons.length - b.reasons.length);
    const capital = noun[0].toUpperCase() + noun.slice(1);
    return [
      section(
        `${capital} that fit (${count(able.length)})`,
        able.length ? rows(able, toRow) : h("p.quiet", null, "None."),
      ),
      unable.length > 0 && section(`${capital} that do not (${count(unable.length)})`, rows(unable, toRow, 20)),
    ];
  }
}

class HostChooser extends Chooser {
  #byHost = new Map(this.choices?.map((choice) => [choice.host, choice]));

  look(router) {
    const choice = this.#byHost.get(router.name);
    if (!choice) return undefined;
    if (fits(choice)) {
      return {
        kind: "can",
        word: "\u2713 fits",
        tip: () => [router.name, `Click to move ${this.view.router.name} here`],
      };
    }
    const rule = choice.reasons[0].rule.split(",")[0];
    return {
      kind: "cannot",
      word: `\u2715 ${RULE_WORDS[rule] ?? rule}`,
      tip: () => [router.name, ...choice.reasons.map(reasonText)],
    };
  }

  pick(part) {
    if (this.#byHost.has(part.name)) this.choose(this.#byHost.get(part.name));
  }

  legend() {
    return [
      [legendSample("box.can", "\u2713"), "can host it"],
      [legendSample("box.cannot", "\u2715"), "cannot"],
    ];
  }

  content() {
    const words = ({ host }) => [host, this.site.routerNamed.get(host).location];
    return this.lists("hosts", words, (choice) => {
      const host = this.site.routerNamed.get(choice.host);
      const title = [host.name, host.location && beside(host.location)];
      return this.choiceRow(choice, {
        key: host.name,
        title,
        parts: [host],
        current: host.name === this.view.router.host,
      });
    });
  }
}

class PathChooser extends Chooser {
  content() {
    const toRow = (choice) =>
      this.choiceRow(choice, {
        key: choice.path,
        title: h("span", null, this.site.shortPath(choice.path).join(" \u2192 ")),
        note: `${plural(choice.path.length - 1, "link")} \u00b7 ${delay(choice.latency)}`,
        parts: this.site.linksOn(choice.path),
        current: String(choice.path) === String(this.view.link.path),
      });
    return [
      this.lists("paths", (choice) => choice.path, toRow),
      this.choices && section("Or write a path", this.#pathForm()),
    ];
  }

  #pathForm() {
    const value = this.site.shortPath(this.view.link.path).join(" ");
    const input = h("input", {
      type: "text",
      value,
      spellcheck: "false",
      "data-key": "path",
      "aria-label": "The path's routers, in order",
    });
    const submit = () => {
      const path = input.value.split(/[\s,>\u2192]+/).filter(Boolean);
      if (path.length) this.choose({ path });
    };
    input.onkeydown = (event) => event.key === "Enter" && submit();
    return [
      h("div.form", null, input, button("Use", submit)),
      h("p.quiet", null, "Write router:port where two links join the same routers."),
    ];
  }
}
