// Shows the view that the page's address names. The advisor and the report both start from here.
"use strict";

class App {
  site = null;
  editor = null; // these two stay null in a report
  deployView = null;
  #subject = "overview";

  constructor() {
    this.map = new SiteMap();
    this.search = new Search();
    window.addEventListener("hashchange", () => this.render({ arrived: true }));
    byId("side").addEventListener("keydown", (event) => {
      if (event.key === "Escape") byId("panel").querySelector("a.back")?.click();
    });
  }

  setSite(description) {
    const first = !this.site;
    this.site = new Site(description);
    document.title = `${this.site.name} \u00b7 Cloister`;
    fill(byId("site-name"), this.site.name);
    this.map.setSite(this.site);
    this.search.setSite(this.site);
    this.render({ arrived: first, focus: false });
  }

  /** With `arrived`, the view is a new one: the keyboard goes to its heading, and the map to its parts. */
  render({ arrived = false, focus = arrived } = {}) {
    if (!this.site) return;
    const view = new URLSearchParams(location.hash.slice(1));
    const network = this.site.networkNamed.get(view.get("network"));
    let tab = network || view.has("networks") ? "networks" : "overview";
    if (view.has("deploy") && this.deployView) tab = "deploy";
    for (const link of document.querySelectorAll("nav a"))
      link.setAttribute("aria-current", link.id === `tab-${tab}` ? "page" : "false");
    // The map keeps its size beneath the deploy view, so that it comes back as it was left.
    byId("stage").inert = byId("side").inert = tab === "deploy";
    byId("deploy").hidden = tab !== "deploy";
    if (tab === "deploy") this.deployView.show();
    else this.#renderMap(view, network, arrived);
    if (arrived) byId("panel").scrollTop = 0;
    if (focus)
      byId(tab === "deploy" ? "deploy" : "panel")
        .querySelector("h2")
        .focus({ preventScroll: true });
  }

  #renderMap(view, network, arrived) {
    const { site, map, editor } = this;
    let content;
    let parts = [];
    let subject = "overview";
    if (network) {
      const networkView = new NetworkView(site, map, editor, view);
      [content, parts, subject] = [networkView.show(), networkView.parts, `network ${network.name}`];
    } else {
      const chosen = site.routerNamed.get(view.get("router")) ?? site.linkAt.get(view.get("link"));
      content = new Overview(site, map).show(chosen);
      if (view.has("networks")) content = networkList(site, map, editor);
      if (chosen) [parts, subject] = [Overview.around(site, chosen), `part ${Overview.address(chosen)}`];
    }
    refill(byId("panel"), content);
    refill(byId("actions"), network && editor?.actions(network));
    if (arrived && subject !== this.#subject) {
      if (parts.length) map.reveal(parts);
      else if (this.#subject.startsWith("network ")) map.fit();
    }
    this.#subject = subject;
  }
}
