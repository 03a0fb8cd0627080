// The site's description, with the look-ups that the views need.
"use strict";

class Site {
  constructor(description) {
    Object.assign(this, description);
    this.routerNamed = new Map(this.routers.map((router) => [router.name, router]));
    this.networkNamed = new Map(this.networks.map((network) => [network.name, network]));
    this.linkAt = new Map(this.links.flatMap((link) => link.ends.map((port) => [port, link])));
    for (const router of this.routers) {
      Object.assign(router, { share: router.used / router.throughput, tenants: [], links: [] });
    }
    for (const link of this.links) {
      Object.assign(link, { share: Math.max(...link.used) / link.bandwidth, tenants: [] });
      for (const port of link.ends) this.routerNamed.get(routerOf(port)).links.push(link);
    }
    for (const network of this.networks) this.#addTenant(network);
  }

  /** The physical links of a written path. */
  linksOn(path) {
    return path
      .slice(0, -1)
      .map((port) => this.linkAt.get(port))
      .filter(Boolean);
  }

  hasParallel(link) {
    const [near, far] = link.ends.map(routerOf);
    const joinsBoth = (other) => other !== link && other.ends.some((port) => routerOf(port) === far);
    return this.routerNamed.get(near).links.some(joinsBoth);
  }

  /** A path by its routers, with a port only where two links join the same routers. */
  shortPath(path) {
    return path.map((step) =>
      this.linkAt.has(step) && !this.hasParallel(this.linkAt.get(step)) ? routerOf(step) : step,
    );
  }

  linkName(link) {
    return this.hasParallel(link) ? link.ends.join(" \u2013 ") : endsText(link.ends);
  }

  #addTenant(network) {
    for (const [host, flows] of network.flows) {
      const guest = network.routers.find((router) => router.host === host);
      this.routerNamed.get(host).tenants.push({ network, guest, flows });
    }
    for (const guest of network.links) {
      for (const link of this.linksOn(guest.path)) link.tenants.push({ network, guest });
    }
  }
}
