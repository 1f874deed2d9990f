"""The papers' examples. They ship in the package, for the workbench."""
