"""A report that is short enough for a pull request."""

import itertools

from catcheck.display import run_tables, summary
from catcheck.display.report.opening import Answer
from catcheck.display.report.page import degree_table, opening, title
from catcheck.study.findings import Findings
from catcheck.text.table_views import as_markdown, markdown_text

MOST_SENTENCES = 8  # under one answer


def markdown_report(findings: Findings) -> str:
    """The conditions, the caveats, the three answers and one table."""
    is_curve = len(findings.plan.degrees) > 1
    meanings = [f"A colour fails {each.name} when {each.meaning}." for each in findings.plan.checks]
    blocks = [
        f"## catcheck: {markdown_text(title(findings.plan))}",
        markdown_text(" ".join([*summary.introduction(findings), *meanings])),
        *(f"> **Note:** {markdown_text(caveat)}" for caveat in summary.caveats(findings)),
        *map(_section, opening(findings)),
        as_markdown(degree_table(findings) if is_curve else run_tables.ranking_table(findings)),
    ]
    return "\n\n".join(blocks)


def _section(answer: Answer) -> str:
    shown = itertools.islice(answer.sentences.items(), MOST_SENTENCES)
    items = [f"- **{markdown_text(name)}** {markdown_text(words)}" for name, words in shown]
    if rest := len(answer.sentences) - len(items):
        items.append(f"- and {rest:,} more, which an HTML report lists.")
    blocks = [
        f"### {answer.question}",
        f"**{markdown_text(answer.headline)}**",
        "\n".join(items),
        markdown_text(" ".join(answer.notes)),
    ]
    return "\n\n".join(filter(None, blocks))
