"""The readers of users' files. `detect.read_file` is the way in; docs/file-formats.md has the rules."""
