"""OWL 2 Manchester syntax, as a whole document."""

from ontoprob.compiler.frontends.owl.manchester.frames import ManchesterDocument

__all__ = ["ManchesterDocument"]
