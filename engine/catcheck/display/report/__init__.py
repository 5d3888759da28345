"""Reports: self-contained HTML pages, Markdown and CSV."""
