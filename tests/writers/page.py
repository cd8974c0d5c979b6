"""What a report shows, read from the browser."""

import pypdfium2

CANVAS_COLOURS = """canvas => {
    const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    const hex = (pixel) => [0, 8, 16].map((shift) => ((pixel >> shift) & 255).toString(16).padStart(2, "0")).join("");
    return [...new Set(pixels)].filter((pixel) => pixel >>> 24 === 255).map((pixel) => `#${hex(pixel)}`);
}"""


def figures(page):
    return dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))


def rows(page, selector):
    cells = "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim()).join('|'))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def map_colours(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return set(page.locator("#map canvas").evaluate(CANVAS_COLOURS))


def printed_pages(page, paper="A4"):
    """Each page's text without its spaces, which a PDF does not keep reliably."""
    sheets = pypdfium2.PdfDocument(page.pdf(format=paper))
    return [sheet.get_textpage().get_text_bounded().replace(" ", "") for sheet in sheets]
