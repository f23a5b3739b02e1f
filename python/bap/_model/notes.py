"""Assumptions that a user may want to know of. The command line shows them."""

import logging

notes = logging.getLogger("bap")
