"""`scm new-case`: a case folder from a user's files. See docs/own-storm.md."""
