"""The HTML report: summaries of recordings, tests across people, figures and the page."""
