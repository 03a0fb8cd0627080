"""Measures panning and zooming on a large site against a small one. Fails if the large one is not smooth."""

import argparse
import sys
import tempfile
from pathlib import Path

from plugins.plugin_utils.advisor.description import describe_site
from plugins.plugin_utils.advisor.layout import lay_out
from plugins.plugin_utils.advisor.pages import report_page
from tests.browser import chromium
from tests.random_sites import large_site, placed_at_random

FRAMES = 120
MOST_GROWTH = 3  # in the CPU time of a frame, from the small site to the large one

# One pointer event a frame, as a hand gives them. Each gesture ends where it began.
GESTURE = """async ([kind, frames]) => {
    const canvas = document.querySelector("#map canvas");
    const at = (clientX, clientY) => ({ clientX, clientY, bubbles: true, cancelable: true, view: window });
    const seen = new Set();
    if (kind === "pan") canvas.dispatchEvent(new MouseEvent("mousedown", { ...at(20, 80), buttons: 1 }));
    for (let frame = 0; frame <= frames; frame++) {
        const out = Math.min(frame, frames - frame);
        const deltaY = (frame < frames / 2 ? -1 : 1) * (4 + (frame % 3) / 10);
        canvas.dispatchEvent(kind === "pan"
            ? new MouseEvent("mousemove", { ...at(20 + 5 * out, 80 + 3 * out), buttons: 1 })
            : new WheelEvent("wheel", { ...at(480, 380), deltaY }));
        await new Promise(requestAnimationFrame);
        seen.add(JSON.stringify(app.map.cy.extent()));
    }
    if (kind === "pan") canvas.dispatchEvent(new MouseEvent("mouseup", at(20, 80)));
    return seen.size;
}"""


def measure(browser, file):
    """Milliseconds of the page's main thread: for a frame of each gesture, and for the redraw after the last."""
    page = browser.new_page(viewport=chromium.LAPTOP)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    page.goto(file.as_uri())
    figures = []
    for kind in ("pan", "zoom"):
        page.wait_for_timeout(3000)
        start = spent()
        if page.evaluate(GESTURE, [kind, FRAMES]) < FRAMES / 3:
            raise AssertionError(f"the map did not {kind}")
        figures.append((spent() - start) / FRAMES)
    start = spent()
    page.get_by_label("Zoom in").click()
    page.wait_for_timeout(3000)
    figures.append(spent() - start)
    page.close()
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routers", type=int, default=500)
    parser.add_argument("--networks", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    print("| routers | networks | pan, ms a frame | zoom, ms a frame | redraw after a zoom, ms |")
    print("|---|---|---|---|---|")
    rows = []
    with tempfile.TemporaryDirectory() as folder, chromium.launched() as browser:
        for routers, networks in ((14, 4), (options.routers, options.networks)):
            site = placed_at_random(*large_site(options.seed, routers, networks), options.seed)
            file = Path(folder) / f"{routers}.html"
            file.write_text(report_page(describe_site(site, lay_out(site.substrate))), encoding="utf-8")
            rows.append(measure(browser, file))
            print(f"| {routers} | {networks} | {' | '.join(f'{figure:.1f}' for figure in rows[-1])} |", flush=True)
    growth = max(large / small for small, large in zip(rows[0][:2], rows[1][:2], strict=True))
    print(f"\nA frame of the large site takes at most {growth:.1f} times the CPU; the limit is {MOST_GROWTH}.")
    return growth > MOST_GROWTH


if __name__ == "__main__":
    sys.exit(main())
