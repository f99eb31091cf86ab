"""The sheets of a plan as one HTML file, which prints each on a page of its own."""

from collections.abc import Iterator
from html import escape

from byway.v1.answer_pb2 import Route
from byway_cli.output.report import Report
from byway_cli.output.sheets import sheets
from byway_cli.output.table_formats import OutputTable

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Byway plan</title>
<style>
body { font: 11pt/1.35 system-ui, sans-serif; margin: 1.5em; }
section + section { break-before: page; margin-top: 2em; }
table { border-collapse: collapse; }
th, td { border-bottom: 1px solid #bbb; padding: 0.3em 0.6em; text-align: left; }
tr { break-inside: avoid; }
@page { size: landscape; margin: 12mm; }
</style>
"""


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    return escape(str(cell))


def _table(table: OutputTable) -> Iterator[str]:
    titles = "".join(f"<th>{_text(title)}</th>" for title in table.header)
    yield f"<table><thead><tr>{titles}</tr></thead>"
    for columns in table.blocks:
        for row in zip(*columns, strict=True):
            yield f"<tr>{''.join(f'<td>{_text(cell)}</td>' for cell in row)}</tr>"
    yield "</table>"


def _directions(route: Route) -> Iterator[str]:
    for number, leg in enumerate(route.legs, 1):
        if leg.steps:
            goal = f"stop {number}" if number <= len(route.visits) else "the end"
            yield f"<h2>To {goal}</h2><ol>"
            yield from (f"<li>{_text(step.instruction)}</li>" for step in leg.steps)
            yield "</ol>"


def printable_page(report: Report) -> str:
    lines, routes = [_HEAD], [Route(), *report.answer.routes, Route()]
    for sheet, route in zip(sheets(report), routes, strict=False):
        lines.append(f"<section><h1>{_text(sheet.title)}</h1>")
        lines += [*_table(sheet), *_directions(route), "</section>"]
    return "\n".join([*lines, "</html>\n"])
