// The deploy view: a dry run, its diff, a confirmation, and the real run with each router's progress.
"use strict";

const POLL_MILLISECONDS = 400;

// A mark, then the words for a dry run and for a real one.
const ROUTER_STATES = {
  waiting: ["\u00b7", "waiting", "waiting"],
  running: ["\u25b8", "running", "running"],
  changed: ["\u25cf", "would change", "changed"],
  unchanged: ["\u25cb", "no change", "unchanged"],
  skipped: ["\u2013", "not contacted", "not contacted"],
  unfinished: ["\u2013", "not finished", "not finished"],
  failed: ["\u2715", "failed", "failed"],
  unreachable: ["\u2715", "unreachable", "unreachable"],
};

class DeployView {
  #state = null;
  #refusal = null;
  #timer = null;
  #starting = false;

  constructor(editor) {
    this.editor = editor;
  }

  get isDeploying() {
    return this.#state?.run?.status === "running" && !this.#state.run.dry_run;
  }

  show() {
    this.#draw();
    this.refresh();
  }

  async refresh() {
    try {
      this.#take(await api("deploy"));
    } catch (error) {
      showBanner(error.message);
    }
  }

  stopPolling() {
    clearTimeout(this.#timer);
  }

  #take(state) {
    const isNew = JSON.stringify(state) !== JSON.stringify(this.#state);
    const hasEnded = this.#state?.run?.status === "running" && state.run.status !== "running";
    this.#state = state;
    if (isNew) this.#draw();
    if (hasEnded) announce(this.#outcome(state.run));
    this.stopPolling();
    if (state.run?.status === "running") this.#timer = setTimeout(() => this.refresh(), POLL_MILLISECONDS);
  }

  async #start(route, body) {
    closeDialog();
    [this.#refusal, this.#starting] = [null, true];
    this.#draw();
    try {
      this.#take(await api(route, body));
    } catch (error) {
      this.#refusal = error.message;
      await this.refresh();
    }
    this.#starting = false;
    this.#draw();
  }

  #confirm(run) {
    const names = run.routers.filter((router) => router.changed).map((router) => router.name);
    const changes = `The dry run would change ${plural(names.length, "router")}${names.length && names.length <= 20 ? `: ${names.join(", ")}` : ""}.`;
    showDialog(
      "Deploy to the routers?",
      [h("p", null, changes), this.#inventory()],
      [
        button("Cancel", closeDialog),
        button("Deploy now", () => this.#start("deploy", { dry_run: run.number }), { kind: "primary" }),
      ],
    );
  }

  #inventory() {
    return h("p.quiet", null, "Inventory: ", h("code", null, this.#state?.inventories.join(", ") ?? ""));
  }

  #outcome(run) {
    const what = run.dry_run ? "dry run" : "deploy";
    const changed = run.routers.filter((router) => router.changed).length;
    const share = `${count(changed)} of ${plural(run.routers.length, "router")}`;
    if (run.status === "running") return `The ${what} is running\u2026`;
    if (run.status !== "successful")
      return `The ${what} ${run.status === "failed" ? "failed" : "was interrupted"}. ${run.dry_run ? "No router was changed." : "Mend the cause, then start again with a dry run."}`;
    if (!run.dry_run) return `Deployed: ${share} changed.`;
    if (!this.#state.may_deploy) return "The files changed after this dry run began. Start it again.";
    return changed
      ? `The dry run would change ${share}. Review the diff, then deploy.`
      : "Every router already matches rendered/.";
  }

  #draw() {
    const run = this.#state?.run;
    const busy = this.#starting || !this.#state || run?.status === "running";
    const mayDeploy = !busy && this.#state.may_deploy;
    const edited = this.editor.editedNetworks;
    const controls = h(
      "div.controls",
      null,
      h("div", null, heading("Deploy"), this.#inventory()),
      button("1. Dry run", () => this.#start("dry-run", {}), { kind: mayDeploy ? "plain" : "primary", disabled: busy }),
      button("2. Deploy\u2026", () => this.#confirm(run), {
        kind: mayDeploy ? "primary" : "plain",
        disabled: !mayDeploy,
      }),
    );
    const scrolled = byId("deploy").querySelector(".routers")?.scrollTop ?? 0;
    refill(
      byId("deploy"),
      h(
        "div.sheet",
        null,
        controls,
        this.#refusal && h("p.verdict.bad", { role: "alert" }, this.#refusal),
        edited.length > 0 &&
          h("p.verdict", null, `The edits of ${edited.join(", ")} are not applied, so they will not be deployed.`),
        run ? this.#run(run) : DeployView.#introduction(),
      ),
    );
    byId("deploy").querySelector(".routers")?.scrollTo(0, scrolled);
  }

  static #introduction() {
    return h(
      "div.empty",
      null,
      h("p", null, "The dry run compares each router's live state with rendered/, and changes nothing."),
      h("p", null, "Once you have seen its diff, you can deploy those same files."),
    );
  }

  #run(run) {
    const outdated = run.dry_run && !this.#state.may_deploy;
    const tone = { running: ".waiting", successful: outdated ? "" : ".good" }[run.status] ?? ".bad";
    const routerRow = (router) => {
      const [mark, ...words] = ROUTER_STATES[router.state];
      let text = router.state === "running" ? router.task : words[run.dry_run ? 0 : 1];
      if (router.state === "waiting" && router.tasks_done) text = `${plural(router.tasks_done, "step")} done`;
      return h(
        `li.${router.state}`,
        null,
        h("span.mark", { "aria-hidden": true }, mark),
        h("span.title", null, router.name),
        h("span.state", null, text),
      );
    };
    const failure = ({ hosts, task, message }) =>
      h(
        "div.failure",
        null,
        h(
          "strong",
          null,
          [shortened(hosts.join(", "), 200), task].filter(Boolean).join(": ") || "The playbook stopped",
        ),
        h("pre", null, message),
      );
    const changed = run.routers.filter((router) => router.files.length);
    const routerDiff = (router, index) =>
      disclosure(
        [h("span.title", null, router.name), diffCounts(router.files)],
        () => router.files.map((file) => fileDiff(file, router.files.length <= 12)),
        index === 0,
      );
    return [
      h(`p.verdict.outcome${tone}`, null, this.#outcome(run)),
      h(
        "div.columns",
        null,
        section(
          "Routers",
          h("ul.routers", { tabindex: 0, "data-key": "routers", "aria-label": "Routers" }, run.routers.map(routerRow)),
        ),
        h(
          "div",
          null,
          run.status === "running" &&
            section(
              "Steps so far",
              h(
                "ol.steps",
                null,
                run.tasks.map((task) => h("li", null, task)),
              ),
            ),
          run.summary.length > 0 &&
            section(
              "Summary",
              h(
                "ul.summary",
                null,
                run.summary.map((line) => h("li", null, line)),
              ),
            ),
          run.failures.length > 0 && section("Failures", run.failures.map(failure)),
          changed.length > 0 && section("From the live state to rendered/", changed.map(routerDiff)),
          run.output &&
            section(
              "Ansible",
              disclosure("Full output", () => h("pre", null, run.output)),
            ),
        ),
      ),
    ];
  }
}
