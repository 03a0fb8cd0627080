// The map: draws the substrate, pans and zooms, and reports clicks. Each view says how the parts look.
"use strict";

const DETAIL_ZOOM = 0.62; // routers have names from here on
const ROOMY_SITE_LINKS = 150;

class SiteMap {
  #elements = new Map(); // by the router or link that each draws
  #view = { look: () => ({}), pick: () => {} };
  #displaced = [];
  #scale = null;
  #terrainDue = false;

  constructor() {
    this.terrain = new Terrain();
    this.#listenToControls();
  }

  setSite(site) {
    const drawn = JSON.stringify([
      site.routers.map(({ name, x, y }) => [name, x, y]),
      site.links.map((link) => link.ends),
    ]);
    const viewport = drawn === this.drawn && { zoom: this.cy.zoom(), pan: this.cy.pan() };
    this.cy?.destroy();
    this.drawn = drawn;
    this.#displaced = [];
    this.#scale = null;
    this.cy = cytoscape({
      container: byId("map"),
      layout: { name: "preset", fit: false },
      style: [],
      minZoom: 0.02,
      maxZoom: 3,
      autoungrabify: true,
      autounselectify: true,
      boxSelectionEnabled: false,
      textureOnViewport: site.links.length > ROOMY_SITE_LINKS,
    });
    this.#addElements(site);
    this.terrain.setSite(site);
    this.#listenToMap();
    if (viewport) this.cy.viewport(viewport);
    else this.fit();
    this.#rescale();
  }

  /** `look(part)` gives its classes, label and tip; `pick(part)` answers a click; `parts` are what Fit shows. */
  show(view) {
    this.#view = view;
    byId("tip").hidden = true;
    this.cy.batch(() => {
      for (const [part, element] of this.#elements) {
        const { classes = [], label } = view.look(part);
        element.classes(classes.filter(Boolean));
        if (label === undefined) element.removeData("label");
        else if (label !== element.data("label")) element.data("label", label);
      }
    });
    this.#separateNamed();
  }

  /** Mark the parts that the pointer or the keyboard is on in the panel. */
  hint(parts) {
    this.cy.elements(".hinted").removeClass("hinted");
    for (const part of parts) this.#elements.get(part)?.addClass("hinted");
  }

  fit(parts = this.#view.parts) {
    const nodes = parts?.length ? this.#nodesOf(parts) : this.cy.nodes();
    const extent = (axis) => nodes.map((node) => node.position(axis)).sort((a, b) => a - b);
    const [xs, ys] = [extent("x"), extent("y")];
    const [width, height] = [this.cy.width(), this.cy.height() - 44]; // the legend takes the rest
    const zoom = Math.min(1.15, (width - 130) / (xs.at(-1) - xs[0]), (height - 110) / (ys.at(-1) - ys[0]));
    if (!(zoom > 0)) return;
    const pan = { x: (width - zoom * (xs[0] + xs.at(-1))) / 2, y: (height - zoom * (ys[0] + ys.at(-1))) / 2 };
    this.cy.viewport({ zoom, pan });
    this.#rescale();
  }

