"""Small storms, as overrides of the default one."""

import scm

# 16 columns of 30 levels for an hour: enough for an eyewall to form.
SMALL = {"radial.extent": 160e3, "grid.cells": 30, "time.duration": 3600, "time.step": 20}


def small_section(scheme="louis", overrides=None, **options):
    return scm.section(scheme=scheme, overrides=SMALL | (overrides or {}), **options)


def small_options(overrides=None):
    """The same storm on the command line."""
    return [
        word for key, value in (SMALL | (overrides or {})).items() for word in ("--set", f"{key}={value}")
    ]
