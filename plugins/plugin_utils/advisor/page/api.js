// Requests to the advisor's server.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");

/** A GET, or with a body a POST. A failure is thrown with the server's `status`, and its `mistakes` if any. */
async function api(route, body) {
  const headers = { Authorization: `Bearer ${TOKEN}`, "Content-Type": "application/json" };
  let response;
  try {
    response = await fetch(
      `/api/${route}`,
      body ? { method: "POST", headers, body: JSON.stringify(body) } : { headers },
    );
  } catch {
    throw new Error("The advisor does not answer. If it has stopped, start it again and open its new address.");
  }
  const answer = await response.json();
  if (!response.ok)
    throw Object.assign(new Error(answer.error), { status: response.status, mistakes: answer.mistakes });
  return answer;
}

function showBanner(text, ...buttons) {
  fill(byId("banner"), text && [h("p", null, text), buttons]);
}
