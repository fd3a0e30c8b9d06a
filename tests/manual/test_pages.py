"""The manual is true: its examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from runtime.commands.check import check_file

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def examples_of(page):
    """The page's `python` blocks as one module, each on the lines where the page has it."""
    text, lines = page.read_text(encoding="utf-8"), []
    for block in FENCED.finditer(text):
        if block[1] == "python":
            lines += [""] * (text.count("\n", 0, block.start(2)) - len(lines)) + block[2].splitlines()
    return "".join(f"{line}\n" for line in lines)


def prose_of(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if examples_of(page)], ids=lambda page: page.name)
def test_examples_run_and_compile(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = tmp_path / f"page_{page.stem.lower().replace('-', '_')}.py"
    module.write_text(examples_of(page), encoding="utf-8")
    errors = check_file(module).errors
    assert not errors, "\n".join(map(str, errors))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if "://" not in link and (not target.exists() or (anchor and anchor not in anchors_of(target))):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    readme = prose_of(PAGES[0])
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_gallery_shows_every_sample():
    pictures = re.findall(r'src="([^"]+)"', prose_of(ROOT / "docs" / "gallery.md"))
    assert sorted(Path(picture).stem for picture in pictures) == sorted(path.stem for path in ROOT.glob("samples/*.py"))
    assert all((ROOT / "docs" / picture).exists() for picture in pictures)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_it_names_exist(page):
    named = re.findall(r"`((?:pysync|shaderc|runtime|tests|benchmarks|samples)/[\w./]+)`", prose_of(page))
    assert [path for path in named if not (ROOT / path).exists()] == []
