"""Every example in the manual runs, every link leads somewhere, and every picture is in use.

The top of `docs/page_runner.py` says how a page is run, and which of its output is checked.
"""

import re
from collections import Counter

import pytest

from docs.page_runner import DOCS, PAGES, PICTURES, README, blocks, pictures_of, run_page, text_of
from multdiff_sym import examples

# The file and the anchor of a link within the repository. Either may be empty.
LOCAL_LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)


def needs_fipy(page):
    return any(re.search("(import|from) fipy", block.text) for block in blocks(page, "python"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python", "console")], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path):
    if needs_fipy(page):
        pytest.importorskip("fipy")
    run_page(page, tmp_path)
    unwritten = [name for name in pictures_of(page) if not (tmp_path / name).is_file()]
    assert unwritten == []


def test_the_pictures_are_those_that_the_pages_show():
    shown = {name for page in PAGES for name in pictures_of(page)}
    stored = {path.name for path in PICTURES.glob("*")}
    assert shown - stored == set(), "run python -m docs.draw"
    assert stored - shown == set(), "no page shows these"


def test_no_two_pages_write_the_same_picture():
    pages_by_picture = Counter(name for page in PAGES for name in set(pictures_of(page)))
    assert [name for name, count in pages_by_picture.items() if count > 1] == []


def test_the_gallery_shows_every_example():
    gallery = README.parent / "docs" / "gallery.md"
    names = sorted(examples.titles())
    headings = HEADING.findall(text_of(gallery))
    assert sorted(heading.strip("`") for heading in headings if heading.startswith("`")) == names
    assert set(pictures_of(gallery)) == {f"example-{name}.png" for name in names}


def anchors(page):
    """The anchors of the page's headings: in lower case, with hyphens, without punctuation."""
    headings = HEADING.findall(text_of(page))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in LOCAL_LINK.findall(text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            assert anchor in anchors(path)


def test_the_readme_lists_every_page():
    readme = text_of(README)
    unlisted = [page.name for page in DOCS if f"docs/{page.name}" not in readme]
    assert unlisted == []
