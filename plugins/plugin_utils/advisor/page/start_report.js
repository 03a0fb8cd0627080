// A report holds its site, and has no server.
"use strict";

const app = new App();
app.setSite(JSON.parse(byId("description").textContent));
