"""The built-in schemes. They register through the entry-point group `scm.schemes`, as a user's would."""
