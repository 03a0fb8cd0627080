// The list of networks, and the view of one: where it sits, what is encrypted, and what it costs.
"use strict";

const ENCRYPTION_TEXTS = {
  none: () => "Traffic crosses every link in the clear.",
  "end-to-end": (names) => `Encrypted at ${names}. No link, and no router between them, sees cleartext.`,
  "point-to-point": (names) => `Encrypted on every link, and decrypted inside ${names}.`,
};

function partsOf(site, network) {
  const hosts = network.routers.map((router) => site.routerNamed.get(router.host));
  return [...hosts, ...network.links.flatMap((link) => site.linksOn(link.path))];
}

function networkList(site, map, editor) {
  const toRow = (network) => {
    const attributes = { href: viewAddress({ network: network.name }), ...hinting(map, partsOf(site, network)) };
    const title = [network.name, editor?.hasEdits(network.name) && badge("edited")];
    return row(
      "a",
      attributes,
      title,
      rate(network.reserved),
      `${plural(network.routers.length, "router")} \u00b7 ${protection(network)}`,
    );
  };
  const words = (network) => [network.name, ...network.tags, protection(network)];
  const advice = site.networks.length
    ? "Each with the bandwidth that it reserves."
    : "None yet. Add one to intent/networks, and run plan.";
  return [
    heading("Networks"),
    h("p.quiet", null, advice),
    filterable(site.networks, words, (found) => rows(found, toRow, 40), "Filter by name, tag or encryption"),
  ];
}

class NetworkView {
  /** `editor` is absent in a report. `view` may name one virtual router or link. */
  constructor(site, map, editor, view) {
    const placed = site.networkNamed.get(view.get("network"));
    const network = editor?.drafted(placed) ?? placed;
    Object.assign(this, { site, map, editor, placed, network, parts: partsOf(site, network) });
    this.router = network.routers.find((router) => router.name === view.get("router"));
    this.link = network.links.find((link) => link.ends.join(" ") === view.get("link"));
  }

  /** Draw the map, and return the panel's content. */
  show() {
    const chooser = this.editor?.chooser(this);
    this.#draw(chooser);
    const { name } = this.network;
    if (!this.router && !this.link) return [h("a.back", { href: "#networks" }, "\u2190 Networks"), this.#whole()];
    const back = h("a.back", { href: viewAddress({ network: name }) }, `\u2190 ${name}`);
    return [back, this.router ? this.#routerDetails() : this.#linkDetails(), chooser?.content()];
  }

  #address(guest) {
    return viewAddress({
      network: this.network.name,
      ...(guest.ends ? { link: guest.ends.join(" ") } : { router: guest.name }),
    });
  }

  #draw(chooser) {
    const { site, network } = this;
    const encrypted = network.encryption !== "none";
    const guests = new Map(this.parts.map((part) => [part, []]));
    for (const router of network.routers) guests.get(site.routerNamed.get(router.host)).push(router);
    for (const link of network.links) for (const part of site.linksOn(link.path)) guests.get(part).push(link);
    const crossed = new Set(network.links.flatMap((link) => link.path.map(routerOf)));

    const linkLook = (link, here) => {
      if (!here) return { classes: ["aside"] };
      const tip = () => [
        site.linkName(link),
        ...here.map((guest) => `${endsText(guest.ends)}: ${loadsText(guest.loads)}`),
        protection(network),
      ];
      return { classes: ["carries", encrypted && "encrypted", here.includes(this.link) && "chosen"], tip };
    };
    const routerLook = (router, here) => {
      const name = shortened(router.name, 18);
      const offer = chooser?.look(router);
      if (!here) {
        const classes = [crossed.has(router.name) ? "transit" : "aside", offer?.kind];
        return {
          classes,
          label: offer ? `${name}\n${offer.word}` : name,
          tip: offer?.tip ?? (() => [router.name, router.location]),
        };
      }
      const names = here.map((guest) => guest.name).join(" + ");
      const classes = [
        "host",
        here.some((guest) => guest.encrypts) && "encrypts",
        here.includes(this.router) && "chosen",
      ];
      return {
        classes,
        label: `${shortened(names, 18)}\non ${name}`,
        tip: () => [`${names} on ${router.name}`, router.location],
      };
    };
    const pick = (part) => {
      const guest = guests.get(part)?.[0];
      if (guest) location.hash = this.#address(guest);
      else if (part) chooser?.pick(part);
      else location.hash = viewAddress({ network: network.name });
    };
    this.map.show({
      look: (part) => (part.ends ? linkLook : routerLook)(part, guests.get(part)),
      pick,
      parts: this.parts,
    });
    legend([
      [legendSample("box.host"), "virtual router"],
      ...(encrypted ? [[legendSample("box.host", h("img", { src: LOCK, alt: "" })), "encrypts"]] : []),
      [legendSample("box.transit"), "passed through"],
      encrypted
        ? [legendSample("line.encrypted"), "encrypted link"]
        : [legendSample("line.clear"), "link in the clear"],
      ...(chooser?.legend() ?? []),
    ]);
  }

