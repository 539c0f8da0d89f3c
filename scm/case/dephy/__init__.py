"""Cases in the DEPHY common format for single-column models, version 1. See docs/dephy.md."""
