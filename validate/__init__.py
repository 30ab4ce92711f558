"""`make validate`: long runs that are compared with published figures, on one page."""