  #cost() {
    const { reserved } = this.network;
    const bound = this.network.lower_bound ?? this.placed.lower_bound;
    let verdict = "Working out the lower bound\u2026";
    if (this.editor?.problems(this.network.name).length) verdict = "The edited placement breaks a rule.";
    else if (bound === reserved) verdict = "Optimal: no placement reserves less.";
    else if (bound != null)
      verdict = `${percent(reserved / bound - 1)} above the bound. A cheaper placement may exist.`;
    const most = Math.max(reserved, bound ?? 0, 1);
    return section(
      "Cost",
      gauge("Bandwidth reserved", rate(reserved), reserved / most),
      gauge("Lower bound", bound == null ? "\u2026" : rate(bound), (bound ?? 0) / most),
      h("p.quiet", null, verdict),
    );
  }

  #whole() {
    const { site, network, placed } = this;
    const changed = (word, differs) => differs && badge(word);
    const routerRow = (router, index) => {
      const host = site.routerNamed.get(router.host);
      const title = [
        router.name,
        beside(`on ${host.name}`),
        changed("moved", placed.routers[index].host !== host.name),
      ];
      const note = [
        host.location,
        router.subnets.length ? plural(router.subnets.length, "subnet") : "no subnets",
        router.encrypts && "encrypts",
      ];
      const attributes = {
        href: this.#address(router),
        "data-key": `router ${router.name}`,
        ...hinting(this.map, [host]),
      };
      return row("a", attributes, title, rate(router.load), note.filter(Boolean).join(" \u00b7 "));
    };
    const linkRow = (link, index) => {
      const title = [
        endsText(link.ends),
        changed("rerouted", link.path.length > 0 && String(placed.links[index].path) !== String(link.path)),
      ];
      const attributes = {
        href: this.#address(link),
        "data-key": `link ${link.ends}`,
        ...hinting(this.map, site.linksOn(link.path)),
      };
      return row("a", attributes, title, loadsText(link.loads), pathText(link.path) || "no path");
    };
    const encrypting = new Intl.ListFormat("en-GB").format(
      network.routers.filter((router) => router.encrypts).map((router) => router.name),
    );
    return [
      heading(network.name),
      chips(
        protection(network),
        network.tags.map((tag) => `tag:${tag}`),
        network.movable && "movable",
      ),
      h(
        "p",
        null,
        ENCRYPTION_TEXTS[network.encryption](encrypting),
        network.isolated_from.length > 0 && ` Isolated from ${network.isolated_from.join(", ")}.`,
      ),
      this.#cost(),
      section(this.editor ? "Routers: choose one to move it" : "Routers", rows(network.routers, routerRow)),
      network.links.length > 0 &&
        section(this.editor ? "Links: choose one to reroute it" : "Links", rows(network.links, linkRow)),
    ];
  }

  #routerDetails() {
    const { router } = this;
    const subnet = ({ prefix, vlan, port }) =>
      h("div", null, prefix, beside(port ? `port ${port}` : vlan && `VLAN ${vlan}`));
    return [
      heading(router.name),
      facts(
        ["Host", h("a", { href: viewAddress({ router: router.host }), "data-key": "host" }, router.host)],
        ["Reserves", `${rate(router.load)}${router.encrypts ? ", with encryption" : ""}`],
        router.location && ["Must be in", router.location],
        router.pinned && ["Pinned to", router.pinned],
        router.subnets.length > 0 && ["Subnets", router.subnets.map(subnet)],
      ),
    ];
  }

  #linkDetails() {
    const { link } = this;
    const limit = link.max_latency == null ? "" : `, of at most ${delay(link.max_latency)}`;
    return [
      heading(endsText(link.ends)),
      facts(
        ["Path", link.path.join(" \u2192 ") || "none"],
        ["Reserves", `${loadsText(link.loads)} on each link`],
        ["Latency", delay(link.latency) + limit],
        ["Traffic", protection(this.network)],
      ),
    ];
  }
}
