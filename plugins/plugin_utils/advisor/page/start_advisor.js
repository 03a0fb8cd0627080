// Joins the views to the server: loading the site, noticing changes on disk, and stopping.
"use strict";

const app = new App();
app.editor = new Editor(app, loadSite, explainFailure);
app.deployView = new DeployView(app.editor);

const reloadButton = () => button("Read the files again", loadSite);

async function loadSite() {
  try {
    const description = await api("site");
    const dropped = app.editor.adopt(description);
    showBanner(
      dropped.length > 0 && `The edits of ${dropped.join(", ")} were dropped: they name what is no longer there.`,
      button("Close", () => showBanner(null)),
    );
    app.setSite(description);
  } catch (error) {
    showBanner(error.message, reloadButton());
  }
}

async function noticeChanges() {
  const known = app.site?.revision;
  const { revision } = await api("revision");
  if (known && known === app.site.revision && known !== revision) {
    showBanner(
      "The site's files have changed on disk. Your edits stay, and are checked against the new files.",
      reloadButton(),
    );
  }
}

function explainFailure(error) {
  if (error.status === 409) noticeChanges().catch(explainFailure);
  else showBanner(error.message, reloadButton());
}

async function stopAdvisor() {
  closeDialog();
  try {
    await api("stop", {});
  } catch (error) {
    return showBanner(error.message);
  }
  app.editor.discardAll();
  app.deployView.stopPolling();
  app.site = window.onfocus = null;
  const notice = h("div.empty", null, heading("The advisor has stopped"), h("p", null, "You can close this page."));
  for (const part of document.querySelectorAll("header nav, .search, #stop, #banner, main")) part.hidden = true;
  document.body.append(notice);
  notice.firstChild.focus();
}

byId("stop").onclick = () => {
  const edited = app.editor.editedNetworks;
  const losses = [
    app.deployView.isDeploying && "A deploy is running, and will be interrupted. Deploy again to finish it.",
    edited.length > 0 && `The edits of ${edited.join(", ")} are not applied, and will be lost.`,
  ].filter(Boolean);
  if (!losses.length) return stopAdvisor();
  showDialog(
    "Stop the advisor?",
    losses.map((text) => h("p", null, text)),
    [button("Cancel", closeDialog), button("Stop", stopAdvisor, { kind: "primary" })],
  );
};

// Files change while the operator is in an editor or a terminal, so coming back is the time to look.
window.onfocus = () => noticeChanges().catch(explainFailure);
loadSite().then(() => app.deployView.refresh());
