"""Regenerate the pictures of the manual: `python -m docs.draw [PAGE...]`.

A page that shows `pictures/NAME.png` writes NAME.png in one of its own examples. The page is run
in an empty folder, and a small copy of each such file is put into `docs/pictures/`.

The gallery has no code of its own. Its pictures are what `multdiff solve --plot` draws for each
example of the package. They are drawn here and not in the tests, which would take too long.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import click
from PIL import Image

from docs.page_runner import PAGES, PICTURES, ExampleError, pictures_of, run_page
from multdiff_sym import cli, examples

# These keep a picture to about 40 kB. The width, in pixels, is about that of a page on GitHub.
MAX_WIDTH = 900
COLOURS = 128


def save_small_copy(source: Path, target: Path) -> None:
    with Image.open(source) as original:
        picture = original.convert("RGB")
    picture.thumbnail((MAX_WIDTH, picture.height), Image.Resampling.LANCZOS)
    # The default method, median cut, spends its colours on the background and dulls thin lines.
    indexed = picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    target.parent.mkdir(exist_ok=True)
    indexed.save(target, optimize=True)


def draw_example(name: str, folder: Path) -> None:
    """Write example-NAME.png. The command runs in this process, which saves its start-up."""
    problem = folder / f"{name}.toml"
    problem.write_text(examples.text(name), encoding="utf-8")
    picture = folder / f"example-{name}.png"
    table = folder / f"{name}.csv"
    try:
        cli.main(["solve", str(problem), "--plot", str(picture), "--output", str(table)])
    except SystemExit as finished:
        if finished.code:
            raise ExampleError(f"The example {name} could not be drawn.") from finished


def draw_page(page: Path, folder: Path) -> None:
    """Run the page in an empty folder, and store the pictures that it shows."""
    run_page(page, folder)
    if page.name == "gallery.md":
        for name in examples.titles():
            draw_example(name, folder)

    for name in pictures_of(page):
        if not (folder / name).is_file():
            raise ExampleError(f"The page shows pictures/{name}, but no example writes {name}.")
        target = PICTURES / name
        save_small_copy(folder / name, target)
        click.echo(f"{page.name}: {name}, {target.stat().st_size / 1000:.0f} kB")


def find_page(name: str) -> Path:
    """The page that is called `tutorial`, `tutorial.md` or `docs/tutorial.md`, for example."""
    by_stem = {page.stem: page for page in PAGES}
    stem = Path(name).stem
    if stem not in by_stem:
        raise click.UsageError(f"There is no page {name}. Choose from {', '.join(by_stem)}.")
    return by_stem[stem]


@click.command()
@click.argument("names", nargs=-1, metavar="[PAGE]...")
def main(names: tuple[str, ...]) -> None:
    """Regenerate the pictures of these pages, such as `tutorial`, or else of all pages."""
    pages = [find_page(name) for name in names]
    if not pages:
        pages = [page for page in PAGES if pictures_of(page)]
    for page in pages:
        with TemporaryDirectory() as folder:
            try:
                draw_page(page, Path(folder))
            except ExampleError as error:
                raise click.ClickException(f"{page.name}: {error}") from error


if __name__ == "__main__":
    main()
