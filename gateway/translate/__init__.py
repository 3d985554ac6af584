"""Between FIX messages and the venue's commands and events, one module a workflow."""
