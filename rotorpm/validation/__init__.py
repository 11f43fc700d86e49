"""Recompute the published cases, and set ours beside theirs."""

from rotorpm.validation.cases import recompute
from rotorpm.validation.page import check_page_target, write_page
from rotorpm.validation.rows import reasons, tables, tally

__all__ = ["check_page_target", "reasons", "recompute", "tables", "tally", "write_page"]
