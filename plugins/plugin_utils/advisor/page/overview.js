// The overview: the load on the substrate, and the details of one router or link.
"use strict";

class Overview {
  constructor(site, map) {
    Object.assign(this, { site, map });
  }

  /** Draw the map, and return the panel's content. `chosen` is a router, a link or nothing. */
  show(chosen) {
    const near = new Set(chosen ? Overview.around(this.site, chosen) : []);
    const crowded = Boolean(chosen) && this.site.links.length > ROOMY_SITE_LINKS;
    const look = (part) => {
      const used = part.tenants.length > 0;
      const out = part.status !== "up";
      const classes = [used && `load-${loadStep(part.share)}`, out && "out", part === chosen && "chosen"];
      const state = out ? part.status : used && (part.share ? percent(part.share) : "transit");
      if (part.ends && crowded) classes.push(near.has(part) ? "near" : "faint");
      if (part.ends)
        return { classes, label: this.#hasRoomForLabel(part) && state ? state : undefined, tip: () => this.#tip(part) };
      const label = [shortened(part.name, 18), state].filter(Boolean).join("\n");
      return { classes: [...classes, near.has(part) && "named"], label, tip: () => this.#tip(part) };
    };
    this.map.show({ look, pick: (part) => (location.hash = part ? Overview.address(part) : "#overview") });
    const anyOut = [...this.site.routers, ...this.site.links].some((part) => part.status !== "up");
    legend([
      [[legendSample("box.unused"), legendSample("line.unused")], "unused"],
      ...(anyOut ? [[legendSample("box.out"), "out of service"]] : []),
      [null, "Capacity reserved:"],
      ...loadLegendEntries(),
    ]);
    if (!chosen) return this.#summary();
    return [
      h("a.back", { href: "#overview" }, "\u2190 Overview"),
      chosen.ends ? this.#link(chosen) : this.#router(chosen),
    ];
  }

  /** A router with its links and neighbours, or a link with its ends. */
  static around(site, part) {
    const links = part.links ?? [part];
    return [part, ...links, ...links.flatMap((link) => link.ends.map((port) => site.routerNamed.get(routerOf(port))))];
  }

  static address(part) {
    return viewAddress(part.ends ? { link: part.ends[0] } : { router: part.name });
  }

  #hasRoomForLabel(link) {
    const [near, far] = link.ends.map((port) => this.site.routerNamed.get(routerOf(port)));
    const roomy = Math.abs(near.x - far.x) > (near.width + far.width) / 2 + 36 || Math.abs(near.y - far.y) > 76;
    return link.status !== "up" || (roomy && this.site.links.length <= ROOMY_SITE_LINKS);
  }

  #name(part) {
    return part.ends ? this.site.linkName(part) : part.name;
  }

  #tip(part) {
    const networks = new Set(part.tenants.map((tenant) => tenant.network)).size;
    const load = `${percent(part.share)} of ${rate(part.bandwidth ?? part.throughput)}, ${plural(networks, "network")}`;
    return [this.#name(part), part.location, load];
  }

  #partRows(parts, shown) {
    const toRow = (part) => {
      const attributes = { href: Overview.address(part), ...hinting(this.map, [part]) };
      const title = [this.#name(part), part.location && beside(part.location)];
      return row(
        "a",
        attributes,
        title,
        part.status === "up" ? [bar(part.share), h("span.share", null, percent(part.share))] : part.status,
      );
    };
    return rows(parts, toRow, shown);
  }

  #summary() {
    const { routers, links, networks } = this.site;
    const busiest = (parts) => [...parts].sort((a, b) => b.share - a.share);
    const total = (parts, amount) => parts.reduce((sum, part) => sum + amount(part), 0);
    const totalGauge = (name, used, capacity) =>
      capacity > 0 && gauge(name, `${rate(used)} of ${rate(capacity)}`, used / capacity);
    const tile = (number, noun) => h("div", null, h("strong", null, count(number)), number === 1 ? noun : `${noun}s`);
    const out = [...routers, ...links].filter((part) => part.status !== "up");
    return [
      heading("Overview"),
      h(
        "div.tiles",
        null,
        tile(routers.length, "router"),
        tile(links.length, "link"),
        tile(networks.length, "network"),
      ),
      totalGauge(
        "Throughput",
        total(routers, (router) => router.used),
        total(routers, (router) => router.throughput),
      ),
      totalGauge(
        "Bandwidth",
        total(links, (link) => link.used[0] + link.used[1]),
        total(links, (link) => 2 * link.bandwidth),
      ),
      out.length > 0 && section("Out of service", this.#partRows(out, 4)),
      section("Busiest routers", this.#partRows(busiest(routers), 4)),
      links.length > 0 && section("Busiest links", this.#partRows(busiest(links), 4)),
    ];
  }

  #tenants(tenants, toRow) {
    const none = h("p.quiet", null, "No network uses it.");
    return section(`Tenants (${count(tenants.length)})`, tenants.length ? rows(tenants, toRow, 8) : none);
  }

  #router(router) {
    const toRow = ({ network, guest, flows }) => {
      const href = viewAddress({ network: network.name, ...(guest && { router: guest.name }) });
      const role = guest ? `hosts ${guest.name}${guest.encrypts ? ", which encrypts" : ""}` : "passes through";
      return row("a", { href }, network.name, guest && rate(guest.load), `${role} \u00b7 ${plural(flows, "flow")}`);
    };
    const byLoad = [...router.tenants].sort((a, b) => (b.guest?.load ?? 0) - (a.guest?.load ?? 0));
    return [
      heading(router.name),
      chips(
        router.location,
        router.crypto && "crypto",
        router.access && `access ${router.access}`,
        router.status !== "up" && router.status,
      ),
      gauge("Throughput", `${rate(router.used)} of ${rate(router.throughput)}`, router.share),
      router.max_flows
        ? gauge(
            "Flow table",
            `${count(router.flows)} of ${plural(router.max_flows, "flow")}`,
            router.flows / router.max_flows,
          )
        : gauge("Flow table", `${plural(router.flows, "flow")}, no limit`),
      this.#tenants(byLoad, toRow),
      section(`Links (${router.links.length})`, this.#partRows(router.links, 8)),
    ];
  }

  #link(link) {
    const names = link.ends.map(routerOf);
    const direction = (from) =>
      gauge(
        `${names[from]} \u2192 ${names[1 - from]}`,
        `${rate(link.used[from])} of ${rate(link.bandwidth)}`,
        link.used[from] / link.bandwidth,
      );
    const toRow = ({ network, guest }) => {
      const href = viewAddress({ network: network.name, link: guest.ends.join(" ") });
      const loads = guest.path.includes(link.ends[0]) ? guest.loads : [...guest.loads].reverse();
      return row(
        "a",
        { href },
        network.name,
        loadsText(loads),
        `${endsText(guest.ends)} \u00b7 ${protection(network)}`,
      );
    };
    return [
      heading(endsText(link.ends)),
      chips(link.ends, link.latency > 0 && delay(link.latency), `MTU ${link.mtu}`, link.status !== "up" && link.status),
      direction(0),
      direction(1),
      this.#tenants(
        [...link.tenants].sort((a, b) => Math.max(...b.guest.loads) - Math.max(...a.guest.loads)),
        toRow,
      ),
      section("Ends", this.#partRows(names.map((name) => this.site.routerNamed.get(name)))),
    ];
  }
}