  /** Move the map only if the parts cannot be made out where it is. */
  reveal(parts) {
    const inSight = (node) => {
      const { x, y } = node.renderedPosition();
      return x > 30 && y > 20 && x < this.cy.width() - 30 && y < this.cy.height() - 60;
    };
    if (this.cy.zoom() < DETAIL_ZOOM || !this.#nodesOf(parts).every(inSight)) this.fit(parts);
  }

  #nodesOf(parts) {
    const elements = this.cy.collection(parts.map((part) => this.#elements.get(part)));
    return elements.nodes().union(elements.connectedNodes());
  }

  #addElements(site) {
    const ids = new Map(site.routers.map((router, index) => [router.name, `r${index}`]));
    const nodes = site.routers.map(({ name, x, y, width }) => ({
      data: { id: ids.get(name), label: "", width },
      position: { x, y },
    }));
    const edges = site.links.map((link, index) => {
      const [source, target] = link.ends.map((port) => ids.get(routerOf(port)));
      return {
        data: { id: `l${index}`, source, target, parallel: site.hasParallel(link), bend: SiteMap.#bend(site, link) },
      };
    });
    const parts = [...site.routers, ...site.links];
    const added = this.cy.add([...nodes, ...edges]);
    this.#elements = new Map(parts.map((part, index) => [part, added[index].scratch("part", part)]));
  }

  /** How far a link must bow to miss a router in its way, where it would seem to end. A crowded map has no room for that. */
  static #bend(site, link) {
    if (site.links.length > ROOMY_SITE_LINKS || site.hasParallel(link)) return 0;
    const [from, to] = link.ends.map((port) => site.routerNamed.get(routerOf(port)));
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
    for (const { x, y, width, height } of site.routers.filter((router) => router !== from && router !== to)) {
      const along = ((x - from.x) * dx + (y - from.y) * dy) / length;
      const aside = (y - from.y) * dx - (x - from.x) * dy;
      const overlap = (width * Math.abs(dy) + height * Math.abs(dx)) / 2 - Math.abs(aside);
      if (along > 0 && along < 1 && overlap > 0)
        return (aside > 0 ? -1 : 1) * Math.min(120, (overlap + 10) / (2 * along * (1 - along)));
    }
    return 0;
  }

  /** Restyling every part is slow on a large site, so it waits until the zoom has settled. */
  #rescale() {
    const zoom = this.cy.zoom();
    const detailed = zoom >= DETAIL_ZOOM;
    const unit =
      detailed && zoom < 1.3 ? 1 : 1.25 ** Math.round(Math.log((detailed ? 1.15 : 1) / zoom) / Math.log(1.25));
    if (this.#scale?.unit === unit && this.#scale.detailed === detailed) return;
    this.#scale = { unit, detailed };
    this.cy.style(mapStyle(unit, detailed));
    this.#separateNamed();
    this.#drawTerrain();
  }

  /** From afar, the routers that keep their names are too large for their places, so they step aside for each other. */
  #separateNamed() {
    const home = (node) => ({ x: node.scratch("part").x, y: node.scratch("part").y });
    this.#displaced.splice(0).forEach((node) => node.position(home(node)));
    if (!this.#scale || this.#scale.detailed) return;
    const gap = 10 * this.#scale.unit;
    const settled = [];
    for (const node of this.cy.nodes(".host, .transit, .chosen, .named").sort((a, b) => home(a).y - home(b).y)) {
      const [{ x, y }, width, height] = [home(node), node.width(), node.height()];
      const above = settled.filter((other) => Math.abs(other.x - x) < (other.width + width + gap) / 2);
      const free = Math.max(y, ...above.map((other) => other.y + height + gap));
      settled.push({ x, y: free, width });
      if (free !== y) this.#displaced.push(node.position({ x, y: free }));
    }
  }

  #drawTerrain() {
    if (this.#terrainDue) return;
    this.#terrainDue = true;
    requestAnimationFrame(() => {
      this.#terrainDue = false;
      this.terrain.draw(this.cy.pan(), this.cy.zoom(), this.#scale?.detailed);
    });
  }

  #listenToMap() {
    let settling;
    this.cy.on("viewport resize", () => {
      byId("tip").hidden = true;
      this.#drawTerrain();
      clearTimeout(settling);
      settling = setTimeout(() => this.#rescale(), 250);
    });
    this.cy.on("tap", ({ target }) => this.#view.pick(target === this.cy ? null : target.scratch("part")));
    this.cy.on("mouseover", "*", ({ target, renderedPosition }) =>
      this.#showTip(target.scratch("part"), renderedPosition),
    );
    this.cy.on("mouseout", "*", () => this.#showTip(null));
  }

  #showTip(part, at) {
    const lines = part && this.#view.look(part).tip?.();
    const tip = byId("tip");
    tip.hidden = !lines;
    byId("map").classList.toggle("pointing", Boolean(lines));
    if (!lines) return;
    fill(
      tip,
      lines.filter(Boolean).map((line, index) => h(index ? "div" : "strong", null, line)),
    );
    tip.style.left = `${Math.max(8, Math.min(at.x + 14, this.cy.width() - tip.offsetWidth - 8))}px`;
    tip.style.top = `${at.y + 26 + tip.offsetHeight < this.cy.height() ? at.y + 22 : at.y - tip.offsetHeight - 22}px`;
  }

  #zoomBy(factor) {
    const renderedPosition = { x: this.cy.width() / 2, y: this.cy.height() / 2 };
    this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
  }

  #listenToControls() {
    const pan = (x, y) => () => this.cy.panBy({ x, y });
    const keys = {
      ArrowLeft: pan(80, 0),
      ArrowRight: pan(-80, 0),
      ArrowUp: pan(0, 80),
      ArrowDown: pan(0, -80),
      "+": () => this.#zoomBy(1.4),
      "=": () => this.#zoomBy(1.4),
      "-": () => this.#zoomBy(1 / 1.4),
      0: () => this.fit(),
    };
    byId("zoom-in").onclick = keys["+"];
    byId("zoom-out").onclick = keys["-"];
    byId("zoom-fit").onclick = keys[0];
    byId("map").onmouseleave = () => this.#showTip(null);
    byId("map").onkeydown = (event) => {
      if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    };
  }
}

/** The listeners that make a line of the panel point at its parts on the map. */
function hinting(map, parts) {
  const [on, off] = [() => map.hint(parts), () => map.hint([])];
  return { onmouseenter: on, onfocus: on, onmouseleave: off, onblur: off };
}
