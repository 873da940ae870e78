"""Every relative link, anchor, picture and path of the manual exists."""

import re

import pytest
from manual import PAGES, ROOT, prose, read

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def links(page):
    """Each relative link, as a file and an anchor."""
    text = re.sub(r"`[^`\n]*`", "code", prose(page))
    for link in re.findall(r"\]\(([^)\s]+)\)", text):
        if not link.startswith("https://"):
            path, _, anchor = link.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    found = list(links(page))
    assert [path for path, _ in found if not path.exists()] == []
    assert [
        (path, anchor) for path, anchor in found if anchor and anchor not in anchors(path)
    ] == []


@each_page
def test_named_paths_exist(page):
    folders = "addon|cli|examples|kernel|operators|scripts|tests"
    paths = re.findall(rf"[` ]((?:{folders})/[a-z0-9_/.]*[a-z0-9/])[`\s]", read(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_links_every_page():
    assert set(PAGES[1:]) - {path for path, _ in links(PAGES[0])} == set()


def test_every_picture_is_shown():
    pictures = {path for path in (ROOT / "docs" / "images").rglob("*.*") if path.is_file()}
    assert pictures - {path for page in PAGES for path, _ in links(page)} == set()
