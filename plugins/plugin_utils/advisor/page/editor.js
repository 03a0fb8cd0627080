// Edits that are not applied yet: one history for each network, with undo, and "Verify and apply".
"use strict";

const NO_EDIT = Object.freeze({ routers: {}, links: [] });

class Editor {
  #histories = new Map(); // by network: the steps made, and those undone
  #answers = new Map(); // the server's, by request; null while it is awaited
  #lastPreviews = new Map(); // by network, shown until the next has come
  #applying = false;

  constructor(app, onApplied, onFailure) {
    Object.assign(this, { app, onApplied, onFailure });
    window.addEventListener("beforeunload", (event) => this.editedNetworks.length && event.preventDefault());
    document.addEventListener("keydown", (event) => {
      const undoing = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
      if (!undoing || event.target.matches("input") || byId("dialog").open || byId("side").inert) return;
      byId("actions")
        .querySelector(`[data-key=${event.shiftKey ? "Redo" : "Undo"}]`)
        ?.click();
    });
  }

  get editedNetworks() {
    return [...this.#histories.keys()].filter((name) => this.hasEdits(name));
  }

  hasEdits(name) {
    return this.#history(name).done.length > 0;
  }

  /** The files were read again. An edit stays if all that it names is still there. */
  adopt(description) {
    this.#answers.clear();
    this.#lastPreviews.clear();
    const hosts = new Set(description.routers.map((router) => router.name));
    const dropped = [];
    for (const [name, { done, undone }] of this.#histories) {
      const network = description.networks.find((other) => other.name === name);
      const stillThere = ({ edit }) =>
        Object.entries(edit.routers).every(
          ([router, host]) => hosts.has(host) && network.routers.some((r) => r.name === router),
        ) && edit.links.every(({ ends }) => network.links.some((link) => String(link.ends) === String(ends)));
      if (network && [...done, ...undone].every(stillThere)) continue;
      if (done.length) dropped.push(name);
      this.#histories.delete(name);
    }
    return dropped;
  }

  discardAll() {
    this.#histories.clear();
  }

  /** The network as its edits would leave it. */
  drafted(placed) {
    const preview = this.#ask("preview", this.#request(placed.name));
    if (preview) this.#lastPreviews.set(placed.name, preview);
    return this.#lastPreviews.get(placed.name)?.network ?? placed;
  }

  problems(name) {
    return this.#lastPreviews.get(name)?.problems ?? [];
  }

  chooser(view) {
    const { router, link } = view;
    const { name } = view.network;
    const request = this.#request(name);
    if (router) {
      // What the edit says of this router does not change its choices, so they need not be asked for again.
      const { [router.name]: _host, ...routers } = request.routers;
      const links = request.links.filter(({ ends }) => !ends.includes(router.name));
      const answer = this.#ask("choices", { ...request, routers, links, router: router.name });
      const move = ({ host }) =>
        this.#push(name, `Move ${router.name} to ${host}`, { routers: { ...routers, [router.name]: host }, links });
      return new HostChooser(view, answer?.choices, move);
    }
    if (!link) return undefined;
    const links = request.links.filter(({ ends }) => String(ends) !== String(link.ends));
    const answer = this.#ask("choices", { ...request, links, link: link.ends });
    const reroute = ({ path }) =>
      this.#push(name, `Route ${endsText(link.ends)} over ${pathText(path)}`, {
        routers: request.routers,
        links: [...links, { ends: link.ends, path }],
      });
    return new PathChooser(view, answer?.choices, reroute);
  }

  actions(placed) {
    const { name } = placed;
    const { done, undone } = this.#history(name);
    if (!done.length && !undone.length) return null;
    const step = (from, to, word) => () => {
      to.push(from.pop());
      announce(`${word}: ${to.at(-1).label}`);
      this.app.render();
    };
    const busy = this.#applying;
    return [
      h("h3", null, done.length ? `${plural(done.length, "edit")}, not applied yet` : "No edit is left"),
      h(
        "ol.edits",
        { start: Math.max(1, done.length - 2) },
        done.slice(-3).map(({ label }) => h("li", null, label)),
      ),
      done.length > 0 && this.#verdict(placed),
      h(
        "div.buttons",
        null,
        button("Undo", step(done, undone, "Undone"), { disabled: busy || !done.length }),
        button("Redo", step(undone, done, "Redone"), { disabled: busy || !undone.length }),
        button(busy ? "Verifying\u2026" : "Verify and apply", () => this.#apply(name), {
          kind: "primary",
          key: "apply",
          disabled: busy || !done.length,
        }),
      ),
    ];
  }

  #verdict(placed) {
    const preview = this.#ask("preview", this.#request(placed.name));
    if (!preview) return h("p.quiet", null, "Checking\u2026");
    const { network, problems, displaced } = preview;
    if (problems.length) {
      const more = problems.length > 1 ? ` (and ${problems.length - 1} more)` : "";
      announce(`Does not fit: ${problems[0]}`);
      return h("p.verdict.bad", null, h("strong", null, "\u2715 Does not fit: "), problems[0], more);
    }
    const gatewayMoves = network.routers.some(
      (router, index) => router.host !== placed.routers[index].host && (router.subnets.length || router.encrypts),
    );
    const notes = [
      ` Reserves ${rate(network.reserved)} (${rateChange(network.reserved - placed.reserved)}).`,
      displaced.length > 0 && ` Moves ${displaced.join(", ")} to make room.`,
      gatewayMoves && " Deploying it interrupts this network briefly.",
    ];
    announce(`Fits.${notes.filter(Boolean).join("")}`);
    return h("p.verdict.good", null, h("strong", null, "\u2713 Fits."), notes);
  }

  #history(name) {
    if (!this.#histories.has(name)) this.#histories.set(name, { done: [], undone: [] });
    return this.#histories.get(name);
  }

  #request(name) {
    return { revision: this.app.site.revision, network: name, ...(this.#history(name).done.at(-1)?.edit ?? NO_EDIT) };
  }

  #push(name, label, edit) {
    if (this.#applying) return;
    this.#histories.set(name, { done: [...this.#history(name).done, { label, edit }], undone: [] });
    this.app.render();
  }

  /** The answer if it is here. If not, it is asked for, and the view is drawn again when it comes. */
  #ask(route, request) {
    const key = JSON.stringify([route, request]);
    if (!this.#answers.has(key)) {
      this.#answers.set(key, null);
      const keep = (answer) => {
        this.#answers.set(key, answer);
        this.app.render();
      };
      api(route, request).then(keep, this.onFailure);
    }
    return this.#answers.get(key);
  }

  async #apply(name) {
    this.#applying = true;
    this.app.render();
    let show;
    try {
      const result = await api("apply", this.#request(name));
      this.#histories.delete(name);
      await this.onApplied();
      show = () => Editor.#showApplied(result);
    } catch (error) {
      show = () => this.#showRefused(error);
    }
    this.#applying = false;
    this.app.render();
    if (document.activeElement === document.body) byId("panel").querySelector("h2").focus();
    show();
  }

  static #showApplied({ summary, files }) {
    const title = files.length
      ? `Verified and applied: ${plural(files.length, "file")} changed`
      : "Verified: the files say this already";
    const toDeploy = () => {
      closeDialog();
      location.hash = "#deploy";
    };
    showDialog(
      title,
      [
        h(
          "ul.summary",
          null,
          summary.map((line) => h("li", null, line)),
        ),
        files.length > 0 &&
          h("p.quiet", null, "No router has changed yet. Review and commit these files like any other change."),
        files.map((file) => fileDiff(file, file.name.startsWith("placements/"))),
      ],
      [button("Close", closeDialog), button("Go to deploy", toDeploy, { kind: "primary" })],
    );
  }

  #showRefused(error) {
    const problems = error.mistakes?.map((mistake) => mistake.text) ?? [error.message];
    const content = problems.map((text) => h("p.verdict.bad", null, text));
    showDialog(
      "Not applied",
      [content, error.mistakes && h("p.quiet", null, "No file was changed.")],
      button("Close", closeDialog),
    );
    if (error.status === 409) this.onFailure(error);
  }
}
