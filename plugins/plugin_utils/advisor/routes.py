"""The advisor's HTTP routes, and the guards in front of them. docs/advisor.md lists them."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from typing import Any

from ..errors import CloisterError, MistakesFound
from ..libraries import flask
from .deployment import Deployment
from .description import Document
from .edits import BadRequest
from .pages import advisor_page
from .revisions import Conflict, site_revision
from .workspace import Workspace

_LARGEST_REQUEST = 2**20
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",  # the rest is in the page, which a report needs too
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def create_app(
    workspace: Workspace, deployment: Deployment, *, token: str, port: int, stop: Callable[[], None]
) -> flask.Flask:
    app = flask.Flask("advisor", static_folder=None, root_path=str(workspace.folder))
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    _guard(app, token, port)
    _answer_errors(app)
    page = advisor_page()
    changing = threading.Lock()  # a deploy never starts in the middle of an apply

    @app.get("/")
    def show_page() -> str:
        return page

    @app.get("/api/site")
    def show_site() -> Document:
        return workspace.describe()

    @app.get("/api/revision")
    def show_revision() -> Document:
        return {"revision": site_revision(workspace.folder)}

    @app.post("/api/preview")
    def preview() -> Document:
        return workspace.preview(_body())

    @app.post("/api/choices")
    def choices() -> Document:
        return workspace.choices(_body())

    @app.post("/api/apply")
    def apply() -> Document:
        with changing:
            deployment.require_idle()
            return workspace.apply(_body())

    @app.get("/api/deploy")
    def show_deploy() -> Document:
        return deployment.describe()

    @app.post("/api/dry-run")
    def start_dry_run() -> Document:
        with changing:
            deployment.start_dry_run(workspace.routers)
        return deployment.describe()

    @app.post("/api/deploy")
    def start_deploy() -> Document:
        with changing:
            deployment.start_deploy(workspace.routers, reviewed=_body().get("dry_run"))
        return deployment.describe()

    @app.post("/api/stop")
    def stop_serving() -> flask.Response:
        response = flask.jsonify({})
        response.call_on_close(stop)
        return response

    return app


def _guard(app: flask.Flask, token: str, port: int) -> None:
    # A browser leaves out the default port.
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    @app.before_request
    def refuse_strangers() -> tuple[Document, int] | None:
        request = flask.request
        host = request.headers.get("Host")
        if host not in hosts:
            return {"error": f"the Host header must be 127.0.0.1:{port} or localhost:{port}"}, 403
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return {"error": "requests from another origin are refused"}, 403
        # No cookie: a browser would send it to every other port of this machine too.
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        given = request.args.get("token", bearer) if request.path == "/" else bearer
        if not secrets.compare_digest(given.encode(errors="replace"), token.encode()):
            return {"error": "the token is missing or wrong; open the address that the advisor printed"}, 403
        return None

    @app.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response


def _answer_errors(app: flask.Flask) -> None:
    @app.errorhandler(CloisterError)
    @app.errorhandler(OSError)
    def explain(error: Exception) -> tuple[Document, int]:
        status = 400 if isinstance(error, BadRequest) else 409 if isinstance(error, Conflict) else 422
        answer: Document = {"error": str(error)}
        if isinstance(error, MistakesFound):
            answer["mistakes"] = [{"file": m.file, "line": m.line, "text": m.text} for m in error.mistakes]
        return answer, status

    def explain_status(error: Any) -> tuple[Document, int]:
        cause = getattr(error, "original_exception", None)
        return {"error": f"the advisor failed: {cause!r}" if cause else error.description}, error.code

    for status in (400, 404, 405, 413, 500):
        app.register_error_handler(status, explain_status)


def _body() -> Document:
    try:
        body = flask.request.get_json(silent=True)
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise BadRequest("the body must be a JSON object, sent as application/json")
    return body
