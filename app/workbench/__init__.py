"""The workbench: a local page for asking, browsing and explaining."""
