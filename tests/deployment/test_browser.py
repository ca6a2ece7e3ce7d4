"""Pages in headless Chromium, with every outside request blocked."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from schemas.catalog import CATALOG


@pytest.fixture
def page(api):
    outside, errors = [], []

    def allow_only_the_service(route):
        if route.request.url.startswith((f"{api.url}/", "file:")):
            route.continue_()
        else:
            outside.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-quic"]
        )
        page = browser.new_page()
        page.set_default_timeout(60_000)
        page.route("**/*", allow_only_the_service)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        yield page
        browser.close()
    assert (outside, errors) == ([], [])


def test_a_submit_from_the_docs_page(api, page):
    page.goto(f"{api.url}/docs")
    operation = page.locator("#operations-actuator-submit_actuator_fit")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_placeholder("Prefer").fill("wait=30")
    operation.get_by_role("button", name="Execute").click()

    expect(operation.locator(".live-responses-table")).to_contain_text(
        '"status": "succeeded"', timeout=60_000
    )


@pytest.mark.parametrize("saved", [False, True])
def test_a_report_shows_names_as_typed(api, page, tmp_path, saved):
    names = ["ระยะแก็บ", "$x_1$", "<script>alert(1)</script>"]
    request = CATALOG["tolerance/analyze"].example() | {"labels": {"<b>lot</b>": "L&42"}}
    for dimension, name in zip(request["dimensions"], names, strict=False):
        dimension["name"] = name
    job = api.solve("tolerance/analyze", request)
    file = tmp_path / "report.html"
    file.write_bytes(api.get(job["links"]["report"]).content)

    page.goto(file.as_uri() if saved else api.url + job["links"]["report"])
    for text in (*names, "<b>lot</b>", "L&42", job["solver_version"]):
        expect(page.locator("body")).to_contain_text(text)
    figures = page.locator("figure :is(img, svg)")
    assert figures.count() == len(job["links"]["plots"])
    assert figures.evaluate_all("all => all.every(figure => figure.getBoundingClientRect().height > 50)")
    assert page.pdf().startswith(b"%PDF")
